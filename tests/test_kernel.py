"""Kernels run whatever the state of numba's cache."""

import errno
import runpy

import pytest
from numba.core import caching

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
