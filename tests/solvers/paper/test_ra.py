import itertools
import re

import numpy as np
import pytest

from planner.model.ranking import met
from planner.solvers.contract import UNSOLD, Options
from planner.solvers.greedy import STOPPED
from planner.solvers.paper import ra
from tests.support import influence_of, instance_of, random_instance, within_limits


def one_order(instance, products):
    """Algorithm 3 for one order of the products, with every gain from the definition."""
    owner = np.full(instance.slots, UNSOLD)
    for product in products:
        while not met(now := influence_of(instance, owner), instance.demand)[product]:
            plans = [np.where(np.arange(len(owner)) == slot, product, owner) for slot in np.flatnonzero(owner < 0)]
            scored = [(influence_of(instance, plan)[product], plan) for plan in plans if within_limits(instance, plan)]
            reached, plan = max(scored, key=lambda pair: pair[0], default=(0, owner))
            if reached <= now[product] + 1e-12:
                break
            owner = plan
    return owner


def without_ties(seed):
    instance = random_instance(seed, slots=9, people=12, products=3)
    jitter = np.random.default_rng(seed).uniform(0.9, 1, len(instance.probability))
    return instance._replace(probability=instance.probability * jitter)


def orders_tried(outcome):
    return int(re.search(r"(\d+) tried", outcome.notes[-1])[1])


@pytest.mark.parametrize("listed", [3, 9, 1000])
@pytest.mark.parametrize("seed", range(12))
def test_it_finds_the_best_of_all_product_orders_however_short_its_lists(seed, listed, monkeypatch):
    monkeypatch.setattr(ra, "_MOST_SHORTLISTED", listed)
    monkeypatch.setattr(ra, "_WORK_BETWEEN_LOOKS", listed)
    instance = without_ties(seed)

    def rank(owner):
        return instance.rank(influence_of(instance, owner), owner)

    best = max(rank(one_order(instance, order)) for order in itertools.permutations(range(3)))
    assert rank(ra.solve(instance, Options(seed=seed, samples=6)).owner) == pytest.approx(best)


def test_the_slot_order_breaks_ties_so_more_samples_find_the_cheap_twin():
    instance = instance_of([[0.5]] * 5, [5, 4, 1, 3, 2], [[1]], [0.5])
    assert {ra.solve(instance, Options(seed=seed, samples=1)).owner.argmax() for seed in range(40)} == set(range(5))
    assert ra.solve(instance, Options(samples=60)).owner.argmax() == 2


def test_it_goes_by_raw_gain_and_not_by_price():
    instance = instance_of([[0.5], [0.6]], [1, 100], [[1]], [0.5])
    assert ra.solve(instance, Options(samples=5)).owner.tolist() == [UNSOLD, 0]


def test_with_no_feasible_order_it_returns_the_best_partial_plan_and_says_so():
    outcome = ra.solve(instance_of([[0.5]], [1], [[1, 1]], [0.9, 0.5]), Options(samples=4))
    assert outcome.owner.tolist() == [1]
    assert outcome.notes == ("No order met every demand (4 tried), so this is the best partial plan.",)


def test_doubling_stops_once_a_feasible_cost_has_settled():
    easy, hopeless = (instance_of([[0.5]], [1], [[1]], [demand]) for demand in (0.5, 0.9))
    assert orders_tried(ra.solve(easy, Options(samples=100))) == 100
    assert orders_tried(ra.solve(easy, Options(samples=100, doubling=True))) == 2 * ra.FIRST_SAMPLES
    assert orders_tried(ra.solve(hopeless, Options(samples=100, doubling=True))) == 100


def test_the_hoeffding_size_is_the_papers_and_is_not_sold_as_a_gap():
    # ln(2 ÷ 0.05) · 10² ÷ (2 · 0.1² · 1²) = 18,444.4
    (note,) = ra.solve(instance_of([[0.6], [0.5]], [1, 9], [[1]], [0.5]), Options(samples=2)).notes
    assert "18,445 orders" in note
    assert "says nothing of how much cheaper" in note


def test_a_time_limit_keeps_the_orders_tried_so_far():
    instance = random_instance(0, slots=30, limits=False)
    outcome = ra.solve(instance, Options(samples=10**9, time_limit_s=1e-9))
    assert (outcome.notes[0], orders_tried(outcome)) == (STOPPED, 1)
    assert met(influence_of(instance, outcome.owner), instance.demand).all()
