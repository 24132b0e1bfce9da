"""A whole plan within every limit, as the searches of `best` hand it to one another."""

import math
from typing import NamedTuple

import numpy as np

from planner.model.arrays import Bools, Floats, Ints
from planner.model.ranking import met
from planner.solvers.best.effort import Effort
from planner.solvers.contract import UNSOLD, Instance
from planner.solvers.coverage import ROUNDING, Cover, cover_of
from planner.solvers.greedy import extend


class Draft(NamedTuple):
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


def draft_of(instance: Instance, owner: Ints) -> Draft:
    return _ranked(instance, cover_of(instance, owner))


def _ranked(instance: Instance, cover: Cover) -> Draft:
    return Draft(cover.owner, cover.influence, instance.rank(cover.influence, cover.owner))


def best_of(*drafts: Draft) -> Draft:
    """The first of those that rank highest."""
    return max(drafts, key=lambda draft: draft.rank)


def filled(instance: Instance, owner: Ints | None, wanted: Bools, effort: Effort) -> Draft:
    """These slots, then greedy for the wanted products that are short, then for the others."""
    cover = cover_of(instance, owner)
    scale = np.divide(1, instance.demand, out=np.zeros(instance.products), where=instance.demand > 0)
    for turn in (wanted, ~wanted):
        if (turn & ~met(cover.influence, instance.demand)).any() and not effort.expired():
            extend(instance, cover, scale * turn, deadline=effort.deadline, options=effort.options())
    return _ranked(instance, cover)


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
