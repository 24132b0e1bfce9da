"""Every visitor's projects on the server's disk: a row each in `projects.sqlite`, and a folder each under `files/`.

A save adds its new files, then commits the row that names them, and only then removes the files that it dropped. So a
crash at any point leaves the old project or the new one. Files are touched only under SQLite's write lock, which also
keeps apart two servers that share a folder.
"""

import json
import re
import secrets
import sqlite3
import time
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from planner.model.errors import InputError
from planner.storage.packing import Packed
from planner.storage.project_folder import keep_only, read_parts, write_parts

FORMAT_VERSION = 1
MOST_PROJECTS = 100
# Browsers keep a cookie for at most this long, so nobody can still open the projects of a visitor away for longer.
KEY_DAYS = 400
_ID = re.compile(r"[0-9a-f]{16}")
_ROW_BYTES = 4096
_WAIT_S = 60
_SCHEMA = (
    """CREATE TABLE projects (
        id TEXT PRIMARY KEY, owner TEXT NOT NULL, name TEXT NOT NULL, summary TEXT NOT NULL, revision INTEGER NOT NULL,
        size INTEGER NOT NULL, changed REAL NOT NULL, opened REAL NOT NULL, parts TEXT NOT NULL, document BLOB NOT NULL
    )""",
    "CREATE INDEX by_owner ON projects (owner, opened)",
    f"PRAGMA user_version = {FORMAT_VERSION}",
)
_ENTRIES = "SELECT id, name, summary, revision, size, changed FROM projects WHERE owner = ?"


class StoreError(InputError):
    """The disk or the cap refused. What was saved before is as it was."""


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


def new_id() -> str:
    return secrets.token_hex(8)


