import numpy as np
import pytest

from planner.solvers.contract import UNSOLD, Options
from planner.solvers.paper import celf, pdg
from tests.support import every_plan, influence_of, instance_of, random_instance, within_limits


@pytest.mark.parametrize("seed", range(25))
def test_unit_cost_mode_gets_a_third_of_the_optimum(seed):
    caps = np.random.default_rng(seed).integers(1, 4, 3).astype(float)
    instance = random_instance(seed, slots=6, products=3, limits=False)._replace(max_slots=caps, given=np.zeros(3))
    outcome, scale = pdg.solve(instance, Options(unit_cost=True)), pdg.per_demand(instance)
    assert within_limits(instance, outcome.owner)
    assert influence_of(instance, outcome.owner) @ scale >= (every_plan(instance)[1] @ scale).max() / 3
    assert outcome.notes == ()


def test_unit_cost_mode_ignores_prices_and_buys_past_the_demand():
    instance = instance_of(np.diag([0.2, 0.9, 0.8]), [1, 50, 50], np.ones((3, 1)), [0.1], max_slots=2)
    assert pdg.solve(instance, Options()).owner.tolist() == [0, UNSOLD, UNSOLD]
    assert pdg.solve(instance, Options(unit_cost=True)).owner.tolist() == [UNSOLD, 0, 0]
    uncapped = pdg.solve(instance._replace(max_slots=np.array([np.inf])), Options(unit_cost=True))
    assert (uncapped.owner.tolist(), uncapped.notes) == ([0, 0, 0], (pdg.UNCAPPED,))


@pytest.mark.parametrize("common", [False, True])
def test_the_best_single_slot_escapes_the_knapsack_trap(common):
    """A cheap slot has the best ratio, and leaves too little money for the one that meets the demand."""
    instance = instance_of(np.eye(2), [1, 10], [[2], [10]], [10], budget=10, common=common)
    assert pdg.solve(instance, Options(best_single=False)).owner.tolist() == [0, UNSOLD]
    assert pdg.solve(instance, Options()).owner.tolist() == [UNSOLD, 0]


@pytest.mark.parametrize("common", [False, True])
def test_the_best_single_check_never_harms_a_plan_or_breaks_a_limit(common):
    helped = 0
    for seed in range(150):
        instance = random_instance(seed, products=3, common=common)
        owners = [pdg.solve(instance, Options(best_single=check)).owner for check in (False, True)]
        plain, checked = (instance.rank(influence_of(instance, owner), owner) for owner in owners)
        assert checked >= plain
        assert within_limits(instance, owners[1])
        helped += checked > plain
    assert helped


def test_the_smaller_demand_has_first_pick_which_celf_does_not_give_it():
    instance = instance_of([[1, 1]], [1], [[3, 0], [0, 1]], [10, 1])
    assert pdg.solve(instance, Options()).owner.tolist() == [1]
    assert celf.solve(instance, Options()).owner.tolist() == [0]
