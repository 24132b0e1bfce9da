"""The store under an older or damaged database, lost files, a full disk and a power cut. No work may go."""

import os
import shutil
import sqlite3
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from planner.inputs.tables.source import Upload
from planner.model.errors import InputError
from planner.storage.packing import pack, unpack
from planner.storage.project_store import Caps, ProjectStore, StoreError
from tests.storage.test_project_store import ONE, TWO, files, holding


@pytest.fixture
def store(tmp_path):
    made = ProjectStore(tmp_path, Caps())
    made.save("ann", ONE, "Spring", "", holding(b"old"))
    return made


@pytest.fixture
def database(tmp_path):
    return tmp_path / "projects.sqlite"


def watch_connections(monkeypatch, before):
    """Calls `before(execute, statement)` ahead of every statement."""

    class Watched(sqlite3.Connection):
        def execute(self, statement, *values):
            before(super().execute, statement)
            return super().execute(statement, *values)

    connect = sqlite3.connect
    monkeypatch.setattr(sqlite3, "connect", lambda *given, **named: connect(*given, factory=Watched, **named))


@pytest.mark.parametrize("restart", [True, False])
def test_an_older_database_loses_no_newer_file_and_the_newer_one_gets_them_back(store, tmp_path, database, restart):
    older = database.read_bytes()
    store.save("ann", ONE, "", "", holding(b"old", b"plan"), revision=1)
    store.save("bob", TWO, "Autumn", "", holding(b"upload"))
    newer = database.read_bytes()

    database.write_bytes(older)
    store = ProjectStore(tmp_path, Caps()) if restart else store
    store.save("ann", ONE, "", "", holding(b"old"), revision=1)
    assert files(tmp_path, "set-aside") == ([b"plan", b"upload"] if restart else [b"plan"])
    assert sum(store.set_aside()) == (10 if restart else 4)

    database.write_bytes(newer)
    assert store.load("ann", ONE)[1] == holding(b"old", b"plan")
    assert store.load("bob", TWO)[1] == holding(b"upload")
    assert store.set_aside() == []


def test_deleting_a_project_removes_what_was_set_aside_of_it_and_of_no_other(store, tmp_path):
    for project in (ONE, TWO):
        (tmp_path / "files" / project).mkdir(exist_ok=True)
        (tmp_path / "files" / project / "stray").write_text(project)
    ProjectStore(tmp_path, Caps()).delete("ann", ONE)
    assert (files(tmp_path), files(tmp_path, "set-aside")) == ([], [TWO.encode()])


def test_no_flipped_bit_removes_a_file_or_ends_in_a_traceback(store, tmp_path, database, monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda _: None)
    store.save("ann", TWO, "Autumn", "", holding(b"upload", b"plan"))
    sound, draw, refused = database.read_bytes(), np.random.default_rng(), 0
    for place in draw.choice(np.flatnonzero(np.frombuffer(sound, np.uint8)), 300):
        bit = draw.integers(8)
        database.write_bytes(sound[:place] + bytes([sound[place] ^ 1 << bit]) + sound[place + 1 :])
        try:
            again = ProjectStore(tmp_path, Caps())
            for entry in again.entries("ann"):
                again.load("ann", entry.id)
        except InputError as error:
            refused += "damaged" in str(error)
        assert sorted(files(tmp_path) + files(tmp_path, "set-aside")) == [b"old", b"plan", b"upload"], (place, bit)
    assert refused
    database.write_bytes(sound)
    assert ProjectStore(tmp_path, Caps()).set_aside() == []


@pytest.mark.parametrize(
    ("harm", "said"),
    [
        (lambda file: file.write_bytes(b"not a database" * 99), "projects.sqlite, is damaged"),
        (lambda file: file.write_bytes(file.read_bytes()[:5000]), "projects.sqlite, is damaged"),
        (lambda file: file.write_bytes(b""), "no list of projects"),
        (Path.unlink, "no list of projects"),
    ],
)
def test_a_damaged_or_missing_database_is_named_and_mending_it_needs_no_restart(store, tmp_path, database, harm, said):
    sound = database.read_bytes()
    harm(database)
    for use in (lambda: store.entries("ann"), lambda: ProjectStore(tmp_path, Caps())):
        with pytest.raises(StoreError, match=said) as refusal:
            use()
        assert "space" not in str(refusal.value)
    database.write_bytes(sound)
    assert store.load("ann", ONE)[1] == holding(b"old")


