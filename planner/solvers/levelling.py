"""Greedy that always buys for the goal with the lowest share of its demand, and only what is worth its price.

A slot is *not worth its price* to a goal if each person that it adds costs over some multiple of the goal's average so
far. That average counts as at least a third of what a person costs on the median slot bought alone, so that a few
bargains do not make all else look dear. A demand that can be met is worth any price until it is met.

Each goal has a lazy heap of its best slots. The heaps are cut short to bound memory, and made anew when spent.
"""

import math
import time
from collections.abc import Callable, Iterable
from functools import cache
from typing import NamedTuple

import numpy as np

from planner.kernel import kernel
from planner.model.arrays import Bools, Floats, Ints
from planner.model.ranking import lowest, met
from planner.solvers.contract import UNSOLD, Instance, Options, Outcome
from planner.solvers.coverage import Coverage, buy, coverage_of, gain, may_buy, room
from planner.solvers.goals import attainable, most_influence
from planner.solvers.greedy import STOPPED, sink

# The multiples for a demand that cannot be met, and for one that is met while the budget lasts. On the real and the
# bundled cities they end at about 80% and 96% of the reach that all slots would give.
DEAREST_IN_VAIN, DEAREST_BEYOND = 3.0, 10.0

_MOST_LISTED = 4_000_000
_WORK_BETWEEN_LOOKS = 20_000_000
# Shares are read off a table, at these parts of the way from a goal's given influence to its most.
_GRID = np.linspace(0, 1, 97) ** 3
_TINY = 1e-100


class Scale(NamedTuple):
    """How a share of a demand and the influence that it takes correspond. Both take and give an entry for each goal.

    Both never fall, and each undoes the other. `influence_at` may give infinity for a share that nothing reaches.
    A goal whose demand is 0 takes no part, whatever they give for it.
    """

    influence_at: Callable[[Floats], Floats]
    share_of: Callable[[Floats], Floats]


def linear_scale(demand: Floats) -> Scale:
    return Scale(lambda shares: shares * demand, lambda influence: influence / np.maximum(demand, _TINY))


class Levelled(NamedTuple):
    """A plan. `shares` are the products'; `stopped` marks the goals to which no slot left was worth its price."""

    owner: Ints
    influence: Floats
    shares: Floats
    stopped: Bools
    finished: bool


class _Heaps(NamedTuple):
    """Goal `g` has a heap of `length[g]` slots, and no slot off it scores above `rest[g]`.

    `going` marks the goals that still buy, and `limited` those that a budget or a cap has denied a slot.
    """

    slot: Ints
    key: Floats
    length: Ints
    rest: Floats
    going: Bools
    limited: Bools


class _Terms(NamedTuple):
    """For each goal: its owner and product, the influence under which it pays any price, the market's price for a
    person, the money that a place under its cap is worth, and its table of shares by influence."""

    buyer: Ints
    product: Ints
    insisted: Floats
    market: Floats
    fee: Floats
    influences: Floats
    shares: Floats


class Leveller:
    """Levels plans of one instance. Only the `wanted` goals buy; by default, all that have a demand."""

    def __init__(self, instance: Instance, scale: Scale | None = None, wanted: Bools | None = None) -> None:
        self.instance, self.scale = instance, scale or linear_scale(instance.demand)
        self.wanted = instance.demand > 0 if wanted is None else wanted
        self.most = most_influence(instance)
        influences = instance.given + _GRID[:, None] * (self.most - instance.given)
        shares = np.array([self.scale.share_of(row) for row in influences])
        self._table = np.ascontiguousarray(influences.T), np.ascontiguousarray(np.minimum(shares.T, 1e100))
        self._market = np.full(instance.goals, np.nan)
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
        heaps = _Heaps(*lists, np.full(goals, np.inf), self.wanted.copy(), np.zeros(goals, np.bool_))
        terms = _Terms(instance.buyer, instance.product_of, self.insisted, self._market, _fees(instance), *self._table)
        while not (finished := _level(instance, coverage, terms, heaps, _WORK_BETWEEN_LOOKS)):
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
    one, endless = np.ones(1), np.full(1, np.inf)
    toy = Instance(
        np.arange(2), np.zeros(1, np.int32), one, one, np.ones((1, 1)), one, 0 * one, endless, endless, 1.0, False
    )
    Leveller(toy).fill(None, Options())


def _fees(instance: Instance) -> Floats:
    """For each goal, what makes a share of its owner's cap weigh as much as the same share of its money."""
    purse = np.minimum(instance.budget, min(instance.total_budget / instance.owners, instance.cost.sum()))
    return np.asarray(purse / np.maximum(instance.max_slots, 1))[instance.buyer]


@kernel
def _level(instance: Instance, coverage: Coverage, terms: _Terms, heaps: _Heaps, work: int) -> bool:
    """Carry on for about `work` multiplications. Returns whether every goal has ended."""
    goals, going, influence = len(terms.buyer), heaps.going, coverage.influence
    shares, read_at = np.empty(goals), np.full(goals, -1.0)
    while work > 0:
        goal = -1
        for each in range(goals):
            if going[each]:
                if read_at[each] != influence[each]:
                    read_at[each] = influence[each]
                    shares[each] = _share(terms.influences[each], terms.shares[each], influence[each])
                if goal < 0 or shares[each] < shares[goal]:
                    goal = each
        if goal < 0:
            return True
        slot, done = _best_slot(instance, coverage, terms, heaps, goal)
        work -= done + goals
        if slot != UNSOLD:
            buy(instance, coverage, slot, terms.buyer[goal])
            continue
        # Its lowest goal can rise no more, and so neither can the product.
        for each in range(goals):
            if terms.product[each] == terms.product[goal]:
                going[each] = False
    return False


