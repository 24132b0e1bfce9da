"""Every visitor's projects on the server's disk: a row each in `projects.sqlite`, and a folder each under `files/`.

A save adds its new files, then commits the row that names them, and only then removes the files that the old row named
and the new one does not. So a crash at any point leaves the old project or the new one. Only that, and a user's own
deletion, ever removes a stored file: the database may be an old backup, or damaged, so what it does not know is set
aside. Files are changed only under SQLite's write lock, which also keeps apart two servers that share a folder.
"""

import json
import re
import secrets
import sqlite3
import time
import zlib
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from planner.model.errors import InputError
from planner.storage.cache import Cache
from planner.storage.packing import DIGEST, Packed, digests_named
from planner.storage.project_database import Damaged, NoRoom, ProjectDatabase, disk_errors
from planner.storage.project_database import StoreError as StoreError
from planner.storage.project_file import DOCUMENT
from planner.storage.project_folder import CACHE, FILES, SET_ASIDE, ProjectFolder

MOST_PROJECTS = 100
# Browsers keep a cookie for at most this long, so a visitor who is away for longer has most likely lost their key.
KEY_DAYS = 400
_ID = re.compile(r"[0-9a-f]{16}")
_ROW_BYTES = 4096
_ENTRIES = "SELECT id, name, summary, revision, size, changed FROM projects WHERE owner = ?"
_NOT_YOURS = "That project is not among yours. It may have been deleted in another tab."
_ENTRY_TYPES = (str, str, str, int, int, float)


class Conflict(StoreError):
    """The project was changed or deleted elsewhere since it was read."""


@dataclass(frozen=True)
class Caps:
    """For all visitors together, and for each."""

    total_bytes: int = 20_000_000_000
    visitor_bytes: int = 5_000_000_000


@dataclass(frozen=True)
class Entry:
    """`revision` counts the user's changes. `changed` is in seconds since 1970."""

    id: str
    name: str
    summary: str
    revision: int
    size: int
    changed: float


class _Row(NamedTuple):
    """`stored` has the digests of the files that were saved with it. `document` is None if it cannot be read."""

    stored: frozenset[str] = frozenset()
    document: dict[str, Any] | None = None

    @property
    def named(self) -> frozenset[str]:
        """Also the files that an import came without."""
        return self.stored | digests_named(self.document)


def new_id() -> str:
    return secrets.token_hex(8)


