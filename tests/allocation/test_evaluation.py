import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planner.allocation.evaluation import evaluate, evaluate_lines
from planner.model.product import Product
from planner.model.rules import Exclusions, Lock
from tests.support import problem_of, random_problem


def test_the_papers_example_1():
    dense = [[0.6, 0.2, 0, 0], [0, 0.4, 0, 0], [0.4, 0, 0, 0.3], [0.4, 0, 0, 0.5]]
    problem = problem_of(dense, "abcd", [Product(tag, 0.6, tag) for tag in "abcd"], sharing="common")
    plan = evaluate_lines(problem, [Lock("", f"b{slot}") for slot in range(4)])
    assert [result.influence for result in plan.products] == pytest.approx([0.856, 0.52, 0, 0.65])
    assert (plan.satisfied, plan.cost, sum(result.cost for result in plan.products)) == (2, 4, 4)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.integers(0, 5), st.integers(0, 10**6))
def test_influence_is_monotone_and_submodular(city, seed):
    problem, draw = random_problem(city, sharing="common"), np.random.default_rng(seed)
    extra, *keys = draw.permutation(problem.exposure.keys)
    few, many = sorted(draw.integers(0, len(keys), 2))

    def influence(keys):
        plan = evaluate(problem, np.array(keys, dtype=np.int64), np.zeros(len(keys), dtype=np.int32))
        return np.array([result.influence for result in plan.products])

    early, late = (influence([*keys[:count], extra]) - influence(keys[:count]) for count in (few, many))
    assert (influence(keys[:many]) >= influence(keys[:few]) - 1e-9).all()
    assert (late >= -1e-9).all()
    assert (early >= late - 1e-9).all()


def test_slots_that_nobody_passes_are_still_paid_for():
    problem = random_problem(0)
    plan = evaluate_lines(problem, [Lock("Beer", "b3")])
    assert len(plan.rows_by_owner[0]) < plan.slots == 24
    assert plan.cost == pytest.approx(problem.city.panels.rate[3])


def test_a_file_that_names_no_products_serves_them_all():
    plan = evaluate_lines(random_problem(0), [Lock("", "b0")])
    assert plan.problem.sharing == "common"
    assert all(result.influence > 0 for result in plan.products)


def test_a_plan_from_outside_reports_what_it_breaks():
    problem = random_problem(
        0,
        products=[Product("Tea", 1, budget=300, max_slots=3)],
        budget=400,
        locks=[Lock("Tea", "b2", "daily", "08:00", "09:00")],
        exclusions=Exclusions(hours=(1, 2)),
    )
    faults = " ".join(evaluate_lines(problem, [Lock("Tea", "b1")]).violations)
    for words in ("budget of 300", "cap of 3", "total budget of 400", "does not buy: 1", "plan buys: 2"):
        assert words in faults