@kernel
def _share(influences: Floats, shares: Floats, influence: float) -> float:
    at = 1
    while at < len(influences) - 1 and influences[at] < influence:
        at += 1
    part = (influence - influences[at - 1]) / max(influences[at] - influences[at - 1], _TINY)
    return float(shares[at - 1] + min(part, 1.0) * (shares[at] - shares[at - 1]))


@kernel
def _best_slot(instance: Instance, coverage: Coverage, terms: _Terms, heaps: _Heaps, goal: int) -> tuple[int, int]:
    """The goal's best slot that is allowed and worth its price, or `UNSOLD`; and the work that it took."""
    owner, heap, keys, count = terms.buyer[goal], heaps.slot[goal], heaps.key[goal], heaps.length
    limit, work = room(instance, coverage, owner), 0
    while count[goal] or heaps.rest[goal] > 0:
        if not count[goal] or keys[0] < heaps.rest[goal]:
            _relist(instance, coverage, terms, heaps, goal)
            work += len(instance.person) + 20 * len(instance.cost)
            continue
        slot, fresh = heap[0], 0.0
        work += instance.offsets[slot + 1] - instance.offsets[slot] + 50
        if coverage.owner[slot] == UNSOLD:
            fresh = gain(instance, coverage, slot, goal)
        cost, taken = instance.cost[slot], False
        if fresh > 0 and cost <= fresh * _dearest(instance, coverage, terms, goal):
            if cost <= limit and may_buy(instance, coverage, slot, owner):
                size = instance.size[slot] if len(instance.size) else 1.0
                keys[0] = fresh / max(cost + terms.fee[goal] * size, _TINY)
                if sink(heap, keys, count[goal], 0) != 0 or keys[0] < heaps.rest[goal]:
                    continue
                taken = True
            else:
                heaps.limited[goal] = True
        count[goal] -= 1
        heap[0], keys[0] = heap[count[goal]], keys[count[goal]]
        sink(heap, keys, count[goal], 0)
        if taken:
            return slot, work
    return UNSOLD, work


@kernel
def _dearest(instance: Instance, coverage: Coverage, terms: _Terms, goal: int) -> float:
    """The most that this goal pays for one more person."""
    gained = coverage.influence[goal] - instance.given[goal]
    if gained <= 0 or coverage.influence[goal] < terms.insisted[goal]:
        return np.inf
    multiple = DEAREST_BEYOND if terms.insisted[goal] > 0 else DEAREST_IN_VAIN
    return float(multiple * max(coverage.spent[terms.buyer[goal]] / gained, terms.market[goal] / DEAREST_IN_VAIN))


@kernel
def _relist(instance: Instance, coverage: Coverage, terms: _Terms, heaps: _Heaps, goal: int) -> None:
    """Make a goal's heap from every slot that is left. The first time, also find the market's price."""
    owner, cost, offsets, person = terms.buyer[goal], instance.cost, instance.offsets, instance.person
    strength = instance.views if len(instance.additive) and instance.additive[goal] else instance.probability
    left, value = coverage.left[:, goal].copy(), instance.value[:, goal].copy()
    gains, prices, priced = np.zeros(len(cost)), np.empty(len(cost)), 0
    for slot in range(len(cost)):
        if instance.barred.size and instance.barred[slot, owner]:
            continue
        fresh, whole = 0.0, 0.0
        for entry in range(offsets[slot], offsets[slot + 1]):
            fresh += left[person[entry]] * strength[entry]
            whole += value[person[entry]] * strength[entry]
        gains[slot] = fresh if coverage.owner[slot] == UNSOLD else 0.0
        if whole > 0 and cost[slot] > 0:
            prices[priced] = cost[slot] / whole
            priced += 1
    if np.isnan(terms.market[goal]):
        terms.market[goal] = _median(prices[:priced])

    dearest, limit = _dearest(instance, coverage, terms, goal), room(instance, coverage, owner)
    heap, keys, count = np.empty(len(cost), np.int32), np.empty(len(cost)), 0
    for slot in range(len(cost)):
        if gains[slot] > 0 and cost[slot] <= gains[slot] * dearest:
            size = instance.size[slot] if len(instance.size) else 1.0
            if cost[slot] > limit or coverage.bought[owner] + size > instance.max_slots[owner]:
                heaps.limited[goal] = True
            else:
                heap[count], keys[count] = slot, gains[slot] / max(cost[slot] + terms.fee[goal] * size, _TINY)
                count += 1
    kept = min(count, heaps.slot.shape[1])
    for at in range(count // 2 - 1, -1, -1):
        sink(heap, keys, count, at)
    # A heap that fits is copied as it is. Of a larger one the best are taken in order, which makes a heap too.
    heaps.length[goal], whole_heap = kept, kept == count
    for at in range(kept):
        source = at if whole_heap else 0
        heaps.slot[goal, at], heaps.key[goal, at] = heap[source], keys[source]
        if not whole_heap:
            count -= 1
            heap[0], keys[0] = heap[count], keys[count]
            sink(heap, keys, count, 0)
    heaps.rest[goal] = 0.0 if whole_heap else keys[0]


@kernel
def _median(values: Floats) -> float:
    """The lower median, to within a hundredth, of values above 0. numba takes seconds to compile its own."""
    low, high = _TINY, 1 / _TINY
    while high > 1.01 * low:
        middle, under = math.sqrt(low * high), 0
        for value in values:
            under += value <= middle
        if 2 * under >= len(values):
            high = middle
        else:
            low = middle
    return high
