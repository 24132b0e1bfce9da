"""The randomised algorithm for disjoint sharing, the paper's Algorithm 3.

A sample is an order of the products and an order of the slots. Each product in turn buys the affordable slot with the
highest raw gain until its demand is met; the slot order breaks ties. The cheapest sample that meets every demand wins.
Prices play no part within a sample, so it buys few, big slots.

Departures from the paper:
- It tries `samples` orders and not all. Where the products have no more orders than that, it tries every one.
- A product that falls short does not end its sample. If no sample meets every demand, the best partial plan wins.
- `doubling` is the rule of the paper's Remark: start with 16 samples, and double them until a doubling lowers the
  cost by less than the share ε, or `samples` is reached.
- The paper's Hoeffding sample size is reported, but not as a distance from the optimum: the inequality is about the
  mean of the samples, and says nothing of the cheapest.
"""

import math
import time
from collections.abc import Iterator
from itertools import cycle, islice, permutations
from typing import NamedTuple

import numpy as np

from planner.kernel import inner, kernel
from planner.model.arrays import Floats, Ints, Longs
from planner.model.ranking import MET
from planner.solvers.contract import UNSOLD, Instance, Options, Outcome
from planner.solvers.coverage import Coverage, buy, coverage_of, gain, may_buy, room
from planner.solvers.goals import as_reach
from planner.solvers.greedy import STOPPED, sink
from planner.solvers.paper.topk import biggest_first

FIRST_SAMPLES = 16
CONFIDENCE = 0.95
_MOST_SHORTLISTED = 4_000_000
_WORK_BETWEEN_LOOKS = 10_000_000


class Shortlists(NamedTuple):
    """Goal `j` has the entries `offsets[j]:offsets[j + 1]`: its biggest slots first, each with its gain `alone`.

    The lists are cut short to bound memory. No slot off a goal's list gains it more than `rest[j]`.
    """

    offsets: Longs
    slot: Longs
    alone: Floats
    rest: Floats


def solve(instance: Instance, options: Options) -> Outcome:
    instance = as_reach(instance)
    deadline, draw, lists = options.deadline(), np.random.default_rng(options.seed), _shortlists(instance)
    best, best_rank = coverage_of(instance).owner, (-1, 0.0, 0.0)
    tried, next_look, last_cost, notes = 0, FIRST_SAMPLES, math.inf, []
    for products in islice(_product_orders(instance.products, options.samples, draw), options.samples):
        options.report(tried / options.samples, f"Order {tried + 1:,} of {options.samples:,}")
        coverage, slots, at = coverage_of(instance), draw.permutation(instance.slots).astype(np.int32), 0
        goals = np.argsort(np.argsort(products)[instance.product_of], kind="stable")
        while at < len(goals):
            at = _fill(instance, coverage, lists, goals, slots, at, _WORK_BETWEEN_LOOKS)
            if late := time.monotonic() > deadline:
                break
        tried += 1
        if (rank := instance.rank(coverage.influence, coverage.owner)) > best_rank:
            best, best_rank = coverage.owner, rank
        if late and (at < len(goals) or tried < options.samples):
            notes.append(STOPPED)
            break
        if options.doubling and tried == next_look:
            cost = -best_rank[2] if best_rank[0] == instance.products else math.inf
            if math.isfinite(cost) and cost >= last_cost * (1 - options.epsilon):
                break
            next_look, last_cost = 2 * tried, cost
    return Outcome(best, notes=(*notes, _summary(instance, options, tried, best_rank[0], -best_rank[2])))


def hoeffding_samples(all_slots_cost: float, plan_cost: float, epsilon: float) -> int:
    """The paper's sample size: enough to put the samples' mean cost within `ε · plan_cost` of its expectation."""
    return math.ceil(math.log(2 / (1 - CONFIDENCE)) / 2 * (all_slots_cost / (epsilon * plan_cost)) ** 2)


def _summary(instance: Instance, options: Options, tried: int, satisfied: int, cost: float) -> str:
    if satisfied < instance.products:
        return f"No order met every demand ({tried:,} tried), so this is the best partial plan."
    found = f"This is the cheapest order of {tried:,} tried."
    if cost == 0:
        return found
    return (
        f"{found} By Hoeffding's bound, {hoeffding_samples(instance.cost.sum(), cost, options.epsilon):,} orders would "
        f"give the average order's cost to within {options.epsilon * 100:g}% of this plan's, with {CONFIDENCE:.0%} "
        "confidence. That says nothing of how much cheaper a plan could be."
    )


