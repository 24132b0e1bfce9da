"""The search for large cities, on simulated ones that are small but have long slots."""

import numpy as np
import pytest

from planner.solvers.best import rounds
from planner.solvers.best.effort import Effort
from planner.solvers.best.search import mean_field
from planner.solvers.best.search.exchange import exchange
from planner.solvers.best.solution import best_of, solution_of
from planner.solvers.contract import UNSOLD, Options
from planner.solvers.goals import as_reach
from planner.solvers.paper import celf, pdg
from tests.solvers.instances import middling
from tests.support import influence_of, instance_of, random_instance, tune, with_brief, within_limits


def large(seed=0, **limits):
    return middling(seed, slots=900, people=6000, products=5, share=0.55, density=0.012, **limits)


def greedy(instance):
    return best_of(*(solution_of(instance, method.solve(instance, Options()).owner) for method in (pdg, celf)))


def cooled(instance, start, work=5e7, limit_s=None):
    return mean_field.cool(instance, start, work, 0, Effort(instance, Options(time_limit_s=limit_s)))


@pytest.mark.parametrize("seed", range(3))
def test_it_meets_every_demand_for_less_than_greedy(seed):
    instance = large(seed)
    start = greedy(instance)
    found = cooled(instance, start)
    assert instance.satisfied(influence_of(instance, found.owner)).all()
    assert found.cost < 0.96 * start.cost


def test_it_serves_two_goals_a_product_and_buys_nothing_that_is_barred():
    instance = large()
    barred = np.random.default_rng(0).random((instance.slots, 3)) < 0.3
    endless = np.full(3, np.inf)
    product = np.array([0, 0, 1, 1, 2], np.int32)
    instance = instance._replace(product=product, barred=barred, budget=endless, max_slots=endless)
    start = greedy(instance)
    found = cooled(instance, start)
    held = np.flatnonzero(found.owner != UNSOLD)
    assert not barred[held, found.owner[held]].any()
    assert found.complete
    assert found.cost < start.cost


@pytest.mark.parametrize("limit_s", [None, 1e-9])
@pytest.mark.parametrize("seed", range(15))
@pytest.mark.filterwarnings("error")
def test_it_keeps_every_rule_where_it_does_not_suit_or_is_cut_short(seed, limit_s):
    instance = as_reach(with_brief(random_instance(seed, slots=15, common=seed % 4 == 0), seed))
    assert within_limits(instance, cooled(instance, greedy(instance), 2e6, limit_s).owner)


def test_it_suits_large_plans_of_long_slots_under_loose_limits_only(monkeypatch):
    instance = large()
    start = greedy(instance)
    assert not mean_field.suits(instance, start)
    tune(monkeypatch, mean_field, "MEAN_FIELD", fewest_entries=0)
    assert mean_field.suits(instance, start)
    assert mean_field.suits(large(budget=start.cost), start)
    assert not mean_field.suits(large(max_slots=np.bincount(start.owner + 1)[1:].max()), start)
    assert not mean_field.suits(middling(0), greedy(middling(0)))


def test_best_takes_it_where_it_suits(monkeypatch):
    found, cool = [], mean_field.cool
    tune(monkeypatch, mean_field, "MEAN_FIELD", fewest_entries=0)
    monkeypatch.setattr(mean_field, "cool", lambda *given: found.append(cool(*given)) or found[-1])
    instance = large()
    outcome = rounds.search(instance, Options())
    assert 0 < outcome.lower_bound <= solution_of(instance, outcome.owner).cost <= found[0].cost


def test_an_exchange_covers_a_shortfall_with_a_trade_and_turns_a_surplus_into_money():
    """Each slot reaches a person of its own. Adding a third slot to the first owner would cost 4 or more."""
    dense, cost = np.diag([0.5, 0.4, 0.45, 0.9, 0.5, 0.3]), [5, 4, 4.6, 20, 6, 4]
    value = np.array([[1, 0]] * 4 + [[0, 1]] * 2)
    instance = instance_of(dense, cost, value, [0.93, 0.3])
    before = np.array([0, 0, UNSOLD, UNSOLD, 1, UNSOLD], np.int32)
    after = exchange(instance, before, [np.arange(6)] * 2, Effort(instance, Options()))
    assert after.tolist() == [0, UNSOLD, 0, UNSOLD, UNSOLD, 1]
