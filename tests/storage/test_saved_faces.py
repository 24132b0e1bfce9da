"""A scenario keeps its faces, and finds them again when their ids have changed."""

import json

import pandas as pd
import pytest

import planner
from planner.analysis.plan_analysis import PlanAnalysis
from planner.exposure.build import build_exposure
from planner.storage.scenario import read_scenario, reopen, scenario_json
from tests.grid.grids import problem_for, scattered


@pytest.fixture
def saved(tmp_path):
    """The grid, a plan on it with a lock and an exclusion, and its scenario."""
    file = scattered(tmp_path, faces=12)
    rules = {"locks": [planner.Lock("All", "U3")], "exclusions": planner.Exclusions(("U5",))}
    plan = planner.solve(problem_for(file, [planner.Product("All", "6%")], **rules), "celf", bound=True)
    return pd.read_csv(file), plan, scenario_json(PlanAnalysis(plan))


def reopened(content, grid, folder):
    grid.to_csv(folder / "now.csv", index=False)
    scenario = read_scenario(content, "saved.json")
    city = scenario.setup.applied_to(planner.read_city(billboards=folder / "now.csv"))
    return reopen(scenario, build_exposure(city, scenario.setup.exposure)).plan


def sites(plan):
    return sorted(planner.plan_table(plan)["lat"])


def test_faces_locks_and_exclusions_follow_the_face_when_ids_pass_to_others(saved, tmp_path):
    grid, plan, content = saved
    again = reopened(content, grid.assign(**{"Unit #": [f"U{(n + 1) % 12}" for n in range(12)]}), tmp_path)
    assert (sites(again), again.cost) == (sites(plan), plan.cost)
    assert (again.problem.locks[0].billboard_id, again.problem.exclusions.panels) == ("U4", ("U6",))


def test_a_face_that_has_gone_is_named_and_the_saved_figures_are_given(saved, tmp_path):
    grid, plan, content = saved
    again = reopened(content, grid.drop(index=3), tmp_path)
    assert (again.cost, again.problem.locks, again.lower_bound) == (plan.cost - 1000, (), None)
    assert again.notes[0].endswith("U3.")
    assert f"As saved, this plan cost ${plan.cost:,.0f}" in again.notes[1]


def test_a_locked_face_that_is_no_longer_on_sale_is_unlocked_and_named(saved, tmp_path):
    grid, plan, content = saved
    with pytest.warns(UserWarning, match="Marked as unavailable"):
        again = reopened(content, grid.assign(Status=["Sold" if n == 3 else "Available" for n in range(12)]), tmp_path)
    assert (sites(again), again.problem.locks) == (sites(plan), ())
    assert again.notes[0] == "These faces are no longer on sale, so they are unlocked: U3."
    assert any("U3" in str(violation) for violation in again.violations)


def test_a_proof_outlives_a_change_of_reading_only_with_a_label(saved, tmp_path, monkeypatch):
    grid, plan, content = saved
    noted = grid.assign(Remarks="lit")
    assert reopened(content, noted, tmp_path).lower_bound is None, "the same readers, so these are other files"
    monkeypatch.setattr("planner.storage.scenario._readers", lambda: "a later release")
    again = reopened(content, noted, tmp_path)
    assert (again.lower_bound, "when this plan was saved" in again.bound_refers_to) == (plan.lower_bound, True)
    assert reopened(content, grid, tmp_path).bound_refers_to == plan.bound_refers_to


def test_only_the_faces_that_it_names_are_stored(saved):
    _, plan, content = saved
    stored = {face["billboard_id"] for face in json.loads(content)["faces"]}
    assert stored == {*planner.plan_table(plan)["billboard_id"], "U5"}