def test_starting_afresh_as_the_message_says_needs_no_restart(store, tmp_path, database):
    database.unlink()
    shutil.move(tmp_path / "files", tmp_path / "elsewhere")
    assert (store.entries("ann"), store.save("ann", TWO, "New", "", holding(b"new"))) == ([], 1)


@pytest.mark.parametrize("saves_before", [0, 1])
def test_a_file_that_is_put_back_is_kept_by_the_next_save(store, tmp_path, saves_before):
    (file,) = (tmp_path / "files" / ONE).iterdir()
    file.unlink()
    packed = store.load("ann", ONE)[1]
    assert packed.lost == {file.name}
    without = pack(unpack(packed, tuple[Upload, ...], "It"))
    for _ in range(saves_before):
        store.save("ann", ONE, "", "", without, revision=1, edited=False)
        assert store.load("ann", ONE)[1].lost == {file.name}
    file.parent.mkdir(exist_ok=True)
    file.write_bytes(b"old")
    store.save("ann", ONE, "", "", without, revision=1)
    assert store.load("ann", ONE)[1] == holding(b"old")


def test_a_project_is_deleted_on_a_disk_with_no_room_for_a_journal(store, tmp_path, monkeypatch):
    def refuse_a_journal(execute, statement):
        if statement.startswith("DELETE") and execute("PRAGMA journal_mode").fetchone() == ("delete",):
            error = sqlite3.OperationalError("database or disk is full")
            error.sqlite_errorcode = sqlite3.SQLITE_FULL
            raise error

    watch_connections(monkeypatch, refuse_a_journal)
    store.delete("ann", ONE)
    assert (store.entries("ann"), files(tmp_path)) == ([], [])


def test_every_commit_has_the_settings_that_outlast_a_power_cut(store, monkeypatch):
    seen = set()

    def note(execute, statement):
        if statement == "COMMIT":
            seen.add(tuple(execute(f"PRAGMA {name}").fetchone()[0] for name in ("synchronous", "fullfsync")))

    watch_connections(monkeypatch, note)
    store.save("ann", ONE, "", "", holding(b"new"), revision=1)
    assert seen == {(3, 1)}, "3 is EXTRA"


def test_on_macos_new_files_are_flushed_past_the_drives_cache(store, tmp_path, monkeypatch):
    flushed = []
    fcntl = SimpleNamespace(F_FULLFSYNC=51, fcntl=lambda handle, ask: flushed.append((os.fstat(handle).st_ino, ask)))
    monkeypatch.setitem(sys.modules, "fcntl", fcntl)
    monkeypatch.setattr(sys, "platform", "darwin")
    store.save("ann", ONE, "", "", holding(b"new"), revision=1)
    (file,) = (tmp_path / "files" / ONE).iterdir()
    assert (file.stat().st_ino, 51) in flushed


def while_its_files_are_read(monkeypatch, act):
    """Runs `act` once, on another thread, in the middle of the next load."""
    read_bytes = Path.read_bytes

    def interrupted(path):
        monkeypatch.setattr(Path, "read_bytes", read_bytes)
        pool = ThreadPoolExecutor(1)
        with suppress(TimeoutError):
            done.append(pool.submit(act).result(30))
        return read_bytes(path)

    done = []
    monkeypatch.setattr(Path, "read_bytes", interrupted)
    return done


def test_another_visitor_saves_while_a_project_opens(store, monkeypatch):
    done = while_its_files_are_read(monkeypatch, lambda: store.save("bob", TWO, "Autumn", "", holding(b"b")))
    assert (store.load("ann", ONE)[1], done) == (holding(b"old"), [1])


def test_a_project_that_is_saved_while_it_opens_comes_whole(store, monkeypatch):
    while_its_files_are_read(monkeypatch, lambda: store.save("ann", ONE, "", "", holding(b"new"), revision=1))
    entry, packed = store.load("ann", ONE)
    assert (entry.revision, packed) == (2, holding(b"new"))
