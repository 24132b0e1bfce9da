"""Greedy that always buys for the goal with the lowest share of its demand, and only what is worth its price.

`lowest_first` has its kernels, and says what is worth its price.
"""

import math
import time
from collections.abc import Callable, Iterable
from functools import cache
from typing import NamedTuple

import numpy as np

from planner.model.arrays import Bools, Floats, Ints
from planner.model.ranking import lowest, met
from planner.solvers.contract import UNSOLD, Instance, Options, Outcome
from planner.solvers.coverage import coverage_of
from planner.solvers.goals import attainable, most_influence
from planner.solvers.greedy import STOPPED
from planner.solvers.lowest_first import Heaps, Stops, level

_MOST_LISTED = 4_000_000
_WORK_BETWEEN_LOOKS = 20_000_000
# Shares are read off a table, at these parts of the way from a goal's given influence to its most.
_GRID = np.linspace(0, 1, 97) ** 3
_TINY = 1e-100


class Scale(NamedTuple):
    """How a share of a demand and the influence that it takes correspond. Both take and give an entry for each goal.

    Both never fall, and each undoes the other. `influence_at` may give infinity for a share that nothing reaches.
    A goal whose demand is 0 takes no part, whatever they give for it.

    Goals with one number in `together` stop buying when any of them does. By default those of a product do.
    """

    influence_at: Callable[[Floats], Floats]
    share_of: Callable[[Floats], Floats]
    together: Ints | None = None


def linear_scale(demand: Floats) -> Scale:
    return Scale(lambda shares: shares * demand, lambda influence: influence / np.maximum(demand, _TINY))


class Levelled(NamedTuple):
    """A plan. `shares` are the products'; `stopped` marks the goals to which no slot left was worth its price."""

    owner: Ints
    influence: Floats
    shares: Floats
    stopped: Bools
    finished: bool


