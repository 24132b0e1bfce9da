"""The proof, the price of reach, the breakdowns and the savings of a plan."""

import math
from dataclasses import replace

import numpy as np
import pytest

from planner.allocation.evaluation import evaluate, evaluate_lines
from planner.analysis.attainable import attainable_reach, audience_choices
from planner.analysis.breakdown import panel_changes, panel_slots, runs, spend_by_daypart, spend_by_format
from planner.analysis.price_of_reach import reach_curve
from planner.analysis.proof import gap, proof_sentence
from planner.analysis.savings import same_reach, saving, saving_sentence
from planner.exposure.build import build_exposure
from planner.model.people import People
from planner.model.problem import Problem
from planner.model.product import Product
from planner.model.rules import Exclusions, Lock
from planner.model.settings import ExposureSettings
from planner.planning.bound import with_bound
from planner.planning.on_sample import solve
from planner.solvers.contract import Options
from tests.support import problem_of, random_city, random_problem, texts


@pytest.fixture(scope="module")
def plan():
    return solve(random_problem(1), "celf", Options())


@pytest.mark.parametrize(
    ("bound", "sentence"),
    [
        (None, ""),
        (1000.9, "Within 4% of the cheapest possible plan (at least $1,000)."),
        (1040.0, "This is the cheapest possible plan."),
        (math.inf, "It is proven impossible to meet every demand with these faces and limits."),
    ],
)
def test_the_proof_rounds_so_that_it_stays_true(plan, bound, sentence):
    assert proof_sentence(replace(plan, cost=1040.0, lower_bound=bound)) == sentence


def test_any_solvers_plan_can_get_a_bound_and_locked_slots_count_in_it():
    problem = random_problem(2, locks=[Lock("Beer", "b3")])
    proven = with_bound(solve(problem, "topk", Options()), Options())
    assert problem.city.panels.rate[3] < proven.lower_bound <= solve(problem, "best", Options()).cost
    assert gap(proven) == pytest.approx(proven.cost / proven.lower_bound - 1)


def test_a_plan_that_misses_a_demand_claims_no_gap():
    short = with_bound(evaluate_lines(random_problem(2), [Lock("Beer", "b3", "", "08:00", "09:00")]), Options())
    assert gap(short) is None
    assert proof_sentence(short).startswith("No plan can meet every demand for less than")


def test_the_curve_by_hand():
    """The slots reach 2, 1 and 0.5 people for 1 each, so a point of a 4-person audience costs 0.02, 0.04, 0.08."""
    problem = problem_of([[1, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 0.5]], ["a"] * 4, [Product("Tea", 1)])
    curve = reach_curve(solve(problem, "celf", Options()), 0)
    assert curve["reach_percent"].tolist() == [0, 50, 75, 87.5]
    assert curve["cost"].tolist() == [0, 1, 2, 3]
    assert curve["cost_of_next_point"][:3].tolist() == pytest.approx([0.02, 0.04, 0.08])


def test_the_curve_leaves_other_products_their_slots():
    problem = problem_of(np.eye(3), ["a"] * 3, [Product("Tea", 1), Product("Jam", 1)])
    assert reach_curve(solve(problem, "celf", Options()), 0)["reach"].max() == 2


def test_spend_adds_up_to_the_cost(plan):
    costs = [each.cost for each in plan.products]
    assert spend_by_daypart(plan).sum().tolist() == pytest.approx(costs)
    assert spend_by_format(plan).sum().tolist() == pytest.approx(costs)


def test_a_whole_day_slot_is_split_over_the_dayparts_by_its_hours():
    city = random_city(1)
    problem = Problem(build_exposure(city, ExposureSettings(slot_minutes=1440)), city.products)
    spend = spend_by_daypart(evaluate_lines(problem, [Lock("Beer", "b0")]))[0]
    assert (spend / city.panels.rate[0] * 24).tolist() == pytest.approx([6, 4, 5, 4, 5])


def test_runs_merge_adjoining_slots_of_one_product_on_one_panel(plan):
    lines = [
        Lock("Beer", "b0", "", "08:00", "11:00"),
        Lock("News", "b0", "", "11:00", "12:00"),
        Lock("Beer", "b0", "", "23:00", "24:00"),
        Lock("Beer", "b1", "", "00:00", "01:00"),
    ]
    assert runs(evaluate_lines(plan.problem, lines))["slots"].tolist() == [3, 1, 1, 1]


@pytest.mark.parametrize("panel", [0, 1])
def test_a_slots_contribution_is_what_the_evaluator_loses_without_it(panel):
    """Panel 0 has p = 1, whose factor cannot be divided out."""
    problem = random_problem(3)
    whole = evaluate_lines(problem, [Lock("Beer", name) for name in ("b0", "b1", "b2")])
    keys = whole.keys[problem.exposure.inventory.panel(whole.keys) == panel]
    without = [evaluate(problem, whole.keys[whole.keys != key], whole.owner[1:]).products[0].influence for key in keys]
    lost = whole.products[0].influence - np.array(without)
    assert lost.max() > 0
    assert panel_slots(whole, panel)["contribution"].tolist() == pytest.approx(lost.tolist(), abs=1e-9)


def test_panels_added_dropped_and_changed(plan):
    before = evaluate_lines(plan.problem, [Lock("Beer", "b0"), Lock("Beer", "b1"), Lock("Beer", "b2")])
    after = evaluate_lines(
        plan.problem, [Lock("Beer", "b0"), Lock("Beer", "b1", "", "08:00", "09:00"), Lock("Beer", "b3")]
    )
    changes = panel_changes(before, after).set_index("billboard_id")["change"]
    assert changes.to_dict() == {"b1": "changed", "b2": "dropped", "b3": "added"}


def test_the_same_reach_for_less(plan):
    proposal = evaluate_lines(plan.problem, [Lock("Beer", "b1"), Lock("Shoes", "b2"), Lock("News", "b3")])
    matched = same_reach(proposal, Options())
    assert all(
        new.influence >= old.influence - 1e-6 for new, old in zip(matched.products, proposal.products, strict=True)
    )
    assert saving(proposal, matched) == pytest.approx(proposal.cost - matched.cost)
    assert "a saving of" in saving_sentence(proposal, matched)
    assert saving_sentence(matched, proposal) == "No cheaper plan with the same reach was found."


def test_outlooks_give_size_and_attainable_reach_before_solving():
    exposure = problem_of(np.eye(2, 4) * 0.5, ["a", "a|b", "b", "b"], [Product("x", 1)]).exposure
    wanted = [Product("Tea", "25%", "a"), Product("Tea", 1, "b")]
    first, second = attainable_reach(exposure, wanted, Exclusions(panels=("b0",)))
    assert (first.audience_size, first.demand, first.attainable, first.doubt) == (2, 0.5, 0.5, "Only 2 sampled people")
    assert second.doubt == "Demand is above what all the faces can give"


def test_a_column_that_tells_people_apart_is_not_offered():
    columns = {
        "email": texts(f"p{n}@example.org" for n in range(30)),
        "age": texts(str(20 + n) for n in range(30)),
        "gender": texts(["female", "male", "male"] * 10),
    }
    choices = audience_choices(People(texts(map(str, range(30))), attributes=columns))
    assert [str(clause) for clause in choices.values()] == ["age=20..49", "gender=male|female"]
