"""The proof that goes on while a plan is read."""

import threading
import time
from dataclasses import replace

import pytest

from planner.analysis.plan_analysis import PlanAnalysis
from planner.home import PROOF_VARIABLE
from planner.inputs.city import Loaded
from planner.planning.pipeline import make_plan
from planner.solvers.contract import Options
from planner.ui.state import job, proving
from planner.ui.state.cached_city import CachedCity
from planner.ui.state.job import Job
from planner.ui.state.proving import Proving
from planner.ui.state.workspace import Workspace
from tests.forecast.markets import sample
from tests.support import random_city
from tests.ui.test_state import solved


@pytest.fixture(autouse=True)
def idle_server(monkeypatch):
    monkeypatch.setenv(PROOF_VARIABLE, "1")
    monkeypatch.setattr(job, "_running", set())


def loosely_proven(plan, **fields):
    return Proving(PlanAnalysis(replace(plan, solver="best", lower_bound=1.0, **fields), Options()))


def finished(going):
    going.go_on()
    going._job.wait(300)
    assert not going._job.error
    return going


@pytest.fixture
def endless(monkeypatch):
    """A search that ends only when it is stopped."""

    def search(plan, options, seconds):
        while True:
            options.report(0, "Searching")
            time.sleep(0.01)

    monkeypatch.setattr(proving, "searched_further", search)


@pytest.mark.parametrize("robust", [False, True])
def test_the_bound_rises_and_the_plan_stays(robust):
    plan = make_plan(sample(0), "best", Options(), robust)
    going = finished(loosely_proven(plan))
    proven = going.analysis.plan
    assert 1 < proven.lower_bound <= plan.cost
    assert (proven.keys is plan.keys, proven.cost, going.pending) == (True, plan.cost, False)


def test_a_cheaper_plan_is_offered_and_not_swapped_in():
    dear = make_plan(sample(0), "random", Options())
    going = finished(loosely_proven(dear))
    assert going.analysis.plan.keys is dear.keys
    assert going.better.complete
    assert going.analysis.plan.lower_bound <= going.better.cost < dear.cost


def test_nothing_goes_on_for_a_plan_that_is_proven_or_where_it_is_turned_off(monkeypatch):
    plan = make_plan(sample(0), "pdg", Options())
    assert loosely_proven(plan).pending
    assert not loosely_proven(plan, robust=True).pending, "its calibrated demands are not known"
    assert not Proving(PlanAnalysis(replace(plan, solver="best", lower_bound=plan.cost), Options())).pending
    monkeypatch.setenv(PROOF_VARIABLE, "0")
    assert not loosely_proven(plan).pending


def test_it_gives_way_to_any_other_work_and_then_goes_on(endless):
    going, release = loosely_proven(make_plan(sample(0), "pdg", Options())), threading.Event()
    going.go_on()
    first, other = going._job, Job(lambda progress: [release.wait(300)])
    first.wait(300)
    going.go_on()
    assert (first.stopped, going._job, going.pending) == (True, first, True)
    release.set()
    other.wait(300)
    going.go_on()
    assert going._job.running
    going.stop()
    going._job.wait(300)


@pytest.mark.parametrize("leave", [lambda work: work.edit(0, demand="41%"), lambda work: work.close()])
def test_an_edit_or_a_closed_tab_stops_it(endless, leave):
    work = Workspace("town", lambda _: CachedCity(Loaded(random_city(1), ()))).work
    work.set_campaign(False)
    shown = solved(work)
    going = vars(shown)["proving"] = loosely_proven(shown.analysis.plan, robust=False)
    going.go_on()
    leave(work)
    going._job.wait(300)
    assert going._job.stopped
