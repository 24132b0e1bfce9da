"""The kernels of `depth_first`: take a slot or leave it, and drop each node whose bound reaches the target.

A node's bound gives each person one number, a *pivot* `r` from 0 to 1. With any *surplus* `σ` from
`r + (1 − r)·ln(1 − r)` to `r²`, their reach from any set of slots is at most

    σ + Σ over the set of ((1 − r)·hazard if p < r, else p − σ).

With only chances under `r` that is the tangent to `1 − exp(−H)`. Otherwise one chance gives `p`, and each other at
most `(1 − r)·p`. Summed over the people it is a plane, and the bound is that of a knapsack under the plane. A few
primal-dual steps move the pivots and the slots' shares, starting from the parent's.
"""

import math
from typing import NamedTuple

import numpy as np

from planner.kernel import inner, kernel
from planner.model.arrays import Bools, Floats, Ints, Longs
from planner.solvers.best.bound.tuning import BRANCHING

# A path takes at most this many slots. A deeper node counts at its bound.
DEEPEST = 48
_TINY = 1e-100


class Candidates(NamedTuple):
    """Slot `s` has the entries `starts[s]:starts[s + 1]` of `cell`, `chance` and `hazard`."""

    starts: Longs
    cell: Ints
    chance: Floats
    hazard: Floats
    cost: Floats


class Path(NamedTuple):
    """The node at each depth, up to `depth[0]`, has taken the slots `taken[:depth]` and left some others.

    Its undecided slots are `order[:undecided[depth]]`. `left` is each person's value times their chance of being still
    unreached, `squared` is the square of their pivot, and `price` that of a unit of what the node `lacks`.
    `found` marks the cheapest set that has met the need under the `target`.
    """

    depth: Longs
    target: Floats
    found: Bools
    order: Longs
    undecided: Longs
    taken: Longs
    spent: Floats
    lacks: Floats
    price: Floats
    share: Floats
    left: Floats
    squared: Floats


def path_for(slots: int, value: Floats, need: float, target: float) -> Path:
    """A path that stands at the root of the tree, with no slot decided."""
    levels = DEEPEST + 1
    left = np.empty((levels, len(value)))
    left[0] = value
    return Path(
        depth=np.zeros(1, np.int64),
        target=np.full(1, target),
        found=np.zeros(slots, np.bool_),
        order=np.arange(slots),
        undecided=np.full(levels, slots),
        taken=np.zeros(levels, np.int64),
        spent=np.zeros(levels),
        lacks=np.full(levels, need),
        price=np.ones(levels),
        share=np.zeros((levels, slots)),
        left=left,
        squared=np.zeros(left.shape),
    )


@kernel
def descend(candidates: Candidates, path: Path, most_work: int) -> int:
    """Carry on for about this much work, and return how much it was. The depth is -1 at the end."""
    starts, cell, chance, _, cost = candidates
    place, target, found, order, undecided, taken, spent, lacks, price, share, left, squared = path
    depth, work, people = place[0], 0, left.shape[1]
    slope, scratch = np.empty(len(cost)), np.empty((7, people))
    while depth >= 0 and work < most_work:
        room = target[0] - spent[depth]
        if lacks[depth] <= 0 and room > 0:
            target[0] = spent[depth]
            for slot in range(len(found)):
                found[slot] = False
            for level in range(depth):
                found[taken[level]] = True
        if lacks[depth] <= 0 or room <= 0:
            depth -= 1
            continue

        fresh = depth == 0 and undecided[0] == len(cost)
        bound, done = _tighten(candidates, path, depth, room, fresh, slope, scratch)
        work += done
        if bound < room and depth == DEEPEST:
            target[0] = spent[depth] + bound
        if bound >= room or depth == DEEPEST:
            depth -= 1
            continue

        # Dear slots are decided first. This node goes on without the slot, after a child has tried it.
        chosen, highest, last = 0, -1.0, undecided[depth] - 1
        for at in range(last + 1):
            weight = math.sqrt(share[depth, order[at]]) * cost[order[at]] * cost[order[at]]
            if weight > highest:
                chosen, highest = at, weight
        slot, child = order[chosen], depth + 1
        order[chosen], order[last] = order[last], slot
        undecided[depth] = undecided[child] = last
        for at in range(last):
            share[child, order[at]] = share[depth, order[at]]
        for who in range(people):
            left[child, who], squared[child, who] = left[depth, who], squared[depth, who]
        taken[depth], spent[child] = slot, spent[depth] + cost[slot]
        lacks[child], price[child] = lacks[depth], price[depth]
        for entry in range(starts[slot], starts[slot + 1]):
            lacks[child] -= left[child, cell[entry]] * chance[entry]
            left[child, cell[entry]] *= 1 - chance[entry]
        depth = child
    place[0] = depth
    return work


