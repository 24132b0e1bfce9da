import itertools

import numpy as np
import pytest
from scipy.optimize import linprog

from planner.model.ranking import MET, met
from planner.solvers.best.bound.certificate import Prices, certify
from planner.solvers.best.bound.closure import hazard_of, outlays
from planner.solvers.best.bound.pricing import EntryPricing
from planner.solvers.best.bound.prover import lower_bound, prove
from planner.solvers.best.effort import Effort
from planner.solvers.best.shortlist import shortlist_of
from planner.solvers.contract import Options
from planner.solvers.paper import celf
from tests.support import every_plan, instance_of, random_instance

sharings = pytest.mark.parametrize("common", [False, True])


def optimum(instance):
    owner, influence = every_plan(instance)
    return ((owner >= 0) @ instance.cost)[met(influence, instance.demand).all(axis=1)].min(initial=np.inf)


def searched(instance):
    """The bound without the short cut for tiny problems."""
    return prove(instance, None, 1e8, Effort(instance, Options()))


def subsets(size):
    return np.array(list(itertools.product([0, 1], repeat=size)))


def least_outlay(chance, price):
    chosen = subsets(len(chance))
    return (np.prod(1 - chosen * chance, axis=1) + chosen @ price).min()


@pytest.mark.parametrize("seed", range(40))
def test_a_persons_outlay_is_exact_and_safe_prices_do_not_lower_it(seed):
    draw = np.random.default_rng(seed)
    chance, more = np.minimum(draw.uniform(0.01, 1.1, 8), 1), np.minimum(draw.uniform(0, 1.1, 4) ** 3, 1)
    price = chance * draw.uniform(0, 1, 8) * (draw.random(8) > 0.05)
    (outlay,), (slope,) = outlays(np.array([0, 8]), chance, price)
    assert outlay == pytest.approx(least_outlay(chance, price))
    safe = np.minimum(slope * hazard_of(more), outlay * more)
    assert least_outlay(np.append(chance, more), np.append(price, safe)) == pytest.approx(outlay)


def test_an_outlay_with_too_many_lines_to_keep_errs_low():
    counts = np.arange(601)
    (outlay,), _ = outlays(np.array([0, 600]), np.full(600, 0.003), np.full(600, 0.0006))
    assert 0 < outlay <= (0.997**counts + 0.0006 * counts).min()


@sharings
@pytest.mark.parametrize("seed", range(25))
def test_any_prices_on_any_shortlist_give_a_valid_bound(seed, common):
    instance, draw = random_instance(seed, common=common), np.random.default_rng(seed)
    cheapest, effort, hazard = optimum(instance), Effort(instance, Options()), hazard_of(instance.probability)
    limited = np.isfinite([instance.budget, instance.max_slots])
    for _ in range(8):
        pairs = shortlist_of(instance, [np.flatnonzero(draw.random(7) < 0.6) for _ in range(instance.owners)])
        entry = pairs.cell_chance * draw.uniform(0.3, 1, len(pairs.cell))
        prices = Prices(entry, draw.uniform(0.5, 2, 2), limited * draw.uniform(0, 1, limited.shape))
        proof = certify(instance, hazard, pairs, prices, 1.0, effort).proof
        assert (np.inf if proof.impossible else proof.bound) <= cheapest


@sharings
@pytest.mark.parametrize("seed", range(100, 130))
def test_the_bound_is_never_above_the_optimum(seed, common):
    instance = random_instance(seed, common=common)
    assert searched(instance) <= optimum(instance) == pytest.approx(lower_bound(instance, Options()))


@pytest.mark.parametrize("seed", range(6))
def test_the_bound_reaches_the_concave_closure(seed):
    """Held against the linear program in which each person mixes every subset of the slots."""
    instance = random_instance(seed, slots=6, people=5, products=1, limits=False)
    chosen, dense = subsets(6), instance.matrix().toarray()
    reach = (1 - np.prod(1 - chosen[:, :, None] * dense, axis=1)) * instance.value[:, 0]
    agree = np.hstack([-np.tile(np.eye(6), (5, 1)), np.kron(np.eye(5), chosen.T)])
    whole = np.hstack([np.zeros((5, 6)), np.kron(np.eye(5), np.ones(64))])
    closure = linprog(
        np.append(instance.cost, np.zeros(320)),
        [np.append(np.zeros(6), -reach.T)],
        instance.given - instance.demand,
        np.vstack([agree, whole]),
        np.repeat([0, 1], [30, 5]),
    )
    pricing, effort = EntryPricing(instance, celf.solve(instance, Options()).owner), Effort(instance, Options())
    bound = max(proof.bound for _ in range(20) for proof in pricing.step(np.inf, effort)[0])
    assert 0.98 * closure.fun - 1e-6 <= bound <= closure.fun + 1e-9


def alike(slots=40, products=1, demand=5.0, **limits):
    """Each slot costs 1 and reaches half of a person whom no other slot does.

    With every slot tied the prices swing and never settle, so the bound can end a few percent under the optimum.
    """
    return instance_of(np.eye(slots) / 2, np.ones(slots), np.ones((slots, products)), [demand] * products, **limits)


@pytest.mark.parametrize("limit", ["budget", "max_slots", "total"])
def test_a_limit_is_proven_too_low_only_when_it_is(limit):
    assert lower_bound(alike(**{limit: 9}), Options()) == np.inf
    assert 9.5 < lower_bound(alike(**{limit: 10}), Options()) <= 10


def test_products_that_cannot_all_have_enough_slots_are_proven_impossible():
    assert lower_bound(alike(products=3, demand=7), Options()) == np.inf


def test_a_demand_met_only_by_the_tolerance_is_not_called_impossible():
    assert lower_bound(alike(demand=20 / MET * (1 - 1e-13)), Options()) <= 40
    assert lower_bound(alike(demand=20.0001), Options()) == np.inf


def test_the_bound_is_valid_from_any_incumbent_and_at_any_time_limit():
    instance = alike(products=2)
    for incumbent in (celf.solve(instance, Options()).owner, np.zeros(40, np.int32)):
        assert 19 < lower_bound(instance, Options(), incumbent) <= 20
        assert 0 <= lower_bound(instance, Options(time_limit_s=1e-6), incumbent) <= 20
