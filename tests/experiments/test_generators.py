from dataclasses import replace

import numpy as np
import pytest

from planner.experiments.generators import generate_products, shared_reach, with_paper_costs
from planner.model.problem import Problem
from planner.model.product import Product
from tests.support import problem_of, random_problem


def column(products, name):
    return np.array([getattr(product, name) for product in products])


def spans(ratios, low, high):
    """Whether the ratios fill this range and stay within it."""
    return low - 1e-3 <= ratios.min() < low + 0.03 and high - 0.03 < ratios.max() <= high + 1e-3


def dense_exposure(dense, interests):
    return problem_of(dense, interests, [Product("Any", 1)]).exposure


def test_the_papers_demands_budgets_and_costs_follow_its_formulas():
    exposure = random_problem(0).exposure
    exposure = with_paper_costs(replace(exposure, city=exposure.city.with_population(1e7)))
    products = generate_products(exposure, 200, 0.6, "paper")
    demand, budget = column(products, "demand"), column(products, "budget")
    assert spans(demand / (0.6 * exposure.own_influence.sum() / 200), 0.8, 1.2)
    assert spans(budget / demand, 0.9, 1.1)
    assert spans(exposure.cost / (exposure.own_influence / 10), 0.8, 1.1)
    assert (demand % 1 == 0).all()
    assert (budget % 1 == 0).all()
    assert "Prices are modelled, not a vendor's." in exposure.city.caveats


def test_shared_reach_counts_a_person_once_and_gives_a_slot_to_one_product():
    exposure = dense_exposure([[0.5, 0], [0.5, 0], [0, 1], [0, 0.5]], ["bar", "gym"])
    assert shared_reach(exposure, ["bar", "gym"]) == pytest.approx([0.75, 1])
    assert shared_reach(exposure, ["bar", "bar"]) == pytest.approx([0.5, 0.5])


def test_attainable_demands_fit_the_shared_reach_up_to_an_alpha_of_one_and_grow_with_it():
    exposure = random_problem(1).exposure
    half, whole = (generate_products(exposure, 6, alpha) for alpha in (0.5, 1))
    ratios = column(whole, "demand") / shared_reach(exposure, column(whole, "audience").tolist())
    assert ((ratios >= 0.8 / 1.2) & (ratios <= 1)).all()
    assert column(whole, "demand") == pytest.approx(2 * column(half, "demand"))


def test_a_budget_buys_the_same_share_of_the_city_in_either_money():
    own = random_problem(2).exposure
    shares = [
        column(generate_products(each, 4, 1), "budget") / each.cost.sum() for each in (own, with_paper_costs(own))
    ]
    assert shares[0] == pytest.approx(shares[1])


def test_only_the_seed_changes_the_draws():
    exposure = random_problem(0).exposure
    assert generate_products(exposure, 5, 1, seed=1) == generate_products(exposure, 5, 1, seed=1)
    assert generate_products(exposure, 5, 1, seed=1) != generate_products(exposure, 5, 1, seed=2)


@pytest.mark.parametrize(
    ("interests", "audiences", "expected"),
    [
        (["gym|bar", "gym", "b&b|a=b"], "interests", ["gym", "bar", "gym"]),
        (["gym", "gym", "bar"], "everyone", ["", "", ""]),
        (["", "", ""], "interests", ["", "", ""]),
    ],
)
def test_audiences_take_the_commonest_interests_in_turn(interests, audiences, expected):
    exposure = dense_exposure(np.eye(3), interests)
    problem = Problem(exposure, generate_products(exposure, 3, 1, audiences=audiences))
    assert column(problem.products, "audience").tolist() == expected
