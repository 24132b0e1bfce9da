"""A whole plan within every limit, as the searches of `best` hand it to one another."""

import math
from typing import NamedTuple

import numpy as np

from planner.model.arrays import Bools, Floats, Ints
from planner.model.ranking import met
from planner.solvers.best.effort import Effort
from planner.solvers.contract import UNSOLD, Instance
from planner.solvers.coverage import ROUNDING, Coverage, coverage_of
from planner.solvers.goals import per_demand
from planner.solvers.greedy import extend


class Solution(NamedTuple):
    """Its figures are computed afresh on the whole instance, never taken from a search's own bookkeeping."""

    owner: Ints
    influence: Floats
    rank: tuple[int, float, float]
    complete: bool

    @property
    def cost(self) -> float:
        return -self.rank[2]


def solution_of(instance: Instance, owner: Ints) -> Solution:
    return _ranked(instance, coverage_of(instance, owner))


def _ranked(instance: Instance, coverage: Coverage) -> Solution:
    rank = instance.rank(coverage.influence, coverage.owner)
    return Solution(coverage.owner, coverage.influence, rank, rank[0] == instance.products)


def best_of(*solutions: Solution) -> Solution:
    """The first of those that rank highest."""
    return max(solutions, key=lambda solution: solution.rank)


def filled(instance: Instance, owner: Ints | None, wanted: Bools, effort: Effort) -> Solution:
    """The plan `owner`, topped up by greedy: first for the wanted products that are short, then for the others."""
    coverage = coverage_of(instance, owner)
    scale, first = per_demand(instance), wanted[instance.product_of]
    for turn in (first, ~first):
        if (turn & ~met(coverage.influence, instance.demand)).any() and not effort.expired():
            extend(instance, coverage, scale * turn, deadline=effort.deadline, options=effort.options())
    return _ranked(instance, coverage)


def within_limits(instance: Instance, owner: Ints) -> Ints:
    """The plan without its dearest slots, as far as it breaks a limit. A search that is cut short can leave it so."""
    owner = owner.copy()
    limits = [*zip(instance.budget, instance.max_slots, strict=True), (instance.total_budget, math.inf)]
    for each, (budget, cap) in enumerate(limits):
        if min(budget, cap) < math.inf:
            slots = np.flatnonzero(owner == each if each < instance.owners else owner != UNSOLD)
            slots = slots[np.argsort(instance.cost[slots], kind="stable")]
            over = (np.cumsum(instance.cost[slots]) > budget + ROUNDING) | (np.cumsum(instance.sizes[slots]) > cap)
            owner[slots[over]] = UNSOLD
    return owner


def limits_used(instance: Instance, owner: Ints) -> Floats:
    """What a plan takes of each owner's budget, then of each owner's cap on slots, and last of the total budget."""
    sold = owner != UNSOLD
    spent = np.bincount(owner[sold], instance.cost[sold], instance.owners)
    return np.concatenate(
        [spent, np.bincount(owner[sold], instance.sizes[sold], instance.owners), [float(spent.sum())]]
    )
