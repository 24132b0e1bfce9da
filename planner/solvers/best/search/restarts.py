"""Annealing from another start, for a plan that annealing no longer improves.

Such a plan lies in a valley whose sides are higher than any heat that the walk recovers from. A restart drops some of
its slots, or all, and buys others in their place by greedy, at prices that are shaken so that it chooses differently.
"""

from collections.abc import Sequence

import numpy as np

from planner.model.arrays import Longs
from planner.solvers.best.effort import Effort
from planner.solvers.best.search.anneal import anneal
from planner.solvers.best.solution import Solution, filled
from planner.solvers.contract import UNSOLD, Instance
from planner.solvers.coverage import coverage_of
from planner.solvers.goals import per_demand
from planner.solvers.greedy import extend

# A restart drops one of these shares of the slots. Small ones search near the plan, and the last starts afresh.
_DROPPED = (0.1, 0.25, 0.5, 1.0)
# The standard deviation of the logarithm of a shaken price.
_SHAKE = 0.3
# A dropped slot looks this many times as dear, or greedy would put most of the plan back as it was.
_SHUNNED = 2.0


def restart(
    instance: Instance, best: Solution, work: float, seed: int, effort: Effort, hints: Sequence[Longs]
) -> Solution:
    """It aims at the products that `best` satisfies, and can end worse than `best`."""
    draw, wanted = np.random.default_rng(seed), instance.satisfied(best.influence)
    dropped = (best.owner != UNSOLD) & (draw.random(instance.slots) < draw.choice(_DROPPED))
    coverage = coverage_of(instance, np.where(dropped, UNSOLD, best.owner).astype(np.int32))
    price = instance.cost * draw.lognormal(0, _SHAKE, instance.slots) * np.where(dropped, _SHUNNED, 1)
    scale = per_demand(instance) * wanted[instance.product_of]
    extend(instance, coverage, scale, price=price, deadline=effort.deadline, options=effort.options())
    return anneal(instance, filled(instance, coverage.owner, wanted, effort), wanted, work, seed, effort, hints)