class Leveller:
    """Levels plans of one instance. Only the `wanted` goals buy; by default, all that have a demand."""

    def __init__(self, instance: Instance, scale: Scale | None = None, wanted: Bools | None = None) -> None:
        self.instance, self.scale = instance, scale or linear_scale(instance.demand)
        self.wanted = instance.demand > 0 if wanted is None else wanted
        self.together = instance.product_of if self.scale.together is None else self.scale.together
        self.most = most_influence(instance)
        influences = instance.given + _GRID[:, None] * (self.most - instance.given)
        shares = np.array([self.scale.share_of(row) for row in influences])
        self._table = np.ascontiguousarray(influences.T), np.ascontiguousarray(np.minimum(shares.T, 1e100))
        self._going_rate = np.full(instance.goals, np.nan)
        whole = self.scale.influence_at(np.ones(instance.goals))
        self.insisted = np.where(self.wanted & attainable(self.most, whole), whole, 0.0)

    def shares(self, influence: Floats) -> Floats:
        """Each product's share of its demand; infinite if it asks for nothing."""
        return lowest(np.where(self.wanted, self.scale.share_of(influence), np.inf), self.instance.product)

    def asking(self, shares: Floats) -> Instance:
        """The instance whose demands are these shares, one for each product, or the most that there is."""
        each = np.where(self.wanted, shares[self.instance.product_of], 0)
        demand = np.minimum(self.scale.influence_at(np.minimum(each, 1 / _TINY)), self.most)
        return self.instance._replace(demand=np.where(self.wanted, demand, 0))

    def stopped_products(self, plan: Levelled) -> Bools:
        """The products that have stopped for the price, or ask for nothing."""
        stopped = np.bincount(self.instance.product_of, plan.stopped) > 0
        return np.asarray(stopped | np.isinf(plan.shares))

    def at_own_limit(self, owner: Ints) -> Bools:
        """The products whose own budget or cap leaves no room for their average slot. A lone owner has only totals."""
        instance, sold = self.instance, owner != UNSOLD
        full = np.zeros(instance.products, np.bool_)
        if instance.owners > 1:
            count = np.bincount(owner[sold], minlength=instance.owners)
            for amount, limit in ((instance.cost, instance.budget), (instance.sizes, instance.max_slots)):
                used = np.bincount(owner[sold], amount[sold], instance.owners)
                usual = amount.mean() if instance.slots else 0.0
                full |= used + np.where(count > 0, used / np.maximum(count, 1), usual) > limit
        return full

    def first(self, options: Options, deadline: float = math.inf) -> Levelled:
        """The plan from nothing. It also finds the demands that can be met only one at a time, and stops insisting."""
        plan = self.fill(None, options, deadline)
        if (in_vain := plan.stopped & ~met(plan.influence, self.insisted)).any():
            self.insisted[in_vain] = 0
            plan = self.fill(None, options, deadline)
        return plan

    def fill(
        self, owner: Ints | None, options: Options, deadline: float = math.inf, total_budget: float | None = None
    ) -> Levelled:
        """Add to a plan that is within the limits, until no product can raise its share."""
        instance = self.instance if total_budget is None else self.instance._replace(total_budget=total_budget)
        coverage, goals = coverage_of(instance, owner), instance.goals
        width = min(instance.slots, max(_MOST_LISTED // goals, 16))
        lists = np.empty((goals, width), np.int32), np.empty((goals, width)), np.zeros(goals, np.int32)
        heaps = Heaps(*lists, np.full(goals, np.inf), self.wanted.copy(), np.zeros(goals, np.bool_))
        stops = Stops(instance.buyer, self.together, self.insisted, self._going_rate, _fees(instance), *self._table)
        while not (finished := level(instance, coverage, stops, heaps, _WORK_BETWEEN_LOOKS)):
            if time.monotonic() > deadline:
                break
            options.report(float(1 - heaps.going.sum() / self.wanted.sum()), "Choosing slots")
        stopped = self.wanted & (heaps.length == 0) & (heaps.rest == 0) & ~heaps.limited
        return Levelled(coverage.owner, coverage.influence, self.shares(coverage.influence), stopped, finished)


def outcome_of(plan: Levelled) -> Outcome:
    stopped = tuple(np.flatnonzero(plan.stopped).tolist())
    return Outcome(plan.owner, notes=() if plan.finished else (STOPPED,), stopped=stopped)


def quick_plan(instance: Instance, options: Options, scale: Scale | None = None) -> Outcome:
    """The aim `balanced` by greedy alone, with no ceiling."""
    warm_up()
    deadline = options.deadline()
    return outcome_of(Leveller(instance, scale).first(options, deadline))


def budget_curve(instance: Instance, budgets: Iterable[float], scale: Scale | None = None) -> list[Levelled]:
    """Greedy's balanced plan at each of these total budgets, which must rise. Each plan holds the one before it."""
    leveller, plans = Leveller(instance, scale), list[Levelled]()
    for budget in budgets:
        plans.append(leveller.fill(plans[-1].owner if plans else None, Options(), total_budget=float(budget)))
    return plans


@cache
def warm_up() -> None:
    """Compile the kernels, so that this counts against no time limit. Only the plans that need them wait for it."""
    Leveller(one_slot()).fill(None, Options())


def one_slot() -> Instance:
    """The smallest problem, in the types of every other."""
    one, endless = np.ones(1), np.full(1, np.inf)
    matrix = np.arange(2), np.zeros(1, np.int32), one, one
    return Instance(*matrix, np.ones((1, 1)), one, 0 * one, endless, endless, 1.0, False)


def _fees(instance: Instance) -> Floats:
    """For each goal, what makes a share of its owner's cap weigh as much as the same share of its money."""
    purse = np.minimum(instance.budget, min(instance.total_budget / instance.owners, instance.cost.sum()))
    return np.asarray(purse / np.maximum(instance.max_slots, 1))[instance.buyer]
