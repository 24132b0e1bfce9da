import re
from dataclasses import replace

import numpy as np
import pytest

from planner.allocation.evaluation import evaluate_lines
from planner.allocation.reduction import reduce
from planner.analysis.shortfalls import shortfalls
from planner.model.product import Product
from planner.model.ranking import MET
from planner.model.rules import Exclusions, Lock
from planner.planning.on_sample import solve
from planner.solvers.contract import Options
from tests.support import every_plan, problem_of, random_problem

# Four slots at a price of 1, each sure to reach one person. Nobody passes a slot for the fifth person.
ONE_EACH, EVERYONE = np.eye(4, 5), ["a"] * 5


def explained(*products, solver="celf", **fields):
    return shortfalls(solve(problem_of(ONE_EACH, EVERYONE, products, **fields), solver, Options()))


def test_a_complete_plan_needs_no_excuse():
    assert explained(Product("Tea", 4)) == ()


def test_a_demand_above_all_panels_says_what_they_reach():
    (short,) = explained(Product("Tea", 5))
    assert (short.cause, short.impossible) == ("unattainable", True)
    assert "above the 4 (80.0% of its audience) that all faces together" in short.message


def test_exclusions_are_named_when_they_lower_what_can_be_reached():
    (short,) = explained(Product("Tea", 4), exclusions=Exclusions(panels=("b0",)))
    assert "above the 3 (60.0% of its audience) that all the slots that are not excluded" in short.message


@pytest.mark.parametrize(
    ("limits", "total", "cause", "extra"),
    [({"budget": 1.5}, None, "budget", 1.5), ({"max_slots": 1}, None, "slot cap", 2), ({}, 2.0, "total budget", 1)],
)
def test_a_limit_that_ran_out_is_named_with_what_more_would_do(limits, total, cause, extra):
    (short,) = explained(Product("Tea", 3, **limits), budget=total)
    assert (short.cause, short.extra, short.impossible) == (cause, extra, True)


def test_a_total_budget_that_another_product_spent_proves_nothing():
    (short,) = explained(Product("Tea", 2), Product("Jam", 2), budget=3.0, solver="topk")
    assert (short.cause, short.impossible) == ("total budget", False)


def test_the_products_that_took_its_slots_are_named():
    (short,) = explained(Product("Tea", 3), Product("Jam", 2), solver="topk")
    assert (short.product, short.cause, short.rivals, short.impossible) == ("Jam", "competition", ("Tea",), False)
    assert "impossible" not in short.message.lower()


def test_a_given_plan_that_simply_buys_too_little():
    plan = evaluate_lines(problem_of(ONE_EACH, EVERYONE, [Product("Tea", 3)]), [Lock("Tea", "b0")])
    (short,) = shortfalls(plan)
    assert (short.cause, short.extra) == ("stopped short", 2)


@pytest.mark.parametrize("seed", range(25))
def test_impossible_is_said_only_when_no_plan_meets_the_demand(seed):
    draw = np.random.default_rng(seed)
    dense = draw.choice([0, 0, 0.3, 0.6, 1.0], (6, 5))
    dense[:, 0] = 0.2
    products = [
        Product(name, draw.uniform(1.5, 5), budget=draw.integers(1, 4), max_slots=draw.integers(1, 4)) for name in "AB"
    ]
    problem = problem_of(dense, EVERYONE, products)
    plan = solve(problem, "celf", Options())
    most = every_plan(reduce(problem).instance)[1].max(axis=0)
    found = shortfalls(plan)
    assert [short.product for short in found] == [each.product for each in plan.products if not each.satisfied]
    for short in found:
        number = "AB".index(short.product)
        assert not short.impossible or most[number] < problem.demands[number] * MET


def test_the_extra_budget_is_enough():
    problem = problem_of(np.random.default_rng(1).uniform(0, 0.3, (12, 5)), EVERYONE, [Product("Tea", 3, budget=2)])
    (short,) = shortfalls(solve(problem, "celf", Options()))
    richer = replace(problem, products=(Product("Tea", 3, budget=2 + short.extra),))
    assert solve(richer, "celf", Options()).complete


def test_a_robust_plan_that_only_the_sample_calls_enough():
    plain = solve(random_problem(1, products=[Product("Tea", "30%")]), "celf", Options())
    problem = replace(plain.problem, products=(Product("Tea", "30%", budget=plain.cost * 1.01),))
    plan = solve(problem, "celf", Options())
    unmet = replace(plan.products[0], satisfied=False, expected_influence=12.0)
    (short,) = shortfalls(replace(plan, robust=True, products=(unmet,)))
    assert (short.cause, short.impossible) == ("expected reach", False)
    assert re.search(r"expected to reach only 12 of .* Its budget of .* is spent", short.message)
