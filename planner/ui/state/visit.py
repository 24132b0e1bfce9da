"""One browser tab: whose it is, which project it has open, and what it can do with the others."""

import logging
from collections.abc import Callable
from dataclasses import dataclass

from planner.inputs.tables.source import Upload
from planner.model.errors import InputError
from planner.storage.packing import unpack
from planner.storage.project_file import read_project_file
from planner.storage.project_store import Entry, ProjectStore, new_id
from planner.ui.state.cached_city import CachedCity
from planner.ui.state.product_rows import unused_name
from planner.ui.state.project import LONGEST_NAME, OUR_FAULT, Project, exported, free_name
from planner.ui.state.snapshot import Snapshot
from planner.ui.state.workspace import Workspace


@dataclass(frozen=True)
class Server:
    """What every tab is given. `open_city` must refuse a city that is not offered, since projects name cities."""

    first_city: str
    open_city: Callable[[str], CachedCity]
    store: ProjectStore | None = None
    store_fault: str = ""  # why there is no store, unless the server was told to keep nothing


class Visit:
    """`owner` stands for the browser's key. A visit is `superseded` once another tab has taken its project over."""

    def __init__(self, server: Server, owner: str, wanted: str = "", project: Project | None = None) -> None:
        """Goes on with `project`, or else opens the owner's `wanted` one, their last one, or a new one."""
        self.server, self.owner = server, owner
        self.superseded = False
        self.project = project or self._first(wanted)

    def move_to(self, server: Server) -> None:
        """Use this store from now on, or none. When a store comes back, unsaved work goes into it.

        If there is no such work, the owner's last project opens.
        """
        store, self.server = self.server.store, server
        if server.store is not store:
            self.project.use(server.store)
            self.project.save()
            standing, entries = self.project.look()
            if standing == "untouched" and entries:
                self.leave()

    def entries(self) -> list[Entry]:
        return self.server.store.entries(self.owner) if self.server.store else []

    def open(self, project: str) -> None:
        self._switch(self._load(project))

    def create(self) -> None:
        self._switch(self._new(self.entries()))
        self.project.keep()

    def rename(self, name: str) -> None:
        if not (name := _tidied(name)):
            raise InputError("The project has no name. Type one.")
        if any(entry.name == name and entry.id != self.project.id for entry in self.entries()):
            raise InputError(f"You already have a project named '{name}'. Choose another name.")
        if self.server.store:
            self.server.store.rename(self.owner, self.project.id, name)
        self.project.name = name
        self.project.keep()

    def duplicate(self, project: str) -> str:
        """Returns the name of the copy."""
        entry, packed = self._store.load(self.owner, project)
        name = free_name(entry.name, self.entries())
        self._store.save(self.owner, new_id(), name, entry.summary, packed)
        self._store.mark_opened(self.owner, self.project.id)
        return name

    def delete(self, project: str) -> None:
        self._store.delete(self.owner, project)
        if project == self.project.id:
            self.leave()

    def leave(self) -> None:
        """Leave a project that has been deleted, and open the one that was used last."""
        self._switch(self._first(""))

    def export(self, project: str, movements: bool) -> bytes:
        """The open project is exported as it stands, which is the way out when it cannot be saved."""
        if project == self.project.id:
            return exported(self.project.name, self.project.workspace.snapshot(), movements)
        entry, packed = self._store.load(self.owner, project)
        return exported(entry.name, unpack(packed, Snapshot, f"'{entry.name}'"), movements)

    def import_file(self, file: Upload) -> None:
        """Store an exported project as a new one, and open it."""
        name, packed = read_project_file(file.content, file.name)
        workspace = Workspace.of(unpack(packed, Snapshot, file.name), self.server.open_city)
        name = free_name(_tidied(name) or "Imported project", self.entries())
        self._switch(Project(workspace, self.server.store, self.owner, name))
        self.project.keep()

    @property
    def _store(self) -> ProjectStore:
        if self.server.store is None:
            raise InputError("This server keeps no projects.")
        return self.server.store

    def _first(self, wanted: str) -> Project:
        """The project to open on arrival. One that fails to open must not shut its owner out of the others."""
        entries: list[Entry] = []
        try:
            entries = self.entries()
            ids = [entry.id for entry in entries]
            return self._load(wanted if wanted in ids else ids[0]) if ids else self._new(entries)
        except InputError as error:
            fault = str(error)
        except Exception:
            logging.getLogger(__name__).exception("A project did not open")
            fault = OUR_FAULT
        project = self._new(entries)
        project.notice = f"Your last project did not open, so this is a new one. {fault}"
        return project

    def _new(self, entries: list[Entry]) -> Project:
        workspace = Workspace(self.server.first_city, self.server.open_city)
        name = unused_name("Project", [entry.name for entry in entries])
        return Project(workspace, self.server.store, self.owner, name)

    def _load(self, project: str) -> Project:
        entry, packed = self._store.load(self.owner, project)
        snapshot = unpack(packed, Snapshot, f"'{entry.name}'")
        workspace = Workspace.of(snapshot, self.server.open_city, self._store.cache_of(project))
        opened = Project(workspace, self._store, self.owner, entry.name, entry)
        opened.lost = packed.lost
        self._store.mark_opened(self.owner, project)
        return opened

    def _switch(self, project: Project) -> None:
        old, self.project = self.project, project
        old.workspace.close()
        old.save()
        if self.server.store:
            self.server.store.mark_opened(self.owner, project.id)


def _tidied(name: str) -> str:
    printable = "".join(letter if letter.isprintable() else " " for letter in name[: 10 * LONGEST_NAME])
    return " ".join(printable.split())[:LONGEST_NAME]