def _product_orders(products: int, samples: int, draw: np.random.Generator) -> Iterator[Longs]:
    # 9! orders are more than anyone samples, and too many to list.
    if products < 9 and math.factorial(products) <= samples:
        yield from cycle(draw.permutation(np.array(list(permutations(range(products))))))
    while True:
        yield draw.permutation(products)


def _shortlists(instance: Instance) -> Shortlists:
    most, matrix = _MOST_SHORTLISTED // instance.goals, instance.matrix()
    slots, gains, rest = [], [], np.zeros(instance.goals)
    for goal in range(instance.goals):
        order = biggest_first(instance, goal)[: most + 1]
        alone = matrix[order] @ instance.value[:, goal]
        slots.append(order[:most].copy())
        gains.append(alone[:most])
        rest[goal] = alone[most:].sum()
    return Shortlists(np.cumsum([0, *map(len, slots)]), np.concatenate(slots), np.concatenate(gains), rest)


@kernel
def _fill(
    instance: Instance, coverage: Coverage, lists: Shortlists, goals: Longs, slots: Ints, at: int, work: int
) -> int:
    """Serve `goals[at:]` by lazy greedy, for about `work` multiplications. Returns where to carry on.

    The heap holds places in `slots`, so ties go to the earlier. A slot enters it only once its gain alone could
    match the top, so most slots are never looked at.
    """
    offsets, person, probability, cost = instance.offsets, instance.person, instance.probability, instance.cost
    left, owner, listed, alone = coverage.left, coverage.owner, lists.slot, lists.alone
    place, heap, keys = np.empty_like(slots), np.empty_like(slots), np.empty(len(slots))
    for each in range(len(slots)):
        place[slots[each]] = each

    while at < len(goals) and work > 0:
        goal = goals[at]
        buyer = instance.product[goal] if len(instance.product) else goal
        at += 1
        waiting, end, rest = lists.offsets[goal], lists.offsets[goal + 1], lists.rest[goal]
        size, limit, target = 0, room(instance, coverage, buyer), instance.demand[goal] * MET
        while limit >= 0 and coverage.influence[goal] < target:
            top = keys[0] if size else 0.0
            entering = waiting < end and alone[waiting] >= top
            if entering:
                slot = listed[waiting]
                waiting += 1
            elif rest > 0 and rest >= top:
                # The list is spent, so the heap is made anew from every slot that is left.
                size, rest = 0, 0.0
                for each in range(len(slots)):
                    fresh = gain(instance, coverage, each, goal) if owner[each] == UNSOLD else 0.0
                    if fresh > 0:
                        _push(heap, keys, size, place[each], fresh)
                        size += 1
                work -= len(slots)
                continue
            elif size:
                slot = slots[heap[0]]
            else:
                break

            # `gain` written out: a call that hands over both tuples costs more than the sum does.
            fresh = 0.0
            work -= 1
            if owner[slot] == UNSOLD and cost[slot] <= limit:
                for entry in range(offsets[slot], offsets[slot + 1]):
                    fresh += left[person[entry], goal] * probability[entry]
                work -= offsets[slot + 1] - offsets[slot]

            if entering:
                if fresh > 0:
                    _push(heap, keys, size, place[slot], fresh)
                    size += 1
            elif 0 < fresh < top:
                keys[0] = fresh
                sink(heap, keys, size, 0)
            else:
                if fresh > 0 and may_buy(instance, coverage, slot, buyer):
                    buy(instance, coverage, slot, buyer)
                    limit = room(instance, coverage, buyer)
                size -= 1
                heap[0], keys[0] = heap[size], keys[size]
                sink(heap, keys, size, 0)
    return at


@inner
def _push(heap: Ints, keys: Floats, size: int, item: int, key: float) -> None:
    """Add to a heap that `sink` keeps."""
    at = size
    while at:
        parent = (at - 1) // 2
        if key < keys[parent] or (key == keys[parent] and item > heap[parent]):
            break
        heap[at], keys[at] = heap[parent], keys[parent]
        at = parent
    heap[at], keys[at] = item, key
