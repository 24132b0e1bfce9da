"""`best` and its bound beside an exact integer program, under tight limits and every rule of a brief."""

import numpy as np
import pytest

from planner.model.ranking import MET
from planner.solvers.best.rounds import search
from planner.solvers.contract import UNSOLD, Options
from tests.solvers.instances import middling, small
from tests.solvers.integer_program import least_cost, most_satisfied
from tests.support import every_plan, influence_of, random_instance, with_brief, within_limits

# Those from 23 on are seeds on which a search that keeps only its last plan misses the optimum.
SEEDS = [0, 3, 6, 9, 12, 15, 23, 66, 99, 133, 165, 191, 233]


@pytest.mark.parametrize("seed", SEEDS)
def test_the_search_finds_the_optimum_and_the_bound_is_under_it(seed, full_effort):
    instance = small(seed)
    outcome, cheapest = search(instance, Options()), least_cost(instance)
    satisfied, _, saving = instance.rank(influence_of(instance, outcome.owner), outcome.owner)
    assert within_limits(instance, outcome.owner)
    assert outcome.lower_bound <= cheapest + 1e-6
    if cheapest < np.inf:
        assert (satisfied, -saving) == (instance.products, pytest.approx(cheapest, rel=1e-3))
    else:
        assert satisfied == most_satisfied(instance)


@pytest.mark.parametrize("seed", range(6))
def test_the_integer_program_agrees_with_trying_every_plan(seed):
    instance = with_brief(random_instance(seed, slots=6, common=seed == 0), seed)
    owner, influence = every_plan(instance)
    costs = ((owner != UNSOLD) @ instance.cost)[(influence >= instance.demand * MET).all(axis=1)]
    assert least_cost(instance) == pytest.approx(costs.min(initial=np.inf))
    assert most_satisfied(instance) == instance.satisfied(influence).sum(axis=1).max()


def test_a_bound_of_nothing_is_still_a_bound():
    instance = middling(0)
    free_but_one = np.append(np.zeros(instance.slots - 1), 1.0)
    assert search(instance._replace(cost=free_but_one), Options()).lower_bound == 0
    assert search(instance, Options(time_limit_s=1e-9)).lower_bound == 0
