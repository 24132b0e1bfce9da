"""Annealing from another start, for a plan that annealing no longer improves.

Such a plan is a local optimum that annealing cannot leave. A restart drops some of its slots, or all, and buys others
in their place by greedy, at prices that are shaken so that it chooses differently.
"""

from collections.abc import Sequence

import numpy as np

from planner.model.arrays import Longs
from planner.solvers.best.effort import Effort
from planner.solvers.best.search.anneal import anneal
from planner.solvers.best.search.tuning import MOVES
from planner.solvers.best.solution import Solution, filled
from planner.solvers.contract import UNSOLD, Instance
from planner.solvers.coverage import coverage_of
from planner.solvers.goals import per_demand
from planner.solvers.greedy import extend


def restart(
    instance: Instance, best: Solution, work: float, seed: int, effort: Effort, hints: Sequence[Longs]
) -> Solution:
    """It aims at the products that `best` satisfies, and can end worse than `best`."""
    draw, wanted = np.random.default_rng(seed), instance.satisfied(best.influence)
    dropped = (best.owner != UNSOLD) & (draw.random(instance.slots) < draw.choice(MOVES.dropped))
    coverage = coverage_of(instance, np.where(dropped, UNSOLD, best.owner).astype(np.int32))
    price = instance.cost * draw.lognormal(0, MOVES.shake, instance.slots) * np.where(dropped, MOVES.shunned, 1)
    scale = per_demand(instance) * wanted[instance.product_of]
    extend(instance, coverage, scale, price=price, deadline=effort.deadline, options=effort.options())
    return anneal(instance, filled(instance, coverage.owner, wanted, effort), wanted, work, seed, effort, hints)
