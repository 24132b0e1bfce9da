"""The store of projects, and the file that one is exported as."""

import errno
import io
import os
import sqlite3
import stat
import subprocess
import sys
import time
import zipfile
from contextlib import closing
from dataclasses import dataclass, field

import pytest

from planner.inputs.tables.source import Upload
from planner.model.errors import InputError
from planner.storage.packing import Absent, Packed, digest_of, pack, unpack
from planner.storage.project_file import project_file, read_project_file
from planner.storage.project_store import KEY_DAYS, Caps, Conflict, ProjectStore, StoreError
from tests.support import needs_posix

ONE, TWO = "1" * 16, "2" * 16


def holding(*contents):
    return pack(tuple(Upload("a.csv", content) for content in contents))


def files(folder, under="files"):
    return sorted(path.read_bytes() for path in (folder / under).rglob("*") if path.is_file())


def run_sql(folder, statement):
    with closing(sqlite3.connect(folder / "projects.sqlite")) as database, database:
        database.execute(statement)


@pytest.fixture
def store(tmp_path):
    made = ProjectStore(tmp_path, Caps(total_bytes=100_000, visitor_bytes=70_000))
    made.save("ann", ONE, "Spring launch", "", holding(b"old"))
    return made


@needs_posix
def test_only_the_user_can_read_what_is_stored(store, tmp_path):
    assert {stat.S_IMODE(path.stat().st_mode) for path in tmp_path.rglob("*")} == {0o600, 0o700}


def test_no_call_reaches_the_project_of_another_owner(store):
    assert store.entries("bob") == []
    with pytest.raises(InputError, match="not among yours"):
        store.load("bob", ONE)
    with pytest.raises(Conflict):
        store.save("bob", ONE, "Mine", "", holding(b"new"), revision=1)
    with pytest.raises(StoreError):
        store.save("bob", ONE, "Mine", "", holding(b"new"))
    store.rename("bob", ONE, "Mine")
    store.delete("bob", ONE)
    entry, packed = store.load("ann", ONE)
    assert (entry.name, packed) == ("Spring launch", holding(b"old"))


def test_replaced_and_deleted_files_leave_the_disk(store, tmp_path):
    store.save("ann", ONE, "", "", holding(b"new"), revision=1)
    assert files(tmp_path) == [b"new"]
    store.delete("ann", ONE)
    assert list((tmp_path / "files").iterdir()) == []
    assert b"Spring launch" not in (tmp_path / "projects.sqlite").read_bytes()


