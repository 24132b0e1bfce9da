"""The moves of the annealer: ejection chains on a shortlist.

A chain starts by buying or releasing one pair. Buying a slot that another owner holds makes that owner release it.
An owner that has released a slot looks for a substitute, mostly among slots that reach the same people. The chain is
kept as soon as its total change of energy is under a random allowance, and undone if it runs out of substitutes.

Most chains fail, after a dozen passes over entries. Where time is short, some starts are therefore only *weighed*: the
purchase, and the release that it forces, are made if they pay by themselves, and no substitute is sought.

The energy is a charge for each slot held plus a penalty on each *row*. The rows are the demands, then the owners'
budgets, then their slot caps, then the total budget; a row's `slack` is negative while it is broken.
"""

from typing import NamedTuple

import numpy as np

from planner.kernel import kernel
from planner.model.arrays import Floats, Ints
from planner.solvers.best.search.tuning import MOVES
from planner.solvers.best.shortlist import Shortlist

# A factor of 1 − p has to be divided out again, so certainty is shaded by far less than a demand's tolerance.
SUREST = 1 - 1e-11
LEAST_MISS = 1e-280
NOBODY = -1

# The quantiles of an exponential distribution, so that a random allowance takes no logarithm.
_ALLOWANCES = -np.log((np.arange(1024) + 0.5) / 1024)


class Penalties(NamedTuple):
    """A row costs `stiffness × max(width − slack, 0)² + wall × max(−slack, 0)`. A slot costs its `charge`."""

    stiffness: Floats
    width: Floats
    wall: Floats
    charge: Floats


class Walk(NamedTuple):
    """`holder[slot]` is the pair that holds it, `miss[cell]` the chance of being unreached.

    `lost[j]` sums the influence that goal `j` would have lost by each of the `weighed[owner]` releases tried.
    """

    holder: Ints
    miss: Floats
    slack: Floats
    lost: Floats
    weighed: Floats


class Record(NamedTuple):
    """The plan of highest `rank` within the limits that a walk has passed, or with an empty `owner` none is kept.

    `product` and `demand` are the goals', and `spent[0]` is what the walk's own plan costs.
    """

    owner: Ints
    rank: Floats
    spent: Floats
    product: Ints
    demand: Floats


