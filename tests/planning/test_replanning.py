"""An edit starts from the last plan."""

from dataclasses import replace

import pytest

import planner
from planner.planning import robust
from planner.planning.pipeline import make_plan
from planner.solvers.contract import Options


@pytest.fixture(scope="module")
def last():
    return planner.solve(planner.build_problem(planner.load_city("new-york"), weeks=4), robust=True)


@pytest.fixture
def trials(monkeypatch):
    """A line for each cross-validation that is run."""
    runs, real = [], robust.cross_validate
    monkeypatch.setattr(robust, "cross_validate", lambda *given, **more: runs.append(1) or real(*given, **more))
    return runs


def edited(last, factor, solver="best"):
    first, *others = last.problem.products
    problem = replace(last.problem, products=(replace(first, demand=last.products[0].demand * factor), *others))
    return make_plan(problem, solver, Options(), robust=True, last=last)


def test_a_small_edit_is_not_calibrated_again_and_leaves_most_of_the_others_faces(last, trials):
    plan = edited(last, 1.1)
    before, after = (
        {*zip(each.keys[each.owner > 0], each.owner[each.owner > 0], strict=True)} for each in (last, plan)
    )
    assert (plan.complete, trials) == (True, [])
    assert plan.products[0].expected_influence >= 1.1 * last.products[0].demand
    assert len(before & after) >= 0.8 * len(before)
    assert 0 < plan.lower_bound <= plan.cost


def test_a_large_edit_is_calibrated_again(last, trials):
    plan = edited(last, 0.4)
    assert (plan.complete, bool(trials)) == (True, True)
    assert plan.products[0].cost < 0.7 * last.products[0].cost


def test_products_keep_their_faces_by_name_when_one_is_removed(last):
    plan = make_plan(
        replace(last.problem, products=last.problem.products[1:]), "best", Options(), robust=True, last=last
    )
    assert plan.complete
    assert plan.cost <= 1.05 * (last.cost - last.products[0].cost)
