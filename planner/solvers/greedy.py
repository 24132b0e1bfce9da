"""Lazy greedy, for any weighting of the goals and either sharing.

The heap holds slots and not (slot, product) pairs, so memory does not grow with the products. A slot's key is its
best score over the owners, each of which sums its goals. Scores only fall as slots are bought, so a stale
key is an upper bound, and a slot that is still on top after scoring afresh is the one that plain greedy would take.
Ties go to the first slot, then the first product.
"""

import math
import time

import numpy as np

from planner.kernel import inner, kernel
from planner.model.arrays import Floats, Ints, Longs
from planner.model.ranking import MET
from planner.solvers.contract import UNSOLD, Instance, Options
from planner.solvers.coverage import ROUNDING, Coverage, buy

STOPPED = "The time limit came before the solver had finished, so this is the plan as it stood."

# Keeps a free slot's score finite, so that free slots too are taken in order of gain.
_FREE = 1e-100
_WORK_BETWEEN_LOOKS = 100_000_000


def extend(
    instance: Instance,
    coverage: Coverage,
    scale: Floats,
    *,
    price: Floats | None = None,
    target: Floats | None = None,
    deadline: float = math.inf,
    options: Options | None = None,
) -> bool:
    """Buy by `scale[goal] × gain ÷ price[slot]` until no goal under its target can afford a slot with a gain.

    Prices default to the costs and targets to the demands; budgets always go by the true costs. Changes `coverage`, and
    returns False if the deadline came first.
    """
    price = instance.cost if price is None else price
    target = instance.demand * MET if target is None else target
    heap = np.flatnonzero(coverage.owner == UNSOLD).astype(np.int32)
    keys = np.full(len(heap), np.inf)
    gains, limit = np.empty((2, len(scale)))
    goals = instance.buyer, np.flatnonzero(instance.additive), scale, target, gains, limit
    size = len(heap)
    while size := _advance(instance, coverage, *goals, price, heap, keys, size, _WORK_BETWEEN_LOOKS):
        if time.monotonic() > deadline:
            return False
        if options:
            done = np.minimum(coverage.influence / np.maximum(instance.demand, _FREE), 1).mean()
            options.report(float(done), "Choosing slots")
    return True


@kernel
def _advance(
    instance: Instance,
    coverage: Coverage,
    buyer: Ints,
    additive: Longs,
    scale: Floats,
    target: Floats,
    gains: Floats,
    limit: Floats,
    price: Floats,
    heap: Ints,
    keys: Floats,
    size: int,
    work: int,
) -> int:
    """Carry on for about `work` multiplications. Returns the size of the heap, which is 0 at the end.

    `additive` lists the goals that are so. `gains` and `limit` are room to work in, with an entry for each goal.
    """
    goals = len(scale)
    offsets, person, probability, left = instance.offsets, instance.person, instance.probability, coverage.left
    views, barred, sizes = instance.views, instance.barred, instance.size
    budget, cap, spent, bought = instance.budget, instance.max_slots, coverage.spent, coverage.bought
    influence, plain = coverage.influence, len(budget) == goals and not barred.size and not len(sizes)
    changed = True
    while size and work > 0:
        if changed:
            # `room` and `may_buy` are written out: a call that hands over both tuples costs more than they do.
            wanted, purse = False, instance.total_budget - spent[-1]
            for goal in range(goals):
                each = buyer[goal]
                short = scale[goal] > 0 and influence[goal] < target[goal] and bought[each] + 1 <= cap[each]
                limit[goal] = min(budget[each] - spent[each], purse) + ROUNDING if short else -1.0
                wanted |= limit[goal] >= 0
            if not wanted:
                return 0

        slot = np.int64(heap[0])
        for goal in range(goals):
            gains[goal] = 0.0
        for entry in range(offsets[slot], offsets[slot + 1]):
            who, chance = person[entry], probability[entry]
            for goal in range(goals):
                gains[goal] += left[who, goal] * chance
        for at in range(len(additive)):
            goal = additive[at]
            gains[goal] = 0.0
            for entry in range(offsets[slot], offsets[slot + 1]):
                gains[goal] += left[person[entry], goal] * views[entry]
        work -= (offsets[slot + 1] - offsets[slot] + 2) * (goals + 8)
        cost, score, owner, summed = instance.cost[slot], 0.0, 0, 0.0
        for goal in range(goals):
            worth = gains[goal] * scale[goal] if cost <= limit[goal] else 0.0
            if plain:
                if worth > score:
                    score, owner = worth, goal
                continue
            each = buyer[goal]
            summed = summed + worth if goal and buyer[goal - 1] == each else worth
            if summed > score:
                too_big = len(sizes) > 0 and bought[each] + sizes[slot] > cap[each]
                if not too_big and not (barred.size and barred[slot, each]):
                    score, owner = summed, each

        keys[0] = score / max(price[slot], _FREE)
        changed = False
        if score > 0:
            if sink(heap, keys, size, 0) != 0:
                continue
            buy(instance, coverage, slot, owner)
            changed = True
        size -= 1
        heap[0], keys[0] = heap[size], keys[size]
        sink(heap, keys, size, 0)
    return size


@inner
def sink(heap: Ints, keys: Floats, size: int, at: int) -> int:
    """Move an item down a max-heap to its place, which is returned. Of equal keys the lower item comes first."""
    item, key = heap[at], keys[at]
    while 2 * at + 1 < size:
        child = 2 * at + 1
        other = child + 1
        if other < size and (keys[other] > keys[child] or (keys[other] == keys[child] and heap[other] < heap[child])):
            child = other
        if key > keys[child] or (key == keys[child] and item < heap[child]):
            break
        heap[at], keys[at] = heap[child], keys[child]
        at = child
    heap[at], keys[at] = item, key
    return at
