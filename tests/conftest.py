import gc
import os
import subprocess
import sys

import pytest

from planner.home import CACHE_VARIABLE, DATA_VARIABLE, HOME, PROOF_VARIABLE, TILES_VARIABLE
from planner.kernel import awaits_compiling
from planner.solvers.best import effort
from planner.solvers.best.search.chains import sweep
from planner.storage import city_folder
from tests.support import tune

FULL_EFFORT_S = effort.EFFORT.default_s
# As in the app: compiling and importing make many objects and next to no garbage.
gc.set_threshold(50_000)
# Two halves of about equal work, which between them compile nearly every kernel.
COMPILING = (
    "from planner.solvers import registry; registry.warm_up('best', 'disjoint')",
    """import tempfile, planner, planner.cli
from planner.solvers import levelling, registry
levelling.warm_up(), registry.warm_up("ra", "disjoint"), registry.warm_up("topk", "disjoint")
planner.plan_summary(planner.solve(planner.build_problem(planner.load_city("new-york"), weeks=4), "pdg"))
with tempfile.TemporaryDirectory() as out:
    planner.cli.main(["prepare", "--city", "tests/samples/city-v1", "--out", f"{out}/city", "--json"])""",
)


def pytest_xdist_setupnodes():
    """On a new machine, each worker and each server would otherwise compile the same kernels at the same time."""
    if awaits_compiling(sweep):
        commands = [[sys.executable, "-c", f"import gc; gc.disable()\n{script}"] for script in COMPILING]
        for process in [subprocess.Popen(command, cwd=HOME, stdout=subprocess.DEVNULL) for command in commands]:
            process.wait()


@pytest.fixture(scope="session", autouse=True)
def bundled_cities_read_once():
    """A city is frozen, so tests can share one. The files of any other may change between two readings."""
    read, bundled = city_folder.read_city, {}

    def read_city(trajectories, *others):
        if not (trajectories and trajectories[0].is_relative_to(HOME / "data")):
            return read(trajectories, *others)
        if trajectories[0] not in bundled:
            bundled[trajectories[0]] = read(trajectories, *others)
        return bundled[trajectories[0]]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(city_folder, "read_city", read_city)
        yield


@pytest.fixture(scope="session", autouse=True)
def data_folder(tmp_path_factory):
    """No test, nor any server that one starts, may touch the user's own projects or ask another host for tiles."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv(DATA_VARIABLE, str(tmp_path_factory.mktemp("projects")))
        patch.setenv(CACHE_VARIABLE, str(tmp_path_factory.mktemp("cache")))
        patch.setenv(TILES_VARIABLE, "off")
        patch.setenv(PROOF_VARIABLE, "0")  # it would take the cores from the other tests
        yield os.environ[DATA_VARIABLE]


@pytest.fixture(autouse=True)
def own_main_module(monkeypatch):
    """Streamlit leaves its script as `__main__`, which a later test's worker processes would then run."""
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])


@pytest.fixture(scope="session", autouse=True)
def light_effort():
    """Most tests need a lawful plan and a valid bound, which `best` must give with any effort."""
    with pytest.MonkeyPatch.context() as patch:
        tune(patch, effort, "EFFORT", default_s=FULL_EFFORT_S / 30)
        yield


@pytest.fixture
def full_effort(monkeypatch):
    """For a test of how good the plan or the bound is."""
    tune(monkeypatch, effort, "EFFORT", default_s=FULL_EFFORT_S)