@inner
def _tighten(
    candidates: Candidates, path: Path, depth: int, room: float, fresh: bool, slope: Floats, scratch: Floats
) -> tuple[float, int]:
    """A bound on what this node must still spend, and the work done. Slots that would take it to `room` are left."""
    starts, cell, chance, hazard, cost = candidates
    order, count, price = path.order, path.undecided[depth], path.price[depth]
    share, left, squared = path.share[depth], path.left[depth], path.squared[depth]
    pivot, surplus, tangent, steepness = scratch[0], scratch[1], scratch[2], scratch[3]
    excess, weights, chances = scratch[4], scratch[5], scratch[6]
    best, before, work = 0.0, 0.0, 0
    for step in range(BRANCHING.root_steps if fresh else BRANCHING.node_steps):
        for who in range(len(left)):
            r = math.sqrt(squared[who])
            # The series of the least surplus, with all of its tail put in the last term.
            pivot[who], surplus[who] = r, r * r * (1 / 2 + r * (1 / 6 + r * (1 / 12 + r * (1 / 20 + r / 5))))
        for who in range(len(left)):
            tangent[who] = left[who] * (1 - pivot[who])
            steepness[who] = (1 - pivot[who]) / (pivot[who] - surplus[who] + _TINY)
        rest = path.lacks[depth]
        for who in range(len(left)):
            rest -= left[who] * surplus[who]
        for at in range(count):
            slot, total = order[at], 0.0
            for entry in range(np.uint64(starts[slot]), np.uint64(starts[slot + 1])):
                seen = np.uint32(cell[entry])
                weak, strong = tangent[seen] * hazard[entry], left[seen] * (chance[entry] - surplus[seen])
                total += weak if chance[entry] < pivot[seen] else strong
            # Slots come whole, so none counts for more than is needed.
            slope[slot] = max(min(total, rest), 0.0)
            work += starts[slot + 1] - starts[slot] + 20
        work += 3 * len(left) + 200

        price = _clearing_price(order, count, share, slope, cost, rest, price)
        bound = price * rest
        for at in range(count):
            bound -= max(price * slope[order[at]] - cost[order[at]], 0.0)
        best = max(best, bound)
        if best >= room:
            break

        for who in range(len(left)):
            excess[who], weights[who], chances[who] = -1.0, 0.01, 0.003
        at, spending = 0, 0.0
        while at < count:
            slot = order[at]
            loss = cost[slot] - price * slope[slot]
            if bound + loss >= room or cost[slot] >= room:
                count -= 1
                order[at], order[count] = order[count], slot
                continue
            at += 1
            moved = min(max(share[slot] - BRANCHING.share_pace * loss / (cost[slot] + _TINY), 0.0), 1.0)
            ahead, share[slot] = 2 * moved - share[slot], moved
            spending += moved * cost[slot]
            if ahead != 0:
                work += 2 * (starts[slot + 1] - starts[slot])
                for entry in range(np.uint64(starts[slot]), np.uint64(starts[slot + 1])):
                    seen = np.uint32(cell[entry])
                    weight = min(hazard[entry] * steepness[seen], 1.0)
                    excess[seen] += ahead * weight
                    weights[seen] += weight
                    chances[seen] += weight * chance[entry]
        if count == 0:
            return room, work
        # A pivot is right where its person has one slot in all, with chances under it counting in part.
        for who in range(len(left)):
            pace = BRANCHING.pivot_pace * (1.05 - pivot[who]) * chances[who] / (weights[who] * max(weights[who], 1.0))
            squared[who] = min(max(squared[who] + pace * excess[who], 0.0), 0.98)
        if step and not fresh and spending < room and bound + BRANCHING.patience * max(bound - before, 0.0) < room:
            break
        before = bound
    path.undecided[depth], path.price[depth] = count, price
    return best, work


@inner
def _clearing_price(
    order: Longs, count: int, share: Floats, slope: Floats, cost: Floats, rest: float, price: float
) -> float:
    """About the price at which the shares' next step just meets the need, by Newton's method inside a bracket."""
    low, high = 0.0, np.inf
    for _ in range(8):
        supply, response = 0.0, _TINY
        for at in range(count):
            slot = order[at]
            keenness = BRANCHING.share_pace * slope[slot] / (cost[slot] + _TINY)
            moved = share[slot] + price * keenness - BRANCHING.share_pace
            supply += slope[slot] * min(max(moved, 0.0), 1.0)
            response += slope[slot] * keenness if 0 < moved < 1 else 0.0
        if abs(supply - rest) <= 1e-3 * abs(rest):
            break
        low, high = (price, high) if supply < rest else (low, price)
        price = min(max(price + (rest - supply) / response, 0.7 * price), 1.4 * price)
        price = price if low < price < high else (low + min(high, 2 * price)) / 2
    return min(max(price, 1e-4), 1e4)
