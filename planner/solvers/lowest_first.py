"""The kernels of `levelling`: the goal with the lowest share buys its best slot that is worth its price.

A slot is *not worth its price* to a goal if each person that it adds costs over some multiple of the goal's average so
far. That average counts as at least a third of what a person costs on the median slot bought alone, so that a few
bargains do not make all else look dear. A demand that can be met is worth any price until it is met.

Each goal has a lazy heap of its best slots. The heaps are cut short to bound memory, and made anew when spent.
"""

import math
from typing import NamedTuple

import numpy as np

from planner.kernel import inner, kernel
from planner.model.arrays import Bools, Floats, Ints
from planner.solvers.contract import UNSOLD, Instance
from planner.solvers.coverage import Coverage, buy, gain, may_buy, room
from planner.solvers.greedy import sink

# The multiples for a demand that cannot be met, and for one that is met while the budget lasts. On the real and the
# bundled cities they end at about 80% and 96% of the reach that all slots would give.
DEAREST_IN_VAIN, DEAREST_BEYOND = 3.0, 10.0

_TINY = 1e-100


class Heaps(NamedTuple):
    """Goal `g` has a heap of `length[g]` slots, and no slot off it scores above `rest[g]`.

    `going` marks the goals that still buy, and `limited` those that a budget or a cap has denied a slot.
    """

    slot: Ints
    key: Floats
    length: Ints
    rest: Floats
    going: Bools
    limited: Bools


class Stops(NamedTuple):
    """For each goal: its owner, the group that it stops with, the influence under which it pays any price, the
    going price for a person, the money that a place under its cap is worth, and its table of shares by influence.
    """

    buyer: Ints
    together: Ints
    insisted: Floats
    going_rate: Floats
    fee: Floats
    influences: Floats
    shares: Floats


@kernel
def level(instance: Instance, coverage: Coverage, stops: Stops, heaps: Heaps, work: int) -> bool:
    """Carry on for about `work` multiplications. Returns whether every goal has ended."""
    goals, going, influence = len(stops.buyer), heaps.going, coverage.influence
    shares, read_at = np.empty(goals), np.full(goals, -1.0)
    while work > 0:
        goal = -1
        for each in range(goals):
            if going[each]:
                if read_at[each] != influence[each]:
                    read_at[each] = influence[each]
                    shares[each] = _share(stops.influences[each], stops.shares[each], influence[each])
                if goal < 0 or shares[each] < shares[goal]:
                    goal = each
        if goal < 0:
            return True
        slot, done = _best_slot(instance, coverage, stops, heaps, goal)
        work -= done + goals
        if slot != UNSOLD:
            buy(instance, coverage, slot, stops.buyer[goal])
            continue
        # Its lowest goal can rise no more, and so neither can the group.
        for each in range(goals):
            if stops.together[each] == stops.together[goal]:
                going[each] = False
    return False


@inner
def _share(influences: Floats, shares: Floats, influence: float) -> float:
    at = 1
    while at < len(influences) - 1 and influences[at] < influence:
        at += 1
    part = (influence - influences[at - 1]) / max(influences[at] - influences[at - 1], _TINY)
    return float(shares[at - 1] + min(part, 1.0) * (shares[at] - shares[at - 1]))


@inner
def _best_slot(instance: Instance, coverage: Coverage, stops: Stops, heaps: Heaps, goal: int) -> tuple[int, int]:
    """The goal's best slot that is allowed and worth its price, or `UNSOLD`; and the work that it took."""
    owner, heap, keys, count = stops.buyer[goal], heaps.slot[goal], heaps.key[goal], heaps.length
    limit, work = room(instance, coverage, owner), 0
    while count[goal] or heaps.rest[goal] > 0:
        if not count[goal] or keys[0] < heaps.rest[goal]:
            _relist(instance, coverage, stops, heaps, goal)
            work += len(instance.person) + 20 * len(instance.cost)
            continue
        slot, fresh = heap[0], 0.0
        work += instance.offsets[slot + 1] - instance.offsets[slot] + 50
        if coverage.owner[slot] == UNSOLD:
            fresh = gain(instance, coverage, slot, goal)
        cost, taken = instance.cost[slot], False
        if fresh > 0 and cost <= fresh * _dearest(instance, coverage, stops, goal):
            if cost <= limit and may_buy(instance, coverage, slot, owner):
                size = instance.size[slot] if len(instance.size) else 1.0
                keys[0] = fresh / max(cost + stops.fee[goal] * size, _TINY)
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


@inner
def _dearest(instance: Instance, coverage: Coverage, stops: Stops, goal: int) -> float:
    """The most that this goal pays for one more person."""
    gained = coverage.influence[goal] - instance.given[goal]
    if gained <= 0 or coverage.influence[goal] < stops.insisted[goal]:
        return np.inf
    multiple = DEAREST_BEYOND if stops.insisted[goal] > 0 else DEAREST_IN_VAIN
    return float(multiple * max(coverage.spent[stops.buyer[goal]] / gained, stops.going_rate[goal] / DEAREST_IN_VAIN))


@inner
def _relist(instance: Instance, coverage: Coverage, stops: Stops, heaps: Heaps, goal: int) -> None:
    """Make a goal's heap from every slot that is left. The first time, also find the market's price."""
    owner, cost, offsets, person = stops.buyer[goal], instance.cost, instance.offsets, instance.person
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
    if np.isnan(stops.going_rate[goal]):
        stops.going_rate[goal] = _median(prices[:priced])

    dearest, limit = _dearest(instance, coverage, stops, goal), room(instance, coverage, owner)
    heap, keys, count = np.empty(len(cost), np.int32), np.empty(len(cost)), 0
    for slot in range(len(cost)):
        if gains[slot] > 0 and cost[slot] <= gains[slot] * dearest:
            size = instance.size[slot] if len(instance.size) else 1.0
            if cost[slot] > limit or coverage.bought[owner] + size > instance.max_slots[owner]:
                heaps.limited[goal] = True
            else:
                heap[count], keys[count] = slot, gains[slot] / max(cost[slot] + stops.fee[goal] * size, _TINY)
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


@inner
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
