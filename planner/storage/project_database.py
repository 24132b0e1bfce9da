"""`projects.sqlite`: connecting to it, and saying truly why that failed.

Every use connects afresh and checks the version, so a file that is mended or replaced serves the very next one.
"""

import errno
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from planner.model.errors import InputError
from planner.storage.project_folder import FILES, SET_ASIDE

FORMAT_VERSION = 1
_NAME = "projects.sqlite"
_WAIT_S = 60
_SCHEMA = (
    """CREATE TABLE projects (
        id TEXT PRIMARY KEY, owner TEXT NOT NULL, name TEXT NOT NULL, summary TEXT NOT NULL, revision INTEGER NOT NULL,
        size INTEGER NOT NULL, changed REAL NOT NULL, opened REAL NOT NULL, parts TEXT NOT NULL, document BLOB NOT NULL
    )""",
    "CREATE INDEX by_owner ON projects (owner, opened)",
    f"PRAGMA user_version = {FORMAT_VERSION}",
)
# A commit is the removal of the journal. Only EXTRA flushes the folder after it, and so makes the commit outlast a
# power cut. macOS also needs `fullfsync`.
_SETTINGS = ("synchronous = EXTRA", "fullfsync = ON", "secure_delete = ON")
# Visitors read these messages, so they name no path.
_BACKUP = f"Files that an older copy does not know are kept, in the folder '{SET_ASIDE}'."
_DAMAGED = (
    f"The server's list of projects, {_NAME}, is damaged. Put a backup of it in its place. {_BACKUP} "
    f"To start with no projects, move it and the folder '{FILES}' out of the data folder."
)
_MISSING = (
    f"The data folder has a folder '{FILES}', but no list of projects. Put {_NAME} back. {_BACKUP} "
    f"To start with no projects, move '{FILES}' out of the data folder."
)
_REFUSALS = (
    sqlite3.SQLITE_CANTOPEN,
    sqlite3.SQLITE_IOERR,
    sqlite3.SQLITE_NOLFS,
    sqlite3.SQLITE_PERM,
    sqlite3.SQLITE_READONLY,
)


class StoreError(InputError):
    """The store could not do as asked, and the message says why."""


class NoRoom(StoreError):
    """The disk is full, or refused a write in a way that a full disk does too."""


class Damaged(StoreError):
    def __init__(self) -> None:
        super().__init__(_DAMAGED)


class ProjectDatabase:
    def __init__(self, folder: Path) -> None:
        self._folder, self._file = folder, folder / _NAME
        with disk_errors():
            self._make_files()
        with self.connected() as database:
            if database.execute("PRAGMA integrity_check(1)").fetchone() != ("ok",):
                raise Damaged

    @contextmanager
    def connected(self) -> Iterator[sqlite3.Connection]:
        address = f"{self._file.resolve().as_uri()}?mode=rw"  # SQLite would make a new file that others may read
        with disk_errors():
            if not (self._file.exists() and (self._folder / FILES).exists()):
                self._make_files()
            with closing(sqlite3.connect(address, _WAIT_S, isolation_level=None, uri=True)) as database:
                for setting in _SETTINGS:
                    database.execute(f"PRAGMA {setting}")
                self._check_version(database)
                yield database

    @contextmanager
    def locked(self, journal_in_memory: bool = False) -> Iterator[sqlite3.Connection]:
        """One transaction, under the write lock. Closing without the commit rolls it back.

        A journal in memory needs no room on the disk, but cannot undo a commit that a crash cuts in half.
        """
        with self.connected() as database:
            if journal_in_memory:
                database.execute("PRAGMA journal_mode = MEMORY")
            database.execute("BEGIN IMMEDIATE")
            yield database
            database.execute("COMMIT")

    def _make_files(self) -> None:
        # The folder itself may be one that the user has other things in, so its mode is left alone.
        self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        (self._folder / FILES).mkdir(mode=0o700, exist_ok=True)
        (self._folder / FILES).chmod(0o700)
        if not self._file.exists():
            self._refuse_unlisted_files()
            self._file.touch(mode=0o600)
        self._file.chmod(0o600)

    def _refuse_unlisted_files(self) -> None:
        """A new, empty list would hide the loss, and would be in the way of the old one."""
        if any((self._folder / FILES).iterdir()):
            raise StoreError(_MISSING)

    def _check_version(self, database: sqlite3.Connection) -> None:
        if _version(database) == 0:
            database.execute("BEGIN IMMEDIATE")
            if _version(database) == 0:  # another server on this folder may have been quicker
                self._refuse_unlisted_files()
                for statement in _SCHEMA:
                    database.execute(statement)
            database.execute("COMMIT")
        if (version := _version(database)) > FORMAT_VERSION:
            raise StoreError(
                f"The stored projects have format version {version}, and this release reads up to version "
                f"{FORMAT_VERSION}. Upgrade Billboard Planner to open them."
            )


def _version(database: sqlite3.Connection) -> int:
    return int(database.execute("PRAGMA user_version").fetchone()[0])


@contextmanager
def disk_errors() -> Iterator[None]:
    try:
        yield
    except (OSError, sqlite3.Error, UnicodeDecodeError) as error:
        raise _explained(error) from error


def _explained(error: Exception) -> StoreError:
    code = getattr(error, "sqlite_errorcode", 0) & 0xFF  # the high bits only refine it
    cause = error.strerror if isinstance(error, OSError) else error
    if code == sqlite3.SQLITE_FULL or getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT):
        return NoRoom(f"The server's disk is full ({cause}). Delete a project, or free some space on it.")
    if code in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
        return StoreError(f"Another program has kept {_NAME} locked for {_WAIT_S} seconds. Close that program.")
    if isinstance(error, OSError) or code in _REFUSALS:
        # SQLite reports a spent quota, or a disk with no room for one more file, as one of these two.
        kind = NoRoom if code in (sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_IOERR) else StoreError
        return kind(
            f"The server's data folder cannot be used: {cause}. "
            "Check its permissions and its disk, or set PLANNER_DATA_DIR to a folder that can be written to."
        )
    if isinstance(error, sqlite3.IntegrityError):
        return StoreError("Another project has this one's id. Export the project, and import it again.")
    return Damaged()
