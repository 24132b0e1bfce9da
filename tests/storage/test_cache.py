"""The cache on disk: what it gives back, and what it does when the disk or the cap is against it."""

import json
import os
import shutil

import numpy as np
import pytest

from planner.cli import main
from planner.home import CACHE_CAP_VARIABLE, CACHE_VARIABLE, HOME, STORE_VARIABLE
from planner.planning import robust
from planner.storage import cache as caching
from planner.storage import city_folder, kept_city
from planner.storage.cache import Cache


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv(CACHE_VARIABLE, str(tmp_path / "cache"))
    return tmp_path / "cache"


def files_in(folder):
    return [file for file in folder.rglob("*") if file.is_file()]


def test_an_entry_comes_back_whole_and_writing_to_it_changes_no_later_reading(folder):
    cache, large = Cache.shared().within("a"), ["kept", "elsewhere"]
    cache.store("key", {"odd": np.arange(3, dtype=np.int8), "table": np.eye(4), "large": large}, [large])
    other = ["given again"]
    found = cache.load("key", [other])
    assert (found["odd"].tolist(), found["table"].trace()) == ([0, 1, 2], 4)
    assert found["large"] is other
    found["table"][:] = 0
    assert cache.load("key", [other])["table"].trace() == 4


def test_other_content_or_another_release_finds_nothing(folder, monkeypatch):
    Cache.shared().within("a").store("key", 1)
    assert [Cache.shared().within(content).load("key") for content in "ab"] == [1, None]
    monkeypatch.setattr(caching, "_release", lambda: "the next")
    assert Cache.shared().within("a").load("key") is None


@pytest.mark.parametrize("harm", [lambda data: b"", lambda data: data[:-9], lambda data: b"\xff" * len(data)])
def test_a_damaged_entry_is_made_again(folder, harm):
    cache = Cache.shared().within("a")
    cache.store("key", np.ones(100))
    (file,) = files_in(folder)
    file.write_bytes(harm(file.read_bytes()))
    assert cache.get("key", lambda: "again") == "again"
    assert cache.load("key") == "again"


def test_the_entry_used_longest_ago_makes_room_and_a_huge_one_is_not_kept(folder, monkeypatch):
    monkeypatch.setenv(CACHE_CAP_VARIABLE, "1")
    cache = Cache.shared().within("a")
    for age, key in enumerate("cba"):
        cache.store(key, np.zeros(300_000, np.uint8))
        os.utime(cache._file(key), (1000 - age, 1000 - age))
    cache.load("a")
    cache.store("d", np.zeros(300_000, np.uint8))
    cache.store("e", np.zeros(600_000, np.uint8))
    assert [key for key in "abcde" if cache.has(key)] == ["a", "c", "d"]


@pytest.mark.parametrize(("variable", "value"), [(STORE_VARIABLE, "off"), (CACHE_CAP_VARIABLE, "0")])
def test_it_can_be_turned_off(folder, monkeypatch, variable, value):
    monkeypatch.setenv(variable, value)
    assert Cache.shared().within("a").get("key", lambda: 1) == 1
    assert not files_in(folder)


def test_a_folder_that_cannot_be_made_is_no_fault(folder):
    folder.write_text("a file in its way")
    assert Cache.shared().within("a").get("key", lambda: 1) == 1


def test_a_second_command_reuses_the_work_and_gives_the_same_plan_until_a_file_changes(
    folder, tmp_path, monkeypatch, capsys
):
    city = shutil.copytree(HOME / "tests" / "samples" / "city-v1", tmp_path / "city")
    done = []

    def note(module, name):
        real = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *given: done.append(name) or real(*given))

    def solved(*flags):
        done.clear()
        with pytest.raises(SystemExit, match="0"):
            main(["solve", "--city", str(city), "--solver", "pdg", "--robust", "--json", *flags])
        return json.loads(capsys.readouterr().out) | {"seconds": None}

    note(city_folder, "load_city"), note(kept_city, "build_exposure"), note(robust, "_calibrate")
    first = solved()
    assert done == ["load_city", "build_exposure", "_calibrate"]
    assert (solved(), done) == (first, [])
    solved("--seed", "1")
    assert done == ["_calibrate"]
    solved("--radius", "150")
    assert done == ["build_exposure", "_calibrate"]
    with (city / "billboards.csv").open("a") as file:
        file.write("\n")
    assert (solved(), done) == (first, ["load_city", "build_exposure", "_calibrate"])
