import numpy as np
import pytest

from planner.solvers.contract import UNSOLD, Options
from planner.solvers.greedy import STOPPED
from planner.solvers.paper import random, topk
from tests.support import instance_of


def test_topk_goes_by_own_influence_and_heeds_neither_overlap_nor_price():
    instance = instance_of([[0, 0.7], [0.9, 0], [0.8, 0]], [1, 9, 9], [[1], [1]], [0.95])
    assert topk.solve(instance, Options()).owner.tolist() == [UNSOLD, 0, 0]


def test_topk_ranks_slots_in_each_products_own_audience():
    instance = instance_of([[0.9, 0], [0.8, 0.1], [0, 0.5]], [1, 1, 1], np.eye(2), [0.5, 0.1])
    assert topk.solve(instance, Options()).owner.tolist() == [0, UNSOLD, 1]


@pytest.mark.parametrize("baseline", [topk, random])
def test_slots_too_dear_or_of_no_use_stay_on_sale(baseline):
    instance = instance_of(np.diag([0.9, 0.5, 0.8]), [9, 1, 1], [[1, 1], [1, 0], [0, 1]], [9, 9], budget=[2, 20])
    assert baseline.solve(instance, Options()).owner.tolist() == [1, 0, 1]


@pytest.mark.parametrize("baseline", [topk, random])
def test_with_common_sharing_a_later_product_counts_what_is_already_bought(baseline):
    instance = instance_of([[0.5]] * 4, [1] * 4, [[1, 1]], [0.7, 0.7], common=True)
    assert (baseline.solve(instance, Options()).owner == 0).sum() == 2


def test_random_favours_no_slot():
    instance = instance_of(np.diag([0.1, 0.5, 0.9]), [9, 5, 1], np.ones((3, 1)), [0.05])
    bought = [random.solve(instance, Options(seed=seed)).owner == 0 for seed in range(600)]
    assert np.mean(bought, axis=0) == pytest.approx([1 / 3] * 3, abs=0.06)


@pytest.mark.parametrize("baseline", [topk, random])
def test_a_time_limit_keeps_the_products_served_so_far(baseline):
    outcome = baseline.solve(instance_of(np.eye(2), [1, 1], np.eye(2), [1, 1]), Options(time_limit_s=1e-9))
    assert (outcome.owner.tolist(), outcome.notes) == ([0, UNSOLD], (STOPPED,))