class ProjectStore:
    """Every call names an `owner`, and reaches that owner's projects only. Any thread may call."""

    def __init__(self, folder: Path, caps: Caps) -> None:
        self.caps = caps
        self._database, self._files = folder / "projects.sqlite", folder / "files"
        with _disk_errors():
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            self._files.mkdir(mode=0o700, exist_ok=True)
            self._database.touch(mode=0o600)
            # The folder itself may be one that the user has other things in, so its mode is left alone.
            self._files.chmod(0o700)
            self._database.chmod(0o600)
        with self._locked() as database:
            version = database.execute("PRAGMA user_version").fetchone()[0]
            if version > FORMAT_VERSION:
                raise StoreError(
                    f"The stored projects have format version {version}, and this release reads up to version "
                    f"{FORMAT_VERSION}. Upgrade Billboard Planner to open them."
                )
            if version == 0:
                self._create(database)
            for path in self._files.iterdir():  # what a crash left behind
                if _ID.fullmatch(path.name):
                    self._tidy(database, path.name)

    def entries(self, owner: str) -> list[Entry]:
        """The last used comes first."""
        with self._connected() as database:
            return [Entry(*row) for row in database.execute(f"{_ENTRIES} ORDER BY opened DESC", (owner,))]

    def load(self, owner: str, project: str) -> tuple[Entry, Packed]:
        with self._locked() as database:
            entry = _entry(database, owner, project)
            if entry is None:
                raise InputError("That project is not among yours. It may have been deleted in another tab.")
            names, stored = database.execute("SELECT parts, document FROM projects WHERE id = ?", (project,)).fetchone()
            parts = read_parts(self._files / project, names.split())
        try:
            return entry, Packed(json.loads(zlib.decompress(stored)), parts)
        except (zlib.error, ValueError):
            raise InputError(f"'{entry.name}' is damaged on the server's disk. Import an export of it.") from None

    def mark_opened(self, owner: str, project: str) -> None:
        with suppress(StoreError), self._locked() as database:  # a full disk must not keep a project from opening
            database.execute("UPDATE projects SET opened = ? WHERE owner = ? AND id = ?", (time.time(), owner, project))

    def save(
        self, owner: str, project: str, name: str, summary: str, packed: Packed, revision: int = 0, edited: bool = True
    ) -> int:
        """Replace that `revision`, which is 0 for a new project, and return the new one. Only a new one takes `name`.

        A save that is not `edited` adds only what follows from the choices, and so leaves the revision as it is.
        """
        document = zlib.compress(json.dumps(packed.document).encode())
        size = _ROW_BYTES + len(document) + sum(map(len, packed.parts.values()))
        try:
            with self._locked() as database:
                old = _entry(database, owner, project)
                if (old.revision if old else 0) != revision:
                    raise Conflict("The project was changed in another tab.")
                self._check_room(database, owner, size, old)
                write_parts(self._files / project, packed.parts)
                if old:
                    database.execute("DELETE FROM projects WHERE id = ?", (project,))
                if edited or not old:
                    revision += 1
                now = time.time()
                row = project, owner, old.name if old else name, summary, revision, size, now, now
                database.execute(
                    "INSERT INTO projects VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
                    (*row, " ".join(packed.parts), document),
                )
        finally:
            with suppress(StoreError), self._locked() as database:
                self._tidy(database, project)
        return revision

    def rename(self, owner: str, project: str, name: str) -> None:
        with self._locked() as database:
            database.execute("UPDATE projects SET name = ? WHERE owner = ? AND id = ?", (name, owner, project))

    def delete(self, owner: str, project: str) -> None:
        with self._locked() as database:
            if _entry(database, owner, project):
                self._remove(database, project)

    def _create(self, database: sqlite3.Connection) -> None:
        if any(self._files.iterdir()):  # they would all be taken for a crash's leavings, and removed
            raise StoreError(
                "The data folder has a folder 'files', but no list of projects. "
                "Put projects.sqlite back, or move 'files' away."
            )
        for statement in _SCHEMA:
            database.execute(statement)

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
        if excess > 0 and not self._free(database, excess, owner):
            raise StoreError(
                f"The server's storage is at its cap of {megabytes(self.caps.total_bytes)}. "
                "Delete a project, or have the cap raised."
            )

    def _free(self, database: sqlite3.Connection, needed: float, owner: str) -> bool:
        """Remove the projects that no browser can open any more, if that makes room."""
        abandoned = database.execute(
            "SELECT id, size FROM projects WHERE owner != ? AND owner IN "
            "(SELECT owner FROM projects GROUP BY owner HAVING MAX(opened) < ?) ORDER BY opened",
            (owner, time.time() - KEY_DAYS * 86_400),
        ).fetchall()
        if sum(size for _, size in abandoned) < needed:
            return False
        for project, size in abandoned:
            if needed > 0:
                self._remove(database, project)
                needed -= size
        return True

    def _remove(self, database: sqlite3.Connection, project: str) -> None:
        # Files first: on a full disk that makes the room which SQLite needs to delete a row.
        keep_only(self._files / project, ())
        database.execute("DELETE FROM projects WHERE id = ?", (project,))

    def _tidy(self, database: sqlite3.Connection, project: str) -> None:
        row = database.execute("SELECT parts FROM projects WHERE id = ?", (project,)).fetchone()
        keep_only(self._files / project, row[0].split() if row else ())

    @contextmanager
    def _connected(self) -> Iterator[sqlite3.Connection]:
        address = f"{self._database.resolve().as_uri()}?mode=rw"  # never a new, empty one that others may read
        with _disk_errors(), closing(sqlite3.connect(address, _WAIT_S, isolation_level=None, uri=True)) as database:
            yield database

    @contextmanager
    def _locked(self) -> Iterator[sqlite3.Connection]:
        """One transaction. Closing without the commit rolls it back."""
        with self._connected() as database:
            database.execute("PRAGMA secure_delete = ON")
            database.execute("BEGIN IMMEDIATE")
            yield database
            database.execute("COMMIT")


def megabytes(size: float) -> str:
    if size >= 1e9:
        return f"{round(size / 1e9, 1):g} GB"
    return f"{round(size / 1e6, 1):g} MB" if size >= 1e5 else f"{max(1, round(size / 1e3))} kB"


def _entry(database: sqlite3.Connection, owner: str, project: str) -> Entry | None:
    row = database.execute(f"{_ENTRIES} AND id = ?", (owner, project)).fetchone()
    return Entry(*row) if row else None


@contextmanager
def _disk_errors() -> Iterator[None]:
    """Visitors read these messages, so they name no path."""
    try:
        yield
    except (OSError, sqlite3.Error) as error:
        cause = error.strerror if isinstance(error, OSError) else error
        raise StoreError(
            f"The server's data folder cannot be used: {cause}. "
            "Free some disk space, or set PLANNER_DATA_DIR to a folder that can be written to."
        ) from error
