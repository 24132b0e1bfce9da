"""Kernels run whatever the state of numba's cache."""

import errno
import importlib
import runpy
import sys

import pytest
from numba.core import caching

from planner.kernel import awaits_compiling
from planner.kernel_cache import kernels_digest

SOURCE = "from planner.kernel import kernel\n\n@kernel\ndef double(x):\n    return 2 * x\n"


@pytest.fixture
def fresh(tmp_path, monkeypatch):
    """The same kernel, as a new process would find it."""
    monkeypatch.setattr(caching.config, "CACHE_DIR", str(tmp_path / "cache"))
    (tmp_path / "loops.py").write_text(SOURCE)
    return lambda: runpy.run_path(str(tmp_path / "loops.py"), run_name=__name__)["double"]


def full_disk(*_, **__):
    raise OSError(errno.ENOSPC, "No space left on device")


def test_the_cache_is_used_and_mended(fresh, tmp_path):
    assert fresh()(2) == 4
    for file in (tmp_path / "cache").rglob("*.nb?"):
        file.write_bytes(b"")
    for hits in (0, 1):
        double = fresh()
        assert (double(2), len(double.stats.cache_hits)) == (4, hits)


def test_no_folder_can_be_written(fresh, monkeypatch):
    monkeypatch.setattr(caching.os, "makedirs", full_disk)
    double = fresh()
    assert (double(2), double.stats.cache_path) == (4, None)


def test_the_disk_fills_up(fresh, monkeypatch):
    double = fresh()
    monkeypatch.setattr(caching.os, "replace", full_disk)
    assert double(2) == 4


KERNEL = "from planner.kernel import kernel\nfrom loops.{} import {}\n\n@kernel\ndef {}():\n    return {}\n"
CALLER = KERNEL.format("callee", "inside", "outside", "inside()")
CALLEE = KERNEL.format("numbers", "STEP", "inside", "1 + STEP")


def test_an_upgrade_of_a_kernel_or_a_constant_reaches_the_kernels_of_other_files(tmp_path, monkeypatch):
    monkeypatch.setattr(caching.config, "CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.syspath_prepend(tmp_path)
    (package := tmp_path / "loops").mkdir()

    def after_writing(**sources):
        """The result, and whether it came from the cache, in what is as good as a new process."""
        for name, source in sources.items():
            (package / f"{name}.py").write_text(source)
        kernels_digest.cache_clear()
        importlib.invalidate_caches()
        outside = importlib.import_module("loops.caller").outside
        found = outside(), bool(outside.stats.cache_hits)
        for name in [name for name in sys.modules if name.partition(".")[0] == "loops"]:
            del sys.modules[name]
        return found

    assert after_writing(__init__="", caller=CALLER, callee=CALLEE, numbers="STEP = 10") == (11, False)
    assert after_writing(unrelated="WORD = 'new'") == (11, True)
    assert after_writing(callee=CALLEE.replace("1 +", "2 +")) == (12, False)
    assert after_writing(numbers="STEP = 20") == (22, False)
    assert len(list((tmp_path / "cache").rglob("caller.*"))) == 2, "one index and its code; the older ones are gone"


def test_a_numba_whose_private_parts_have_moved_only_costs_the_cache(fresh, monkeypatch, caplog):
    monkeypatch.delitem(sys.modules, "planner.kernel_cache")
    monkeypatch.delattr(caching, "IndexDataCacheFile")
    double = fresh()
    assert (double(2), double.stats.cache_path, awaits_compiling(double)) == (4, None, False)
    assert "compiled again at every start" in caplog.text
