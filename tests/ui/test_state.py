"""A visitor's workspace, without a browser."""

import threading
from dataclasses import replace

import pytest

from planner.allocation.evaluation import evaluate_lines
from planner.analysis.plan_analysis import Review
from planner.inputs.city import Loaded
from planner.inputs.read_options import ReadOptions
from planner.inputs.tables.source import Upload
from planner.inputs.templates import TEMPLATES
from planner.model.errors import InputError
from planner.model.product import Product
from planner.model.rules import Lock
from planner.storage.scenario import scenario_json
from planner.ui.state import market
from planner.ui.state.job import Job
from planner.ui.state.workspace import MOST_SAVED, OWN_FILES, Workspace
from tests.support import random_city


@pytest.fixture
def workspace():
    made = Workspace("1", lambda seed: market.Market(Loaded(random_city(int(seed)), ())))
    made.desk.change(solver="celf")
    return made


def solved(desk):
    desk.solve()
    if desk.job:
        desk.job.wait(300)
        assert not desk.job.error
    desk.collect()
    return desk.shown


def upload(workspace, kind, text=None):
    files = (Upload(f"{kind}.csv", (text or TEMPLATES[kind]).encode()),)
    workspace.give(workspace.uploads.with_files(kind, files))
    workspace.read_uploads()


def test_a_quick_plan_comes_first_and_the_check_last(workspace):
    workspace.desk.change(solver="best")
    solved(workspace.desk)
    stages = [
        (each.stage, each.review.plan.solver, each.review.expected_share is None) for each in workspace.desk.job.results
    ]
    assert stages == [("draft", "celf", True), ("unchecked", "best", True), ("final", "best", False)]


def test_a_changed_demand_builds_no_exposure_and_an_old_one_needs_no_solve(workspace, monkeypatch):
    desk = workspace.desk
    first = solved(desk)
    monkeypatch.setattr(market, "build_exposure", None)
    desk.edit(0, demand="40%")
    second = solved(desk)
    assert second.review.plan.cost > first.review.plan.cost
    assert desk.previous is first
    desk.edit(0, demand="30%")
    assert solved(desk) is first
    assert desk.job is None


def test_the_cache_of_plans_is_bounded(workspace):
    desk = workspace.desk
    first = solved(desk)
    for percent in range(1, 10):
        desk.edit(0, demand=f"{percent}%")
        solved(desk)
    desk.edit(0, demand="30%")
    assert solved(desk) is not first


def test_a_faulty_product_is_kept_as_typed_and_blocks_solving(workspace):
    desk = workspace.desk
    desk.edit(0, demand="-4")
    with pytest.raises(InputError, match="negative demand"):
        desk.solve()
    assert desk.drafts[0].demand == "-4"
    desk.edit(0, demand="1,250")
    assert desk.problem().products[0].demand == 1250


def test_locks_follow_a_renamed_product_and_go_with_a_removed_one(workspace):
    desk = workspace.desk
    desk.change_rules(locks=(Lock("Beer", "b1"), Lock("News", "b2")))
    desk.edit(0, name="News")
    desk.edit(0, name="Ale")
    assert desk.setup.locks == (Lock("Ale", "b1"), Lock("News", "b2"))
    desk.set_drafts(desk.drafts[:2])
    assert desk.setup.locks == (Lock("Ale", "b1"),)


def test_a_lock_that_clashes_is_refused_and_the_rest_kept(workspace):
    workspace.desk.change_rules(locks=(Lock("Beer", "b1"),))
    with pytest.raises(InputError, match="given to both"):
        workspace.desk.change_rules(locks=(Lock("Beer", "b1"), Lock("News", "b1")))
    assert workspace.desk.setup.locks == (Lock("Beer", "b1"),)


def test_a_failed_upload_loses_nothing_and_can_be_corrected(workspace):
    upload(workspace, "trajectories")
    workspace.desk.set_products([Product("Mine", 1)])
    before = workspace.desk
    upload(workspace, "billboards", "billboard_id,q,r\nB1,40.758,-73.9856\nB2,40.7527,-73.9773\n")
    assert workspace.upload_error
    assert workspace.desk is before
    workspace.give(workspace.uploads.with_options("billboards", ReadOptions(columns=(("lat", "q"), ("lon", "r")))))
    workspace.read_uploads()
    assert (workspace.city, workspace.upload_error) == (OWN_FILES, None)
    assert workspace.desk.market.city.panels.ids.tolist() == ["B1", "B2"]
    assert workspace.desk.setup.products == (Product("Mine", 1),)


def test_starter_products_that_nobody_edited_follow_the_data(workspace):
    upload(workspace, "trajectories")
    upload(workspace, "people")
    assert workspace.desk.setup.products == workspace.desk.market.city.products
    assert any(product.audience for product in workspace.desk.setup.products)


def test_each_city_keeps_its_own_edits(workspace):
    workspace.desk.edit(0, demand="12%")
    workspace.choose("2")
    assert workspace.desk.drafts[0].demand == "30%"
    workspace.choose("1")
    assert workspace.desk.drafts[0].demand == "12%"


def test_saving_never_overwrites_and_is_bounded(workspace):
    review = solved(workspace.desk).review
    for number in range(MOST_SAVED):
        workspace.save(f"Plan {number}", review)
    with pytest.raises(InputError, match="already saved"):
        workspace.save("Plan 0", review)
    with pytest.raises(InputError, match="the most"):
        workspace.save("One more", review)


def test_a_saved_plan_comes_back_with_its_city_and_choices(workspace):
    first = solved(workspace.desk)
    workspace.save("First", first.review)
    workspace.desk.edit(0, demand="5%")
    workspace.choose("2")
    workspace.restore("First")
    assert (workspace.city, workspace.desk.setup) == ("1", first.setup)
    assert solved(workspace.desk).review.plan.keys is first.review.plan.keys


def test_a_scenario_whose_panels_are_absent_still_gives_its_products(workspace):
    workspace.desk.set_products([Product("Tea", 1)])
    content = scenario_json(solved(workspace.desk).review)
    upload(workspace, "trajectories")
    said = workspace.open_scenario(content, "tea.json")
    assert "other data" in said
    assert "only its products and settings" in said
    assert workspace.desk.setup.products == (Product("Tea", 1),)


def test_a_stopped_job_keeps_what_it_had_made():
    go_on = threading.Event()

    def work(progress):
        yield 1
        go_on.wait(60)
        progress(0.5, "Second")
        yield 2

    job = Job(work)
    job.wait(60, results=1)
    job.stop()
    go_on.set()
    job.wait(60)
    assert (job.results, job.running, job.error) == ([1], False, "")


def test_a_job_that_fails_says_why(workspace):
    job = Job(lambda _: [replace(workspace.desk.problem(), budget=-1)])
    job.wait(60)
    assert "total budget is -1" in job.error


def test_a_plan_from_outside_can_be_undone_or_solved_over(workspace):
    desk = workspace.desk
    mine = desk.setup
    desk.adopt(Review(evaluate_lines(replace(desk.problem(), products=(Product("Tea", 1),)), [Lock("Tea", "b1")])))
    assert solved(desk).review.plan.solver == "given"
    desk.solve(again=True)
    assert solved(desk).review.plan.solver == "best"
    assert desk.can_undo
    desk.undo()
    assert (desk.setup, desk.drafts[0].name, desk.can_undo) == (mine, "Beer", False)
