"""The price at which some slots are just worth buying: the cost without them, less the cost with them free."""

import math
from typing import NamedTuple

import numpy as np

from planner.model.arrays import Ints, Longs
from planner.solvers.best import rounds
from planner.solvers.best.effort import Effort
from planner.solvers.best.neighbourhood import PROVABLE, Margins
from planner.solvers.best.search.anneal import anneal
from planner.solvers.best.solution import Solution, best_of, filled, solution_of, within_limits
from planner.solvers.contract import UNSOLD, Instance, Options
from planner.solvers.goals import as_reach

# The share of a whole solve's effort that one search of a neighbourhood gets, and the runs that it is made of.
_SHARE_OF_EFFORT, _RUNS = 0.1, 3


class Threshold(NamedTuple):
    """`price` is infinite if no plan was found without the slots. The free plan has `taken` these of them."""

    price: float
    proven: bool
    taken: Longs


class Thresholds:
    """For one plan that meets the instance's demands. `price_of` may be called from several threads."""

    def __init__(self, instance: Instance, owner: Ints, options: Options) -> None:
        self.instance, self.owner = as_reach(instance), owner
        self.options = Options(options.seed, effort=options.effort * _SHARE_OF_EFFORT)
        self.margins = Margins(self.instance, owner)

    def price_of(self, slots: Longs, priced: Longs) -> Threshold:
        """`slots` all come or go together, and the price is for those of them that are `priced`."""
        whole = without(self.instance, slots)
        start = self.owner.copy()
        start[slots] = UNSOLD
        start = _filled(whole, start).owner
        near = self.margins.around(slots, np.flatnonzero(start != self.owner))
        lacking = without(near.instance, np.searchsorted(near.slots, slots))
        priced = np.searchsorted(near.slots, priced)
        free = at_no_cost(near.instance, priced)
        dearer, cheaper = solution_of(lacking, start[near.slots]), solution_of(free, self.owner[near.slots])
        if len(near.slots) <= PROVABLE:
            (dearer, sure), (cheaper, also_sure) = self._solved(lacking, dearer), self._solved(free, cheaper)
        else:
            # Each starts from the other's plan, so that a saving which has nothing to do with these slots goes to both.
            for run in range(_RUNS):
                cheaper = self._improved(free, best_of(cheaper, _fitted(free, dearer)), run)
                dearer = self._improved(lacking, best_of(dearer, _fitted(lacking, cheaper)), run)
            cheaper, sure, also_sure = best_of(cheaper, _fitted(free, dearer)), False, False
        price = max(dearer.cost - cheaper.cost, 0.0) if dearer.complete else math.inf
        taken = near.slots[priced[cheaper.owner[priced] != UNSOLD]]
        return Threshold(price, sure and also_sure and near.closed, taken)

    def _solved(self, instance: Instance, start: Solution) -> tuple[Solution, bool]:
        outcome = rounds.by_rank(instance, self.options)
        best = best_of(solution_of(instance, outcome.owner), start)
        floor = outcome.lower_bound or 0.0
        return best, best.cost <= floor * (1 + 1e-6) if best.complete else math.isinf(floor)

    def _improved(self, instance: Instance, start: Solution, run: int) -> Solution:
        effort, everyone = Effort(instance, self.options), np.ones(instance.products, np.bool_)
        seed = self.options.seed * _RUNS + run
        return best_of(start, anneal(instance, start, everyone, effort.left / _RUNS, seed, effort))


def without(instance: Instance, slots: Longs) -> Instance:
    """With these slots barred to every owner."""
    barred = instance.barred.copy() if instance.barred.size else np.zeros((instance.slots, instance.owners), np.bool_)
    barred[slots] = True
    return instance._replace(barred=barred)


def at_no_cost(instance: Instance, slots: Longs) -> Instance:
    cost = instance.cost.copy()
    cost[slots] = 0
    return instance._replace(cost=cost)


def _fitted(instance: Instance, other: Solution) -> Solution:
    """A plan of the same neighbourhood under other rules, mended for these."""
    owner = other.owner.copy()
    if instance.barred.size:
        owner[instance.barred[np.arange(instance.slots), owner]] = UNSOLD
    return _filled(instance, within_limits(instance, owner))


def _filled(instance: Instance, owner: Ints) -> Solution:
    return filled(instance, owner, np.ones(instance.products, np.bool_), Effort(instance, Options()))