def test_a_full_disk_leaves_the_last_save_whole(store, tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(StoreError, match=r"disk is full.*No space left"):
        store.save("ann", ONE, "", "", holding(b"new"), revision=1)
    assert store.load("ann", ONE)[1] == holding(b"old")
    assert files(tmp_path) == [b"old"]


@pytest.mark.parametrize(("step", "left", "other"), [("write", b"old", b"new"), ("remove", b"new", b"old")])
def test_a_crash_on_either_side_of_the_commit_leaves_one_whole_project(store, tmp_path, step, left, other):
    script = f"""
import os, pathlib, sys
from planner.storage import packing, project_store as module
store, write = module.ProjectStore(pathlib.Path(sys.argv[1]), module.Caps()), module.ProjectFolder.write
module.ProjectFolder.{step} = lambda *given: ({step == "write"} and write(*given), os._exit(9))
store.save("ann", "{ONE}", "", "", packing.pack((packing.Upload("a.csv", b"new"),)), revision=1)
"""
    assert subprocess.run([sys.executable, "-c", script, tmp_path], check=False).returncode == 9
    assert files(tmp_path) == [b"new", b"old"]
    assert ProjectStore(tmp_path, Caps()).load("ann", ONE)[1] == holding(left)
    assert (files(tmp_path), files(tmp_path, "set-aside")) == ([left], [other])


def test_the_caps_refuse_growth_and_set_aside_only_the_projects_of_visitors_long_gone(store, tmp_path):
    with pytest.raises(StoreError, match="over the cap of 70 kB"):
        store.save("ann", ONE, "", "", holding(bytes(80_000)), revision=1)
    store.save("ann", ONE, "", "", holding(bytes(60_000)), revision=1)
    with pytest.raises(StoreError, match="storage is at its cap"):
        store.save("bob", TWO, "Autumn", "", holding(bytes(50_000)))
    assert ProjectStore(tmp_path, Caps(1, 1)).save("ann", ONE, "", "", holding(bytes(59_000)), revision=2) == 3
    run_sql(tmp_path, f"UPDATE projects SET opened = {time.time() - (KEY_DAYS + 1) * 86_400}")
    store.save("bob", TWO, "Autumn", "", holding(bytes(50_000)))
    assert (store.entries("ann"), files(tmp_path)) == ([], [bytes(50_000)])
    members = {path.name: path.read_bytes() for path in (tmp_path / "set-aside" / ONE).iterdir()}
    assert read_project_file(zipped(members), "x.planner") == ("Spring launch", holding(bytes(59_000)))


def test_a_damaged_file_is_asked_for_again(store, tmp_path):
    next((tmp_path / "files" / ONE).iterdir()).write_bytes(b"rot")
    (file,) = unpack(store.load("ann", ONE)[1], tuple[Upload, ...], "It")
    assert isinstance(file, Absent)
    store.save("ann", ONE, "", "", holding(b"old"), revision=1)
    assert (files(tmp_path), files(tmp_path, "set-aside")) == ([b"old"], [b"rot"])


def test_a_newer_or_listless_store_is_left_untouched(store, tmp_path):
    run_sql(tmp_path, "PRAGMA user_version = 2")
    with pytest.raises(StoreError, match="Upgrade"):
        ProjectStore(tmp_path, Caps())
    (tmp_path / "projects.sqlite").unlink()
    with pytest.raises(StoreError, match="no list of projects"):
        ProjectStore(tmp_path, Caps())
    assert files(tmp_path) == [b"old"]


def test_packing_follows_new_fields_and_old_documents_take_their_defaults():
    @dataclass(frozen=True)
    class Before:
        files: dict[str, tuple[Upload, ...]] = field(default_factory=dict)

    @dataclass(frozen=True)
    class After(Before):
        grid: Upload | None = None
        people_of: str | None = None

    old = Before({"people": (Upload("a.csv", b"a"),)})
    new = After(old.files, Upload("b.csv", b"b"), "new-york")
    assert unpack(pack(new), After, "It") == new
    assert unpack(pack(old), After, "It") == After(old.files)


def test_an_export_that_packs_very_well_still_imports():
    packed = holding(bytes(17_000_000))
    assert read_project_file(project_file("Zeros", packed), "z.planner") == ("Zeros", packed)


def zipped(members, method=zipfile.ZIP_DEFLATED):
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return output.getvalue()


@pytest.mark.parametrize(
    ("make", "said"),
    [
        (lambda: b"user_id,lat,lon", "not a project"),
        (lambda: project_file("Cut", holding(b"a"))[:-30], "not a project"),
        (lambda: zipped({"project.json": "[]"}), "not a project"),
        (lambda: zipped({"project.json": "[" * 100_000}), "not a project"),
        (lambda: zipped({"project.json": '{"name": ""}'}, zipfile.ZIP_BZIP2), "not a project"),
        (lambda: zipped({"project.json": "{}", "files/" + "0" * 64: bytes(20_000_000)}), "over the limit"),
        (lambda: zipped({"project.json": '{"name": ""}', "files/" + "0" * 64: b"a"}), "was altered"),
    ],
)
def test_a_file_that_is_no_sound_export_is_refused(make, said):
    with pytest.raises(InputError, match=said):
        read_project_file(make(), "x.planner")


def test_a_document_cannot_name_a_path_or_multiply_a_file():
    file = Upload("a.csv", bytes(1_000_000))
    with pytest.raises(InputError, match="over and over"):
        unpack(pack((file,) * 20), tuple[Upload, ...], "It")
    document = pack(file).document
    assert document["content"]["digest"] == digest_of(file)
    document["content"]["digest"] = "../projects.sqlite"
    with pytest.raises(InputError, match="has no digest"):
        unpack(Packed(document, {}), Upload, "It")
