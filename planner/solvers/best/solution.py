"""A whole plan within every limit, as the searches of `best` hand it to one another."""

import math
from typing import NamedTuple

import numpy as np

from planner.model.arrays import Bools, Floats, Ints
from planner.model.ranking import met
from planner.solvers.best.effort import Effort
from planner.solvers.contract import UNSOLD, Instance
from planner.solvers.coverage import ROUNDING, Coverage, coverage_of
from planner.solvers.greedy import extend


class Solution(NamedTuple):
    """Its figures are computed afresh on the whole instance, never taken from a search's own bookkeeping."""

    owner: Ints
    influence: Floats
    rank: tuple[int, float, float]

    @property
    def cost(self) -> float:
        return -self.rank[2]

    @property
    def complete(self) -> bool:
        return self.rank[0] == len(self.influence)


def solution_of(instance: Instance, owner: Ints) -> Solution:
    return _ranked(instance, coverage_of(instance, owner))


def _ranked(instance: Instance, coverage: Coverage) -> Solution:
    return Solution(coverage.owner, coverage.influence, instance.rank(coverage.influence, coverage.owner))


def best_of(*solutions: Solution) -> Solution:
    """The first of those that rank highest."""
    return max(solutions, key=lambda solution: solution.rank)


def filled(instance: Instance, owner: Ints | None, wanted: Bools, effort: Effort) -> Solution:
    """These slots, then greedy for the wanted products that are short, then for the others."""
    coverage = coverage_of(instance, owner)
    scale = np.divide(1, instance.demand, out=np.zeros(instance.products), where=instance.demand > 0)
    for turn in (wanted, ~wanted):
        if (turn & ~met(coverage.influence, instance.demand)).any() and not effort.expired():
            extend(instance, coverage, scale * turn, deadline=effort.deadline, options=effort.options())
    return _ranked(instance, coverage)


def without_limits(instance: Instance) -> Instance:
    endless = np.full(instance.owners, np.inf)
    return instance._replace(budget=endless, max_slots=endless, total_budget=math.inf)


def within_limits(instance: Instance, owner: Ints) -> Ints:
    """The last guard, needed when a search is cut short: the dearest slots go until every limit is kept."""
    owner = owner.copy()
    limits = [*zip(instance.budget, instance.max_slots, strict=True), (instance.total_budget, math.inf)]
    for each, (budget, cap) in enumerate(limits):
        if min(budget, cap) < math.inf:
            slots = np.flatnonzero(owner == each if each < instance.owners else owner != UNSOLD)
            slots = slots[np.argsort(instance.cost[slots], kind="stable")]
            over = (np.cumsum(instance.cost[slots]) > budget + ROUNDING) | (np.arange(len(slots)) + 1 > cap)
            owner[slots[over]] = UNSOLD
    return owner
