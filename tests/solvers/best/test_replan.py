from functools import cache

import numpy as np
import pytest

from planner.solvers.balanced import solve_balanced
from planner.solvers.best import batches, rounds
from planner.solvers.best.rounds import solve
from planner.solvers.contract import UNSOLD, Options
from planner.solvers.paper import topk
from tests.solvers.instances import middling
from tests.support import influence_of, tune, with_brief, within_limits


@cache
def planned():
    instance = middling(1, slots=1000, people=800, density=0.004)
    return instance._replace(start=solve(instance, Options()).owner)


def cost(instance, owner):
    return instance.cost[owner != UNSOLD].sum()


def replanned(instance):
    outcome = solve(instance, Options(seed=1))
    assert within_limits(instance, outcome.owner)
    assert instance.satisfied(influence_of(instance, outcome.owner)).all()
    assert 0.85 * cost(instance, outcome.owner) < outcome.lower_bound <= cost(instance, outcome.owner)
    return outcome.owner


def test_with_no_edit_nothing_moves():
    assert replanned(planned()).tolist() == planned().start.tolist()


@pytest.mark.parametrize("factor", [1.1, 0.9])
def test_an_edit_moves_only_its_own_product(factor):
    instance = planned()._replace(demand=planned().demand * [factor, 1, 1, 1])
    owner, last = replanned(instance), instance.start
    assert np.where(owner > 0, owner, 0).tolist() == np.where(last > 0, last, 0).tolist()
    assert (cost(instance, owner) > cost(instance, last)) == (factor > 1)


def test_a_dear_plan_is_left_when_moving_saves_real_money():
    instance = planned()._replace(start=topk.solve(planned(), Options()).owner)
    assert cost(instance, replanned(instance)) < 1.03 * cost(instance, planned().start)


@pytest.mark.parametrize("common", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_a_start_that_breaks_every_rule_is_repaired(seed, common):
    instance = with_brief(middling(seed, budget=25, max_slots=9, total=50, common=common), seed)
    instance = instance._replace(start=np.random.default_rng(seed).integers(-1, 6, instance.slots).astype(np.int32))
    for outcome in (solve(instance, Options()), solve_balanced(instance, "best", Options(), ceiling=False)):
        assert within_limits(instance, outcome.owner)
        assert (outcome.owner != UNSOLD).any()


def test_batches_of_products_share_the_slots_and_the_total(monkeypatch):
    tune(monkeypatch, batches, "ROUNDS", batch=2)
    tune(monkeypatch, rounds, "ROUNDS", batch=2)
    instance = middling(2, products=5, share=0.2)
    owner = batches.solve(instance, Options()).owner
    assert instance.satisfied(influence_of(instance, owner)).all()
    tight = instance._replace(total_budget=cost(instance, owner) * 0.7)
    owner = batches.solve(tight, Options()).owner
    assert within_limits(tight, owner)
    assert 2 <= tight.satisfied(influence_of(tight, owner)).sum() < 5
