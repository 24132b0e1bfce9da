"""A visitor's workspace, without a browser."""

import threading
from dataclasses import replace

import pytest

from planner.allocation.evaluation import evaluate_lines
from planner.analysis.plan_analysis import PlanAnalysis
from planner.inputs.city import Loaded
from planner.inputs.read_options import ReadOptions
from planner.inputs.tables.source import Upload
from planner.inputs.templates import TEMPLATES
from planner.model.errors import InputError
from planner.model.product import Product
from planner.model.rules import Lock
from planner.planning.ready_products import ready_products
from planner.storage import kept_city
from planner.storage.scenario import scenario_json
from planner.ui.state import cached_city, city_work
from planner.ui.state.job import Job
from planner.ui.state.snapshot import MOST_SAVED
from planner.ui.state.workspace import OWN_FILES, Workspace
from tests.support import random_city


@pytest.fixture
def workspace():
    made = Workspace("1", lambda seed: cached_city.CachedCity(Loaded(random_city(int(seed)), ())))
    made.work.set_campaign(False)
    made.work.change(solver="celf")
    return made


def solved(work):
    work.solve()
    if work.job:
        work.job.wait(300)
        assert not work.job.error
    work.collect()
    return work.shown


def upload(workspace, kind, text=None):
    files = (Upload(f"{kind}.csv", (text or TEMPLATES[kind]).encode()),)
    workspace.give(workspace.uploads.with_files(kind, files))
    workspace.read_uploads()


def test_a_quick_plan_comes_first_and_the_check_last(workspace):
    workspace.work.change(solver="best")
    solved(workspace.work)
    stages = [
        (each.stage, each.analysis.plan.solver, each.analysis.expected_share is None)
        for each in workspace.work.job.results
    ]
    assert stages == [("quick", "celf", True), ("unchecked", "best", True), ("final", "best", False)]


def test_an_edit_has_provisional_figures_which_no_later_edit_starts_from(workspace, monkeypatch):
    work = workspace.work
    work.change(solver="best")
    first = solved(work)
    work.edit(0, demand="35%")
    work.solve()
    work.job.wait(300)
    assert [each.stage for each in work.job.results] == ["quick", "unchecked", "final"]
    del work.job.results[1:]  # as if the next edit came before them
    work.collect()
    starts = []
    monkeypatch.setattr(city_work, "plan_stages", lambda problem, setup, before, *_: starts.append(before) or ())
    work.edit(0, demand="36%")
    assert solved(work).stage == "quick"
    assert starts == [first]


def test_a_changed_demand_builds_no_exposure_and_an_old_one_needs_no_solve(workspace, monkeypatch):
    work = workspace.work
    first = solved(work)
    monkeypatch.setattr(kept_city, "build_exposure", None)
    work.edit(0, demand="40%")
    second = solved(work)
    assert second.analysis.plan.cost > first.analysis.plan.cost
    assert work.previous is first
    work.edit(0, demand="30%")
    assert solved(work) is first
    assert work.job is None


def test_the_cache_of_plans_is_bounded(workspace):
    work = workspace.work
    first = solved(work)
    for percent in range(1, 10):
        work.edit(0, demand=f"{percent}%")
        solved(work)
    work.edit(0, demand="30%")
    assert solved(work) is not first


def test_a_faulty_product_is_kept_as_typed_and_blocks_solving(workspace):
    work = workspace.work
    work.edit(0, demand="-4")
    with pytest.raises(InputError, match="negative demand"):
        work.solve()
    assert work.product_rows[0].demand == "-4"
    work.edit(0, demand="1,250")
    assert work.problem().products[0].demand == 1250


def test_locks_follow_a_renamed_product_and_go_with_a_removed_one(workspace):
    work = workspace.work
    work.change_rules(locks=(Lock("Beer", "b1"), Lock("News", "b2")))
    work.edit(0, name="News")
    work.edit(0, name="Ale")
    assert work.setup.locks == (Lock("Ale", "b1"), Lock("News", "b2"))
    work.set_product_rows(work.product_rows[:2])
    assert work.setup.locks == (Lock("Ale", "b1"),)


