"""The trees that raise the bound past the relaxation, held against every set and against an integer program."""

import itertools

import numpy as np
import pytest

from planner.model.ranking import MET
from planner.solvers.best.bound.branching import forest as forest_module
from planner.solvers.best.bound.branching.best_first import BestFirst
from planner.solvers.best.bound.branching.covers import Cover, Tariff
from planner.solvers.best.bound.branching.depth_first import DepthFirst
from planner.solvers.best.bound.branching.descent import DEEPEST
from planner.solvers.best.bound.certificate import Prices
from planner.solvers.best.bound.closure import hazard_of
from planner.solvers.best.bound.pricing import EntryPricing
from planner.solvers.best.bound.prover import lower_bound
from planner.solvers.best.bound.relaxation import Relaxation
from planner.solvers.best.effort import Effort
from planner.solvers.best.rounds import search
from planner.solvers.best.solution import solution_of
from planner.solvers.contract import UNSOLD, Options
from planner.solvers.goals import as_reach
from planner.solvers.paper import pdg
from tests.solvers.instances import middling, small
from tests.solvers.integer_program import least_cost
from tests.support import instance_of, random_instance, tune

SLOTS = 13
SETS = np.array(list(itertools.product([0, 1], repeat=SLOTS)))


def cover_of(instance, rent):
    prices = Prices(np.zeros(0), np.ones(instance.goals), np.zeros((2, instance.owners)))
    return Cover(Tariff(instance, prices, rent), 0)


def random_cover(seed):
    """With its least cost, from trying every set."""
    instance = random_instance(seed, slots=SLOTS, people=12, products=1, limits=False)
    rent = np.random.default_rng(seed).uniform(0, 2, SLOTS) * (seed % 2)
    reach = (1 - np.prod(1 - SETS[:, :, None] * instance.matrix().toarray(), axis=1)) @ instance.value[:, 0]
    meets = instance.given[0] + reach >= instance.demand[0] * MET
    return cover_of(instance, rent), (SETS @ (instance.cost + rent))[meets].min()


def crowded():
    """Three products of about a dozen slots each, on which the relaxation is 3% under the optimum."""
    return middling(2, slots=160, people=160, products=3, density=0.04, share=0.55)


def cheapest_of_crowded():
    """Written out, since a search finds this plan with most seeds and on most processors, but not with all."""
    owner = np.full(160, UNSOLD, np.int32)
    owner[[36, 38, 52, 54, 57, 76, 89, 93, 96, 106, 108, 109, 110, 136]] = 0
    owner[[2, 11, 15, 46, 63, 70, 87, 88, 105, 129, 133, 140, 150]] = 1
    owner[[14, 20, 25, 47, 60, 81, 82, 85, 91, 114, 118, 130, 149]] = 2
    plan = solution_of(crowded(), owner)
    assert plan.complete
    return plan.cost


def floors(tree, steps):
    for _ in range(steps):
        if not tree.finished:
            tree.advance()
            yield tree.floor


def grown(instance, steps):
    """The bound of the relaxation, and a forest that has grown from it."""
    owner, effort = pdg.solve(instance, Options()).owner, Effort(instance, Options())
    pricing = EntryPricing(instance, owner)
    relaxed = max(proof.bound for _ in range(8) for proof in pricing.step(np.inf, effort)[0])
    forest, _ = pricing.branch(owner, effort)
    for _ in range(steps):
        if not forest.stalled:
            forest.step(effort)
    return relaxed, forest


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.filterwarnings("error")
def test_depth_first_ends_at_the_cheapest_set_and_never_passes_it(seed):
    cover, cheapest = random_cover(seed)
    tree = DepthFirst(cover, 0.0, None)
    assert max(floors(tree, 200)) <= cheapest + 1e-9
    assert tree.finished
    assert cover.is_met_by(tree.best)
    assert tree.floor == pytest.approx(cheapest) == cover.cost(tree.best).sum()


def test_a_set_too_long_to_follow_leaves_a_valid_floor():
    needed = DEEPEST + 12
    instance = instance_of(np.eye(100) / 2, np.linspace(1, 2, 100), np.ones((100, 1)), [needed / 2 - 0.25])
    tree = DepthFirst(cover_of(instance, np.zeros(100)), 0.0, np.arange(100), at_once=True)
    assert DEEPEST < max(floors(tree, 50)) <= instance.cost[:needed].sum()


@pytest.mark.parametrize("memory", [0, 1e9])
@pytest.mark.parametrize("seed", range(15))
@pytest.mark.filterwarnings("error")
def test_best_first_never_passes_the_cheapest_set_even_if_that_is_off_its_shortlist(seed, memory):
    cover, cheapest = random_cover(seed)
    instance, listed = cover.tariff.instance, np.random.default_rng(seed).random(SLOTS) < 0.8
    relaxation = Relaxation(instance, np.where(listed, 0, -1).astype(np.int32))
    for _ in range(30):
        relaxation.iterate()
    cover = Cover(cover.tariff._replace(prices=relaxation.prices), 0)
    tree = BestFirst(cover, 0.0, cheapest, relaxation.part(0), hazard_of(instance.probability), memory)
    assert max(floors(tree, 25)) <= cheapest + 1e-9


@pytest.mark.parametrize("few", [0, 20])
@pytest.mark.parametrize("seed", range(18))
@pytest.mark.filterwarnings("error")
def test_the_forest_stays_under_the_optimum_with_every_rule(seed, few, monkeypatch):
    tune(monkeypatch, forest_module, "BRANCHING", few=few)
    _, forest = grown(as_reach(small(seed)), 60)
    assert forest.bound <= least_cost(small(seed)) + 1e-6


@pytest.mark.parametrize(("few", "closed"), [(0, 0.25), (20, 0.9)])
def test_either_tree_closes_much_of_the_relaxations_gap(few, closed, monkeypatch):
    tune(monkeypatch, forest_module, "BRANCHING", few=few)
    (relaxed, forest), cost = grown(crowded(), 400), cheapest_of_crowded()
    assert relaxed + closed * (cost - relaxed) < forest.bound <= cost


def test_the_sets_that_solve_the_covers_make_a_plan_that_beats_greedy():
    instance = crowded()
    _, forest = grown(instance, 400)
    found, greedy = (solution_of(instance, owner) for owner in (forest.plan, pdg.solve(instance, Options()).owner))
    assert found.complete
    assert forest.bound <= found.cost < greedy.cost


def test_one_product_with_few_slots_is_proven_optimal(full_effort):
    instance = middling(2, products=1, density=0.1)
    outcome = search(instance, Options())
    assert outcome.lower_bound == pytest.approx(solution_of(instance, outcome.owner).cost)


def test_a_budget_that_only_fractions_could_keep_is_proven_too_low(full_effort):
    """Three and a half slots would do."""
    instance = instance_of(np.eye(20) / 2, np.linspace(1, 1.2, 20), np.ones((20, 1)), [1.75], total=3.9)
    assert lower_bound(instance, Options()) == np.inf
    assert lower_bound(instance._replace(total_budget=4.1), Options()) <= instance.cost[:4].sum()