class ProjectStore:
    """Every call that names an `owner` reaches that owner's projects only. Any thread may call."""

    def __init__(self, folder: Path, caps: Caps) -> None:
        self.caps, self._folder = caps, folder
        self._database = ProjectDatabase(folder)
        with self._database.locked() as database:
            folders = (*(folder / FILES).iterdir(), *folder.glob(f"{SET_ASIDE}/*"), *folder.glob(f"{CACHE}/*"))
            for project in {path.name for path in folders if _ID.fullmatch(path.name)}:
                self._tidy(database, project)

    def entries(self, owner: str) -> list[Entry]:
        """The last used comes first."""
        with self._database.connected() as database:
            return [_as_entry(row) for row in database.execute(f"{_ENTRIES} ORDER BY opened DESC", (owner,))]

    def load(self, owner: str, project: str) -> tuple[Entry, Packed]:
        """Files are read with no lock held, so that a large project keeps no other visitor waiting."""
        files = self._files(project)
        with self._database.connected() as database:
            database.execute("BEGIN")
            entry, row = _own_entry(database, owner, project), _row(database, project)
        with disk_errors():
            parts = files.read(row.named)
        if not row.stored <= parts.keys():
            # Another tab may have replaced them meanwhile, or they are set aside, damaged or gone.
            with self._database.locked() as database:
                entry, row = _own_entry(database, owner, project), _row(database, project)
                self._tidy(database, project)
                parts = {digest: parts[digest] for digest in row.named & parts.keys()}
                parts |= files.read(row.named - parts.keys())
                with suppress(OSError):  # out of the way, so that a sound copy can be saved in its place
                    files.set_aside((files.names() & row.named) - parts.keys(), ".damaged")
        if row.document is None:
            raise InputError(f"'{entry.name}' is damaged on the server's disk. Import an export of it.")
        return entry, Packed(row.document, parts, lost=(row.stored & digests_named(row.document)) - parts.keys())

    def cache_of(self, project: str) -> Cache:
        """For what is worked out from a project's own files. It is deleted with the project."""
        return Cache(folder := self._files(project).cache, folder.parent)

    def drop_stray_cache(self, owner: str, project: str) -> None:
        """Call after writing to a cache, since its project may have been deleted in the meantime."""
        with suppress(StoreError), self._database.locked() as database:
            if _entry(database, owner, project) is None:
                self._files(project).forget_cache()

    def has_files(self, project: str) -> bool:
        """Deleting a project removes its files, so one that has files and no entry was lost from the list."""
        return self._files(project).exists()

    def set_aside(self) -> list[int]:
        """The size of each file that is set aside, whoever's it is."""
        with suppress(OSError):
            return [path.stat().st_size for path in self._folder.glob(f"{SET_ASIDE}/*/*")]
        return []

    def mark_opened(self, owner: str, project: str) -> None:
        with suppress(StoreError), self._database.locked() as database:  # a full disk must not keep it from opening
            database.execute("UPDATE projects SET opened = ? WHERE owner = ? AND id = ?", (time.time(), owner, project))

    def save(
        self, owner: str, project: str, name: str, summary: str, packed: Packed, revision: int = 0, edited: bool = True
    ) -> int:
        """Replace that `revision`, which is 0 for a new project, and return the new one. Only a new one takes `name`.

        A save that is not `edited` adds only what follows from the choices, and so leaves the revision as it is.
        """
        document = zlib.compress(json.dumps(packed.document).encode())
        size = _ROW_BYTES + len(document) + sum(map(len, packed.parts.values()))
        files, unwanted = self._files(project), frozenset[str]()
        try:
            with self._database.locked() as database:
                old = _entry(database, owner, project)
                if (old.revision if old else 0) != revision:
                    raise Conflict("The project was changed in another tab.")
                self._check_room(database, owner, size, old)
                before = _row(database, project) if old else _Row()
                unwanted = frozenset(packed.parts) - files.names()  # if the save fails
                files.write(packed.parts)
                if old:
                    database.execute("DELETE FROM projects WHERE id = ?", (project,))
                if edited or not old:
                    revision += 1
                # A file that has gone missing stays listed, so that it is known when it is put back.
                stored = packed.parts.keys() | (before.stored & digests_named(packed.document))
                now = time.time()
                row = project, owner, old.name if old else name, summary, revision, size, now, now
                database.execute(
                    "INSERT INTO projects VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
                    (*row, " ".join(sorted(stored)), document),
                )
            unwanted = before.named
        finally:
            with suppress(StoreError), self._database.locked() as database:
                files.remove(unwanted - _row(database, project).named)
                self._tidy(database, project)
        return revision

    def rename(self, owner: str, project: str, name: str) -> None:
        with self._database.locked() as database:
            database.execute("UPDATE projects SET name = ? WHERE owner = ? AND id = ?", (name, owner, project))

    def delete(self, owner: str, project: str) -> None:
        try:
            self._delete(owner, project, journal_in_memory=False)
        except NoRoom:  # the files did not make room enough for the journal
            self._delete(owner, project, journal_in_memory=True)

    def _delete(self, owner: str, project: str, journal_in_memory: bool) -> None:
        with self._database.locked(journal_in_memory) as database:
            if _entry(database, owner, project):
                self._files(project).remove_all()
                database.execute("DELETE FROM projects WHERE id = ?", (project,))

    def _check_room(self, database: sqlite3.Connection, owner: str, size: int, old: Entry | None) -> None:
        """A save that does not grow always fits, even under a cap that has been lowered."""
        growth = size - (old.size if old else 0)
        if growth <= 0:
            return
        count, own = database.execute("SELECT COUNT(*), TOTAL(size) FROM projects WHERE owner = ?", (owner,)).fetchone()
        if old is None and count >= MOST_PROJECTS:
            raise StoreError(f"You have {MOST_PROJECTS} projects, which is the most. Export and delete one.")
        if own + growth > self.caps.visitor_bytes:
            raise StoreError(
                f"Your projects would take {megabytes(own + growth)}, over the cap of "
                f"{megabytes(self.caps.visitor_bytes)}. Delete a project, or use smaller files."
            )
        excess = database.execute("SELECT TOTAL(size) FROM projects").fetchone()[0] + growth - self.caps.total_bytes
        if excess > 0 and not self._retire(database, excess, owner):
            raise StoreError(
                f"The server's storage is at its cap of {megabytes(self.caps.total_bytes)}. "
                "Delete a project, or have the cap raised."
            )

    def _retire(self, database: sqlite3.Connection, needed: float, owner: str) -> bool:
        """Set aside the projects of visitors who are long gone, if that makes room under the cap."""
        abandoned = database.execute(
            "SELECT id, name, size FROM projects WHERE owner != ? AND owner IN "
            "(SELECT owner FROM projects GROUP BY owner HAVING MAX(opened) < ?) ORDER BY opened",
            (owner, time.time() - KEY_DAYS * 86_400),
        ).fetchall()
        if sum(size for _, _, size in abandoned) < needed:
            return False
        for project, name, size in abandoned:
            if needed > 0:
                files, document = self._files(project), _row(database, project).document or {}
                files.write({DOCUMENT: json.dumps({"name": name} | document).encode()})
                files.hold_only(())
                files.forget_cache()
                database.execute("DELETE FROM projects WHERE id = ?", (project,))
                needed -= size
        return True

    def _tidy(self, database: sqlite3.Connection, project: str) -> None:
        if not (named := _row(database, project).named):
            self._files(project).forget_cache()
        with suppress(OSError):  # what cannot be moved, as on a full disk, does no harm where it is
            self._files(project).hold_only(named)

    def _files(self, project: str) -> ProjectFolder:
        if not _ID.fullmatch(project):
            raise InputError(_NOT_YOURS)
        return ProjectFolder(self._folder, project)


def megabytes(size: float) -> str:
    if size >= 1e9:
        return f"{round(size / 1e9, 1):g} GB"
    return f"{round(size / 1e6, 1):g} MB" if size >= 1e5 else f"{max(1, round(size / 1e3))} kB"


def _entry(database: sqlite3.Connection, owner: str, project: str) -> Entry | None:
    row = database.execute(f"{_ENTRIES} AND id = ?", (owner, project)).fetchone()
    return _as_entry(row) if row else None


def _own_entry(database: sqlite3.Connection, owner: str, project: str) -> Entry:
    if entry := _entry(database, owner, project):
        return entry
    raise InputError(_NOT_YOURS)


def _as_entry(row: tuple[Any, ...]) -> Entry:
    if tuple(map(type, row)) != _ENTRY_TYPES:
        raise Damaged
    return Entry(*row)


def _row(database: sqlite3.Connection, project: str) -> _Row:
    query = "SELECT CAST(parts AS BLOB), document FROM projects WHERE id = ?"
    parts, document = database.execute(query, (project,)).fetchone() or (b"", b"")
    stored = frozenset(DIGEST.findall((parts or b"").decode(errors="replace")))
    try:
        return _Row(stored, json.loads(zlib.decompress(document)))
    except (zlib.error, ValueError, TypeError):
        return _Row(stored)
