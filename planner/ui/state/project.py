"""An open project: a workspace that saves itself, and never overwrites what another tab has saved."""

import logging
import threading
from collections.abc import Set
from contextlib import suppress
from typing import Literal

from planner.model.errors import InputError
from planner.model.words import counted
from planner.storage.cache import Cache
from planner.storage.packing import Packed, pack, unpack
from planner.storage.project_file import project_file
from planner.storage.project_store import Conflict, Entry, ProjectStore, StoreError, new_id
from planner.ui.state.cache_keeper import CacheKeeper
from planner.ui.state.product_rows import unused_name
from planner.ui.state.snapshot import OWN_FILES, Snapshot
from planner.ui.state.workspace import Workspace

Standing = Literal["not kept", "untouched", "saved", "failed", "behind", "deleted"]
LONGEST_NAME = 80
OUR_FAULT = "That is a fault of ours, not of your data. The server's log has the details."


class Project:
    """`revision` is 0 until the project is first stored. A visitor who only looks around stores nothing.

    `failure` says why the last save failed. `notice` is something that the user must be told, until they dismiss it.
    `lost` has the digests of its files that were gone from the disk, or damaged, when it was opened.
    """

    def __init__(
        self, workspace: Workspace, store: ProjectStore | None, owner: str, name: str, entry: Entry | None = None
    ) -> None:
        self.workspace, self.owner, self.name, self._store = workspace, owner, name, store
        self.id, self.revision = (entry.id, entry.revision) if entry else (new_id(), 0)
        self.failure = self.notice = ""
        self.lost: Set[str] = frozenset()
        self._wanted = False
        self._saving = threading.Lock()
        self._cache_keeper = CacheKeeper(workspace)
        with suppress(InputError):  # the page names the fault
            _ = workspace.work
        self._saved = workspace.snapshot()

    def use(self, store: ProjectStore | None) -> None:
        with self._saving:
            self._store, self.failure = store, ""

    def lost_files(self) -> list[str]:
        """The names, as a planner knows them, of the lost files that the project still needs."""
        return self.workspace.snapshot().absent_files(self.lost) if self.lost else []

    def keep(self) -> None:
        """Store a new project even if nothing in it has changed, as when it is named, made or imported."""
        self._wanted = self._wanted or not self.revision
        self.save()

    def save(self) -> None:
        """Store what has changed, if anything has. Any thread may call it, and a failure is kept in `failure`."""
        with self._saving:
            if self._store is None:
                return
            try:
                self._save(self._store)
                self.failure = ""
            except StoreError as error:
                self.failure = str(error)
            except Exception:
                if not self.failure:
                    logging.getLogger(__name__).exception("A project was not saved")
                self.failure = OUR_FAULT

    def keep_cache(self) -> None:
        """A project that is not stored leaves nothing of its own on disk."""
        store, project = self._store, self.id
        cache = store.cache_of(project) if store and self.revision and not self.failure else Cache()
        if (cache.folder or self.workspace.city != OWN_FILES) and self._cache_keeper.keep(cache) and store:
            store.drop_stray_cache(self.owner, project)

    def look(self) -> tuple[Standing, list[Entry]]:
        """Whether this project is saved, and the list of its owner's projects. No save runs while they are read."""
        with self._saving:
            try:
                entries = self._store.entries(self.owner) if self._store else []
                if self._store and self._heed_older_list(self._store, entries):
                    self._save(self._store)
                    entries = self._store.entries(self.owner)
            except StoreError as error:
                self.failure, entries = str(error), []
            return self._standing(entries), entries

    def _heed_older_list(self, store: ProjectStore, entries: list[Entry]) -> bool:
        """True if an older list of projects was put back while this tab was open, so that it must be saved again."""
        stored = next((each.revision for each in entries if each.id == self.id), 0)
        forgotten = stored < self.revision and (stored > 0 or store.has_files(self.id))
        if forgotten:
            self.revision, self._wanted = stored, True
        return forgotten

    def _standing(self, entries: list[Entry]) -> Standing:
        """How this project compares with the stored one. If another tab has renamed it, it takes the new name."""
        if self._store is None:
            return "not kept"
        if self.failure:
            return "failed"
        if not self.revision:
            return "untouched"
        entry = next((each for each in entries if each.id == self.id), None)
        if entry is None:
            return "deleted"
        self.name = entry.name
        return "behind" if entry.revision > self.revision else "saved"

    def _save(self, store: ProjectStore) -> None:
        # Files are stored once they have been read: one that brings the server down must not do so at every visit.
        if self.workspace.unread:
            return
        snapshot = self.workspace.snapshot()
        edited = snapshot.choices() != self._saved.choices()
        if not (self._wanted or (snapshot != self._saved if self.revision else edited)):
            return
        packed, summary = pack(snapshot), summary_of(self.workspace)
        unpack(packed, Snapshot, "It")  # what would not open again must not replace what does
        entries = store.entries(self.owner)
        self._heed_older_list(store, entries)
        if not self.revision:  # another tab may have stored its own first project since
            self.name = free_name(self.name, entries)
        try:
            self.revision = store.save(self.owner, self.id, self.name, summary, packed, self.revision, edited)
        except Conflict:
            if edited:
                self._branch(store, summary, packed)
        self._saved, self._wanted = snapshot, False

    def _branch(self, store: ProjectStore, summary: str, packed: Packed) -> None:
        """Another tab has saved this project since. Save this tab's work as a copy, unless the project was deleted."""
        entries = store.entries(self.owner)
        if all(entry.id != self.id for entry in entries):
            return
        project, name = new_id(), free_name(self.name, entries)
        self.revision = store.save(self.owner, project, name, summary, packed)
        self.notice = (
            f"'{self.name}' was changed in another tab, so your change here was saved in a copy, '{name}'. "
            "Both are on the Projects page."
        )
        self.id, self.name = project, name


def summary_of(workspace: Workspace) -> str:
    """A line for the list of projects."""
    work = workspace.city_works.get(workspace.city)
    if work is None:
        return "Needs its files" if workspace.city == OWN_FILES else "Needs its city"
    facts = [work.city.name, counted(len(work.product_rows), "product")]
    if workspace.saved:
        facts.append(counted(len(workspace.saved), "saved plan"))
    return " · ".join(facts)


def free_name(name: str, entries: list[Entry]) -> str:
    taken = [entry.name for entry in entries]
    if name not in taken:
        return name
    return unused_name(f"{name[: LONGEST_NAME - 10]}, copy", taken)


def exported(name: str, snapshot: Snapshot, movements: bool) -> bytes:
    packed = pack(snapshot)
    left_out = set() if movements else snapshot.personal_digests()
    parts = {digest: content for digest, content in packed.parts.items() if digest not in left_out}
    return project_file(name, Packed(packed.document, parts))
