"""On a real cluster of two worker processes, on the loopback address."""

import os
import shutil
import signal
from pathlib import Path

import pytest

from planner.model.errors import InputError
from planner.model.settings import ExposureSettings
from planner.prepare import run, workers
from tests.prepare.feeds import SECRET, assert_same_exposure, prepared

pytest.importorskip("distributed")
psutil = pytest.importorskip("psutil")
pytestmark = pytest.mark.usefixtures("small_tasks")

SETTINGS = ExposureSettings(chances="pass", paths=True)


@pytest.fixture(scope="module")
def local():
    with workers.start_workers("local", 2) as started:
        yield started


def test_a_cluster_gives_the_city_of_threads_and_the_exposure_of_memory(local, files, whole, tmp_path):
    with workers.start_workers(local.client.scheduler.address) as by_address:
        city = prepared(files, tmp_path / "dask", by_address, paths=True).city
    assert city.digest == prepared(files, tmp_path / "threads", paths=True).city.digest
    assert_same_exposure(city, whole.city, SETTINGS)


def test_a_local_cluster_is_two_processes_that_listen_on_loopback_only(local):
    pids = set(local.client.run(os.getpid).values())
    assert len(pids - {os.getpid()}) == 2
    sockets = [each for pid in {*pids, os.getpid()} for each in psutil.Process(pid).net_connections()]
    assert {each.laddr.ip for each in sockets if each.status == psutil.CONN_LISTEN} == {"127.0.0.1"}


def test_a_corrupt_file_is_named_and_no_log_holds_an_id(local, files, tmp_path):
    file = Path(shutil.copy(files["trajectories"][0] / "a.parquet", tmp_path / f"{SECRET}5.parquet"))
    content = file.read_bytes()
    file.write_bytes(content[: len(content) // 2] + bytes(6000) + content[len(content) // 2 + 6000 :])
    with pytest.raises(InputError, match=f"{file.name} is damaged"):
        prepared(files | {"trajectories": [file]}, tmp_path / "city", local)
    assert file.name not in str([local.client.get_worker_logs(), local.client.get_scheduler_logs()])


def test_workers_with_other_code_or_without_the_files_are_refused(local, tmp_path, monkeypatch):
    with pytest.raises(InputError, match="do not see"):
        local.check_they_see([tmp_path, tmp_path / "absent"])
    monkeypatch.setattr(workers, "digest", lambda *_: "another version")
    with pytest.raises(InputError, match="another version"), workers.start_workers(local.client.scheduler.address):
        pass


@pytest.mark.parametrize("name", ["spill", "thin"])
def test_a_worker_killed_part_way_changes_nothing(local, files, whole, tmp_path, monkeypatch, name):
    """It is killed holding a task that has written its files but not reported, so that task runs twice."""
    task, victim = getattr(run, name), tmp_path / "victim"

    def dying(job, item):
        result = task(job, item)
        if item.number == 1 and not victim.exists():
            victim.write_text(str(os.getpid()))
            os.kill(os.getpid(), signal.SIGTERM if os.name == "nt" else signal.SIGKILL)
        return result

    monkeypatch.setattr(run, name, dying)
    local.client.wait_for_workers(2)
    pids = set(local.client.run(os.getpid).values())
    city = prepared(files, tmp_path / "city", local, paths=True).city
    assert int(victim.read_text()) in pids - set(local.client.run(os.getpid).values())
    assert_same_exposure(city, whole.city, SETTINGS)


def test_a_scheduler_that_does_not_answer_gets_a_plain_message(local, monkeypatch):
    def timed_out(*_, **__):
        raise OSError("Timed out trying to connect")

    monkeypatch.setattr("distributed.Client", timed_out)
    with pytest.raises(InputError, match="No Dask scheduler"), workers.start_workers(local.client.scheduler.address):
        pass


@pytest.mark.parametrize("changed", ["model/records.py", "storage/prepared_city.py", "kernel.py"])
def test_a_worker_that_differs_in_any_part_of_the_package_is_another_version(changed, tmp_path, monkeypatch):
    ours, ignored = workers.code_digest(), shutil.ignore_patterns("__pycache__")
    theirs = shutil.copytree(Path(workers.__file__).parents[1], tmp_path / "planner", ignore=ignored)
    monkeypatch.setattr(workers, "__file__", str(theirs / "prepare" / "workers.py"))
    assert workers.code_digest() == ours
    (theirs / changed).write_text("CHANGED = True\n")
    assert workers.code_digest() != ours
