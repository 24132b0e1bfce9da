import math

import numpy as np
import pytest
from scipy.optimize import linprog

from planner.model.ranking import met
from planner.solvers.contract import UNSOLD, Options
from planner.solvers.paper import bca
from planner.solvers.paper.direction import TOLERANCE, cheapest_direction
from planner.solvers.paper.multilinear import expected_reach, marginal_reach
from tests.support import every_plan, influence_of, instance_of, random_instance


def unlimited(seed, **sizes):
    return random_instance(seed, common=True, limits=False, **sizes)


def enumerated(instance, x):
    """The multilinear extension by its definition: every set's influence, times its chance."""
    owner, influence = every_plan(instance)
    return np.where(owner == UNSOLD, 1 - x, x).prod(axis=1) @ (influence - instance.given)


@pytest.mark.parametrize("seed", range(6))
def test_the_closed_form_and_its_gains_equal_enumeration(seed):
    instance = unlimited(seed)
    matrix, x = instance.matrix(), np.random.default_rng(seed).choice([0, 0.15, 0.5, 0.9, 1], instance.slots)
    here = enumerated(instance, x)
    assert expected_reach(matrix, x) @ instance.value == pytest.approx(here)
    gains = [enumerated(instance, np.maximum(x, certain)) - here for certain in np.eye(instance.slots)]
    assert marginal_reach(matrix, x) @ instance.value == pytest.approx(np.array(gains))


@pytest.mark.parametrize("seed", range(8))
def test_the_direction_is_as_cheap_as_the_whole_linear_program(seed):
    instance = unlimited(seed, slots=200, people=30, products=4)
    gains, need = instance.matrix() @ instance.value, 30 * instance.demand
    direction = cheapest_direction(instance.matrix(), instance.value, instance.cost, need)
    cheapest = linprog(instance.cost, A_ub=-gains.T, b_ub=-need, bounds=(0, 1)).fun
    assert cheapest > 0
    assert (direction @ gains >= need * (1 - 1e-6)).all()
    assert direction @ instance.cost == pytest.approx(cheapest, rel=TOLERANCE)


def test_a_need_that_is_only_rounding_error_does_not_spoil_the_direction():
    instance = instance_of([[0.5], [0.5]], [1, 9], [[1, 1]], [0, 0], common=True)
    direction = cheapest_direction(instance.matrix(), instance.value, instance.cost, np.array([0.25, 1e-17]))
    assert direction == pytest.approx([0.5, 0])


def test_a_slot_cap_turns_the_direction_to_bigger_slots():
    dense = [[1, 0], [0, 1], [1, 1]]
    free, capped = (instance_of(dense, [1, 1, 5], [[1], [1]], [2], max_slots=cap, common=True) for cap in (np.inf, 1))
    # Rounding is random, so the direction is read from the fractions before it.
    assert (bca.continuous_greedy(free, Options()) > 0).tolist() == [True, True, False]
    assert (bca.continuous_greedy(capped, Options()) > 0).tolist() == [False, False, True]
    assert bca.solve(free, Options()).owner.tolist() == [0, 0, UNSOLD]
    assert (bca.solve(capped, Options()).owner != UNSOLD).sum() == 1


@pytest.mark.parametrize("seed", range(6))
def test_continuous_greedy_alone_keeps_the_promise_for_no_more_than_the_optimum(seed):
    instance, options = unlimited(seed, slots=10, products=3), Options(epsilon=0.05)
    owner, influence = every_plan(instance)
    optimum = ((owner != UNSOLD) @ instance.cost)[met(influence, instance.demand).all(axis=1)].min()
    x = bca.continuous_greedy(instance, options)
    assert (instance.given + enumerated(instance, x) >= (1 - 1 / math.e - options.epsilon) * instance.demand).all()
    assert x @ instance.cost <= optimum * (1 + TOLERANCE) + 1e-9


def test_bare_bca_keeps_its_promise_and_the_top_up_meets_every_demand():
    left_short = 0
    for seed, epsilon in enumerate([0.1, 0.3, 0.4, 0.5] * 3):
        instance = unlimited(seed, slots=25, people=15, products=1 + seed % 3)
        bare = bca.solve(instance, Options(seed=seed, epsilon=epsilon, top_up=False))
        influence = influence_of(instance, bare.owner)
        assert met(influence, (1 - 1 / math.e - epsilon) * instance.demand).all()
        short = not met(influence, instance.demand).all()
        assert bool(bare.notes) == short
        left_short += short
        whole = bca.solve(instance, Options(seed=seed, epsilon=epsilon))
        assert met(influence_of(instance, whole.owner), instance.demand).all()
        assert (whole.owner >= bare.owner).all()
    assert left_short


def test_repair_makes_good_an_unlucky_rounding_and_goes_no_further(monkeypatch):
    monkeypatch.setattr(bca, "continuous_greedy", lambda *_: np.zeros(10))
    instance = instance_of(np.eye(10), range(1, 11), np.ones((10, 1)), [10], common=True)
    assert bca.solve(instance, Options(top_up=False)).owner.tolist() == [0] * 7 + [UNSOLD] * 3


def test_rounding_buys_each_slot_with_its_chance():
    instance, x = instance_of(np.eye(3), [1, 1, 1], np.ones((3, 1)), [3], common=True), np.array([0, 0.3, 1])
    bought = [bca.rounded(instance, x, Options(seed=seed)).owner == 0 for seed in range(400)]
    assert np.mean(bought, axis=0) == pytest.approx(x, abs=0.06)


def test_a_demand_out_of_reach_gets_all_there_is():
    instance = instance_of([[0.5, 0], [0, 1], [0, 0]], [1, 1, 1], [[1], [1]], [10], common=True)
    assert bca.solve(instance, Options()).owner.tolist() == [0, 0, UNSOLD]