def test_a_lock_that_clashes_is_refused_and_the_rest_kept(workspace):
    workspace.work.change_rules(locks=(Lock("Beer", "b1"),))
    with pytest.raises(InputError, match="given to both"):
        workspace.work.change_rules(locks=(Lock("Beer", "b1"), Lock("News", "b1")))
    assert workspace.work.setup.locks == (Lock("Beer", "b1"),)


def test_a_failed_upload_loses_nothing_and_can_be_corrected(workspace):
    upload(workspace, "trajectories")
    workspace.work.set_products([Product("Mine", 1)])
    before = workspace.work
    upload(workspace, "billboards", "billboard_id,q,r\nB1,40.758,-73.9856\nB2,40.7527,-73.9773\n")
    assert workspace.upload_error
    assert workspace.work is before
    workspace.give(workspace.uploads.with_options("billboards", ReadOptions(columns=(("lat", "q"), ("lon", "r")))))
    workspace.read_uploads()
    assert (workspace.city, workspace.upload_error) == (OWN_FILES, None)
    assert workspace.work.city.panels.ids.tolist() == ["B1", "B2"]
    assert workspace.work.setup.products == (Product("Mine", 1),)


def test_starter_products_that_nobody_edited_follow_the_data(workspace):
    upload(workspace, "trajectories")
    upload(workspace, "people")
    assert workspace.work.setup.products == ready_products(workspace.work.problem().exposure)
    assert any(product.audience for product in workspace.work.setup.products)


def test_each_city_keeps_its_own_edits(workspace):
    workspace.work.edit(0, demand="12%")
    workspace.choose("2")
    assert workspace.work.product_rows[0].demand == "30%"
    workspace.choose("1")
    assert workspace.work.product_rows[0].demand == "12%"


def test_saving_never_overwrites_and_is_bounded(workspace):
    analysis = solved(workspace.work).analysis
    for number in range(MOST_SAVED):
        workspace.save(f"Plan {number}", analysis)
    with pytest.raises(InputError, match="already saved"):
        workspace.save("Plan 0", analysis)
    with pytest.raises(InputError, match="the most"):
        workspace.save("One more", analysis)


def test_a_saved_plan_comes_back_with_its_city_and_choices(workspace):
    first = solved(workspace.work)
    workspace.save("First", first.analysis)
    workspace.work.edit(0, demand="5%")
    workspace.choose("2")
    workspace.restore("First")
    assert (workspace.city, workspace.work.setup) == ("1", first.setup)
    assert solved(workspace.work).analysis.plan.keys is first.analysis.plan.keys


def test_a_scenario_whose_panels_are_absent_still_gives_its_products(workspace):
    workspace.work.set_products([Product("Tea", 1)])
    content = scenario_json(solved(workspace.work).analysis)
    upload(workspace, "trajectories")
    said = workspace.open_scenario(content, "tea.json")
    assert "other data" in said
    assert "only its products and settings" in said
    assert workspace.work.setup.products == (Product("Tea", 1),)


def test_a_stopped_job_keeps_what_it_had_made():
    go_on = threading.Event()

    def task(progress):
        yield 1
        go_on.wait(60)
        progress(0.5, "Second")
        yield 2

    job = Job(task)
    job.wait(60, results=1)
    job.stop()
    go_on.set()
    job.wait(60)
    assert (job.results, job.running, job.error) == ([1], False, "")


def test_a_job_that_fails_says_why(workspace):
    job = Job(lambda _: [replace(workspace.work.problem(), budget=-1)])
    job.wait(60)
    assert "total budget is -1" in job.error


def test_a_plan_from_outside_can_be_undone_or_solved_over(workspace):
    work = workspace.work
    mine = work.setup
    work.adopt(
        PlanAnalysis(evaluate_lines(replace(work.problem(), products=(Product("Tea", 1),)), [Lock("Tea", "b1")]))
    )
    assert solved(work).analysis.plan.solver == "given"
    work.solve(again=True)
    assert solved(work).analysis.plan.solver == "best"
    assert work.can_undo
    work.undo()
    assert (work.setup, work.product_rows[0].name, work.can_undo) == (mine, "Beer", False)