@kernel
def move_work(columns: int) -> tuple[int, int]:
    """The work of weighing a pair for an owner that serves this many goals: for each entry, and besides."""
    return (1, 40) if columns == 1 else (4 + columns // 10, 35 + 3 * columns)


@kernel
def sweep(
    pairs: Shortlist,
    cost: Floats,
    sizes: Floats,
    walk: Walk,
    record: Record,
    penalties: Penalties,
    heat: Floats,
    chained: float,
    at: int,
    work: int,
    seed: int,
) -> int:
    """Start a chain at each pair in turn, beginning `at` one and going round, until the work is done.

    `heat` is each owner's temperature, and `chained` the share of starts that are not only weighed. Returns the number
    of starts.
    """
    slot_of, owner_of, owner_starts, starts, cells, chances, cell_starts, cell_pair, _, _, _, value, goal_starts = pairs
    holder, miss, slack, lost, weighed = walk
    stiffness, width, wall, charge = penalties
    kept, rank, spent, product, demand = record
    recording = len(kept) > 0
    owners, widest = len(heat), value.shape[1]
    entry_work, pair_work = move_work(widest)
    goals, total_row = len(lost), len(slack) - 1
    limited = False
    for row in range(goals, len(slack)):
        limited |= slack[row] < np.inf
    change, chain = np.empty(widest), np.empty(MOVES.longest_chain + 2, np.int64)
    state, started = np.uint64(seed), 0

    def penalty(row: int, step: float) -> float:
        before, after = slack[row], slack[row] + step
        was, now = max(width[row] - before, 0.0), max(width[row] - after, 0.0)
        return float(stiffness[row] * (now * now - was * was) + wall[row] * (max(-after, 0.0) - max(-before, 0.0)))

    def passes_record() -> bool:
        for row in range(goals, len(slack)):
            if slack[row] < 0:
                return False
        satisfied, covered, share = 0.0, 0.0, 1.0
        for row in range(goals):
            if slack[row] < 0:
                share = min(share, 1 + slack[row] / demand[row])
            if row + 1 == goals or product[row + 1] != product[row]:
                satisfied, covered, share = satisfied + (share == 1), covered + share, 1.0
        if satisfied != rank[0]:
            higher = satisfied > rank[0]
        elif abs(covered - rank[1]) > 1e-9:
            higher = covered > rank[1]
        else:
            higher = -spent[0] > rank[2] + 1e-9 * abs(rank[2])
        if higher:
            rank[0], rank[1], rank[2] = satisfied, covered, -spent[0]
        return bool(higher)

    while work > 0:
        pair = (at + started) % len(slot_of)
        started += 1
        state = state * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
        allowance = heat[owner_of[pair]] * _ALLOWANCES[state >> np.uint64(54)]
        buying, undoing = holder[slot_of[pair]] != pair, False
        energy, length, tries, released = 0.0, 0, 0, pair
        weighing = bool(np.int64(state >> np.uint64(40)) & 1023 >= 1024 * chained)
        while True:
            slot, owner = slot_of[pair], owner_of[pair]
            goal, columns = goal_starts[owner], goal_starts[owner + 1] - goal_starts[owner]
            first, last = np.uint64(starts[pair]), np.uint64(starts[pair + 1])
            work -= (starts[pair + 1] - starts[pair]) * entry_work + pair_work
            if columns == 1:
                gain = 0.0
                for entry in range(first, last):
                    cell, chance = np.uint32(cells[entry]), min(chances[entry], SUREST)
                    gain += value[cell, 0] * miss[cell] * (chance if buying else chance / (chance - 1))
                change[0] = gain
            else:
                for column in range(columns):
                    change[column] = 0.0
                for entry in range(first, last):
                    cell, chance = np.uint32(cells[entry]), min(chances[entry], SUREST)
                    gain = miss[cell] * (chance if buying else chance / (chance - 1))
                    for column in range(columns):
                        change[column] += value[cell, column] * gain
            sign = 1.0 if buying else -1.0
            money, count = sign * cost[slot], sign * sizes[slot]
            step = sign * charge[slot]
            for column in range(columns):
                step += penalty(goal + column, change[column])
            rival = holder[slot] if buying else NOBODY
            passed_on = not buying and (holder[slot] != pair or (weighing and pair != released))
            if limited:
                step += penalty(goals + owner, -money) + penalty(goals + owners + owner, -count)
                # A slot that changes hands leaves the total as it was.
                if rival == NOBODY and not passed_on:
                    step += penalty(total_row, -money)
            if length == 0 and not buying and not passed_on:
                weighed[owner] += 1
                for column in range(columns):
                    lost[goal + column] -= change[column]

            if weighing:
                energy += step
                if energy >= allowance:
                    break
                # On to the rival's loss, or else back to the start, to do what has been found to pay.
                weighing = rival != NOBODY
                pair, energy = (rival, energy) if weighing else (released, 0.0)
                buying = holder[slot] != pair
                continue

            if undoing or not buying or energy + step < allowance:
                work -= 2 * (starts[pair + 1] - starts[pair]) + pair_work // 2
                for entry in range(first, last):
                    cell, factor = np.uint32(cells[entry]), 1 - min(chances[entry], SUREST)
                    miss[cell] = max(miss[cell] * factor, LEAST_MISS) if buying else min(miss[cell] / factor, 1.0)
                for column in range(columns):
                    slack[goal + column] += change[column]
                slack[goals + owner] -= money
                slack[goals + owners + owner] -= count
                slack[total_row] -= money
                spent[0] += money
                if not passed_on:
                    holder[slot] = pair if buying else NOBODY
                if not undoing:
                    energy += step
                    chain[length] = pair if buying else ~pair
                    length += 1
                    if rival != NOBODY:
                        pair, buying = rival, False
                        continue
                    if recording and passes_record():
                        for each in range(len(holder)):
                            kept[each] = NOBODY if holder[each] == NOBODY else owner_of[holder[each]]
                    if energy < allowance:
                        break
                    released, tries = pair, MOVES.substitutes if length < MOVES.longest_chain else 0

            found = False
            while tries > 0 and not found:
                tries -= 1
                state = state * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
                one, two = np.int64(state >> np.uint64(44)), np.int64(state >> np.uint64(20)) & 0xFFFFFF
                size = starts[released + 1] - starts[released]
                if tries > 0 and size > 0:
                    near = cells[starts[released] + (one * size >> 20)]
                    pair = cell_pair[cell_starts[near] + (two * (cell_starts[near + 1] - cell_starts[near]) >> 24)]
                else:
                    buyer = owner_of[released]
                    pair = owner_starts[buyer] + (two * (owner_starts[buyer + 1] - owner_starts[buyer]) >> 24)
                found = pair != released and holder[slot_of[pair]] != pair
            if found:
                buying = True
            elif length > 0:
                length -= 1
                undoing, buying = True, chain[length] < 0
                pair = ~chain[length] if buying else chain[length]
            else:
                break
    return started
