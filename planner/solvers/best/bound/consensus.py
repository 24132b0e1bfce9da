"""The search for good prices: ADMM between people, who each mix sets of slots, and slots, which are sold once.

Nothing here has to be exact. Whatever prices come out, `closure` turns them into a valid bound.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.kernel import kernel
from planner.model.arrays import Floats, Longs
from planner.solvers.best.bound.closure import envelope, room_for_lines
from planner.solvers.best.shortlist import Shortlist

MOST_SETS = 16
SPARE_SETS = 2

_BITS = (np.arange(256)[:, None] >> np.arange(8) & 1).astype(np.float32)
_LEAST_GAIN = 1e-6
_SUREST = 1 - 1e-7
# Changing one entry of a set cannot trade a strong chance for many weak ones, so now and then the best set is found
# exactly. With few entries the two come to the same, and a set's bits must fit one number.
_EXACTLY_EVERY, _FEW, _MANY = 8, 2, 64


class Mixtures(NamedTuple):
    """Each cell mixes sets of its entries: as many as it has entries and `SPARE_SETS`, up to `MOST_SETS`.

    Set `k` of cell `c` has its `weight` and `reach` at `cell_starts[c] + SPARE_SETS × c + k`.

    For each entry, in the order of the cells: bit `k` of `member` says whether set `k` has it, `taken` is the weight
    of the sets that do, and `price` is in units of the cell's worth.
    """

    price: Floats
    taken: Floats
    member: NDArray[np.uint16]
    weight: NDArray[np.float32]
    reach: NDArray[np.float32]


@kernel
def mix(
    pairs: Shortlist, mixtures: Mixtures, worth: Floats, share: Floats, stiffnesses: Floats, turn: int
) -> tuple[Floats, Floats]:
    """Move each price by its entry's disagreement with the pair's `share`, then each mixture towards its best.

    Returns each cell's reach, to first order as if it took the shares on offer, and for each pair two columns: its
    cells' bid for it, and how fast that falls as its share rises.
    """
    starts, pair_of, chance = pairs.cell_starts, pairs.cell_pair, pairs.cell_chance
    price, taken, member, weight, reach = mixtures
    reached, bids, longest = np.empty(len(worth)), np.empty((len(share), 2)), 0
    for pair in range(len(share)):
        bids[pair, 0], bids[pair, 1] = 0.0, 0.0
    for cell in range(len(worth)):
        longest = max(longest, starts[cell + 1] - starts[cell])
    # Only *live* entries, those in a set or cheap enough to join one, are looked at more than twice.
    live, charge = np.empty(longest + 1, np.uint32), np.empty(longest + 1)
    score = np.empty(MOST_SETS, np.float32)
    (table, line_sets), live_chance = room_for_lines(), np.empty(_MANY)

    for cell in range(len(worth)):
        first, last = np.uint64(starts[cell]), np.uint64(starts[cell + 1])
        base, sets = starts[cell] + SPARE_SETS * cell, min(starts[cell + 1] - starts[cell] + SPARE_SETS, MOST_SETS)
        count, stiffness = 0, stiffnesses[cell]
        # A long cell follows its prices slowly, and would swing for ever if they moved at full pace.
        pace = min(1.0, 16 / (starts[cell + 1] - starts[cell]))
        for entry in range(first, last):
            pull = stiffness * chance[entry] * (taken[entry] - share[np.uint32(pair_of[entry])])
            price[entry] += pace * pull
            live[count], charge[count] = entry, price[entry] + pull
            count += (member[entry] > 0) | (charge[count] < chance[entry])

        for step in range(2):
            for k in range(sets):
                score[k] = reach[base + k]
            for at in range(count):
                bits, cost = member[live[at]], np.float32(charge[at])
                for byte in range((sets + 7) >> 3 if bits else 0):
                    row = bits >> 8 * byte & 255
                    for k in range(8):
                        score[8 * byte + k] -= cost * _BITS[row, k]
            best, worst, spare = 0, -1, 0
            for k in range(sets):
                mass, least = weight[base + k], weight[base + spare]
                best = k if score[k] > score[best] else best
                worst = k if mass > 0 and (worst < 0 or score[k] < score[worst]) else worst
                spare = k if mass < least or (mass == least and score[k] < score[spare]) else spare

            if step == 0:
                exactly = _FEW < count <= _MANY and (cell + turn) % _EXACTLY_EVERY == 0
                dropped = added = -1
                if exactly:
                    for at in range(count):
                        live_chance[at] = chance[live[at]]
                    lowest = envelope(live_chance[:count], charge, table, line_sets) - 1
                    miss, mask = table[0, lowest], line_sets[0, lowest]
                    better = 1 - miss - table[1, lowest] - score[best]
                else:
                    better, dropped, added, miss = _neighbour(live, charge, count, member, chance, best)
                if better > _LEAST_GAIN:
                    for at in range(count):
                        bits = member[live[at]]
                        has = (bits >> best & 1) ^ (at == dropped) ^ (at == added)
                        if exactly:
                            has = np.int64(mask >> np.uint64(at) & np.uint64(1))
                        moved = weight[base + spare] * (has - (bits >> spare & 1))
                        taken[live[at]] += moved
                        charge[at] += stiffness * chance[live[at]] * moved
                        member[live[at]] = bits & ~(1 << spare) | has << spare
                    score[spare], reach[base + spare], best = score[best] + better, 1 - miss, spare

            # Shift weight from the worst set to the best, as far as that pays.
            gap, curve = score[best] - score[worst], 1e-30
            if gap < _LEAST_GAIN:
                break
            for at in range(count):
                bits = member[live[at]]
                curve += chance[live[at]] * ((bits >> best ^ bits >> worst) & 1)
            moved = min(gap / (stiffness * curve), weight[base + worst])
            weight[base + best] += moved
            weight[base + worst] -= moved
            for at in range(count):
                bits = member[live[at]]
                change = moved * ((bits >> best & 1) - (bits >> worst & 1))
                taken[live[at]] += change
                charge[at] += stiffness * chance[live[at]] * change

        total = 0.0
        for k in range(sets):
            total += weight[base + k] * reach[base + k]
        for entry in range(first, last):
            row, give = np.uint32(pair_of[entry]), stiffness * chance[entry]
            total += price[entry] * (share[row] - taken[entry])
            bids[row, 0] += worth[cell] * (price[entry] + give * taken[entry])
            bids[row, 1] += worth[cell] * give
        reached[cell] = total
    return reached, bids


@kernel
def _neighbour(
    live: NDArray[np.uint32], charge: Floats, count: int, member: NDArray[np.uint16], chance: Floats, k: int
) -> tuple[float, int, int, float]:
    """The best change to set `k` by dropping an entry, adding one, or both: its gain, the two or -1, the new miss."""
    whole = 1.0
    for at in range(count):
        whole *= 1 - min(chance[live[at]], _SUREST) * (member[live[at]] >> k & 1)
    better, dropped, added, new_miss = 0.0, -1, -1, whole
    for out in range(-1, count):
        miss, saved = whole, 0.0
        if out >= 0:
            if not member[live[out]] >> k & 1:
                continue
            miss = whole / (1 - min(chance[live[out]], _SUREST))
            saved = charge[out] + whole - miss
            if saved > better:
                better, dropped, added, new_miss = saved, out, -1, miss
        for at in range(count):
            gain = saved + miss * chance[live[at]] - charge[at] - 1e9 * (member[live[at]] >> k & 1)
            if gain > better:
                better, dropped, added, new_miss = gain, out, at, miss * (1 - chance[live[at]])
    return better, dropped, added, new_miss


@kernel
def sell(by_slot: Longs, slot_starts: Longs, bids: Floats, money: Floats) -> Floats:
    """Each pair's share: its bid, less its money and the least rent at which its slot is sold no more than once."""
    share = np.empty(len(money))
    for slot in range(len(slot_starts) - 1):
        rent = 0.0
        while True:
            sold, give = 0.0, 0.0
            for at in range(slot_starts[slot], slot_starts[slot + 1]):
                pair = by_slot[at]
                fall = bids[pair, 1] + 1e-100
                share[pair] = max(bids[pair, 0] - money[pair] - rent, 0.0) / fall
                if share[pair] > 0:
                    sold += share[pair]
                    give += 1 / fall
            if not sold > 1 + 1e-6 or not rent + (sold - 1) / give > rent:
                break
            rent += (sold - 1) / give
    return share
