"""An edit starts from the last plan."""

from dataclasses import replace

import pytest

import planner
from planner.planning import robust
from planner.planning.pipeline import make_plan, provisional_plan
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


@pytest.mark.parametrize("factor", [0.7, 1.2])
def test_a_provisional_plan_meets_the_edit_and_moves_no_other_product(last, trials, factor):
    final = edited(last, factor)
    trials.clear()
    quick = provisional_plan(final.problem, Options(), last)
    assert (quick.complete, quick.validated, quick.violations, trials) == (True, True, (), [])
    assert (quick.cost > last.cost) == (factor > 1)
    assert quick.cost == pytest.approx(final.cost, rel=0.1)
    assert quick.keys[quick.owner > 0].tolist() == last.keys[last.owner > 0].tolist()


def test_a_provisional_plan_keeps_to_a_new_budget_and_needs_the_same_audiences(last):
    problem = last.problem
    poorer = provisional_plan(replace(problem, budget=last.cost / 2), Options(), last)
    assert 0 < poorer.cost <= last.cost / 2
    others = replace(problem, products=tuple(replace(each, audience="") for each in problem.products))
    assert provisional_plan(others, Options(), last) is None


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
