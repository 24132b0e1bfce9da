"""What one person is worth at given prices: the part of the bound that must be exact.

A person offered chances `p` at prices `z` has the *outlay* `V(t) = min over sets S of t·Π(1 − p) + Σ z`. Their
surplus, reach less prices, is at most `1 − V(1)`. `V` is the lower envelope of one line for each set, and offering
one more chance gives `min(V(t), V(t·(1 − p)) + z)`, so it is built exactly, entry by entry, from few lines.
"""

import math

import numpy as np
from numpy.typing import NDArray

from planner.kernel import kernel
from planner.model.arrays import Floats, Ints, Longs

_MOST_LINES = 256


def hazard_of(probability: Floats) -> Floats:
    """`−ln(1 − p)`, with a large finite number for certainty."""
    with np.errstate(divide="ignore"):
        hazard = np.log1p(-probability)
    return np.minimum(np.negative(hazard, out=hazard), 1e9, out=hazard)


@kernel
def room_for_lines() -> tuple[Floats, NDArray[np.uint64]]:
    return np.empty((4, _MOST_LINES)), np.empty((2, _MOST_LINES), np.uint64)


@kernel
def envelope(chance: Floats, price: Floats, table: Floats, sets: NDArray[np.uint64]) -> int:
    """Build the lines of `V`, and return how many there are. The last is the lowest at 1.

    Line `k` misses with `table[0, k]` and pays `table[1, k]`. With up to 64 chances, `sets[0, k]` has a bit for each
    that it takes. The other rows are scratch.
    """
    table[0, 0], table[1, 0], sets[0, 0], lines = 1.0, 0.0, 0, 1
    for entry in range(len(chance)):
        factor, charge, bit = 1 - chance[entry], price[entry], np.uint64(1) << np.uint64(entry & 63)
        if charge >= chance[entry]:
            continue
        # Merge the lines without and with this entry, both in rising order of price.
        without, having, kept = 0, 0, 0
        while having < lines:
            if without < lines and table[1, without] <= table[1, having] + charge:
                miss, paid, bits = table[0, without], table[1, without], sets[0, without]
                without += 1
            else:
                miss, paid, bits = table[0, having] * factor, table[1, having] + charge, sets[0, having] | bit
                having += 1
            if kept and miss + paid >= table[2, kept - 1] + table[3, kept - 1]:
                continue
            while kept > 1:
                last_miss, last_paid = table[2, kept - 1], table[3, kept - 1]
                saved, charged = table[2, kept - 2] - last_miss, last_paid - table[3, kept - 2]
                if (paid - last_paid) * saved > charged * (last_miss - miss):
                    break
                kept -= 1
            if kept == _MOST_LINES:
                table[2, kept - 1] = miss  # a line under both, so the outlay errs on the safe side
            else:
                table[2, kept], table[3, kept], sets[1, kept] = miss, paid, bits
                kept += 1
        lines = kept
        for line in range(lines):
            table[0, line], table[1, line], sets[0, line] = table[2, line], table[3, line], sets[1, line]
    return lines


@kernel
def outlays(starts: Longs, chance: Floats, price: Floats) -> tuple[Floats, Floats]:
    """For each cell `V(1)`, never over-estimated, and a slope `q` with `V(1) − V(t) ≤ −q·ln t` for every `t`.

    Prices must not be negative. Any further chances, each priced `min(−q·ln(1 − p), V(1)·p)`, leave `V(1)` as it is:
    the first term by the choice of `q`, the second because `V` is concave with `V(0) = 0`.
    """
    outlay, slope = np.empty(len(starts) - 1), np.empty(len(starts) - 1)
    table, sets = room_for_lines()
    miss, paid = table[0], table[1]
    for cell in range(len(outlay)):
        lines = envelope(chance[starts[cell] : starts[cell + 1]], price[starts[cell] : starts[cell + 1]], table, sets)
        least, steepest = miss[lines - 1] + paid[lines - 1], 0.0
        for line in range(lines):
            if miss[line] > 0:
                # The tangent is at t = 1 − w, where w + (1 − w)·ln(1 − w) = excess. That is at most w²(1 + w)/2.
                excess = max(miss[line] + paid[line] - least, 0.0) / miss[line]
                steepest = max(steepest, miss[line] * (1 - math.sqrt(2 * excess / (1 + math.sqrt(2 * excess)))))
        outlay[cell], slope[cell] = least, steepest
    return outlay, slope


@kernel
def asking_prices(offsets: Longs, person: Ints, probability: Floats, hazard: Floats, terms: Floats) -> Floats:
    """Each slot's sum of those safe prices. `terms[u]` is the person's slope and outlay, both times their worth."""
    total = np.empty(len(offsets) - 1)
    for slot in range(len(total)):
        price = 0.0
        for entry in range(np.uint64(offsets[slot]), np.uint64(offsets[slot + 1])):
            who = np.uint32(person[entry])
            price += min(terms[who, 0] * hazard[entry], terms[who, 1] * probability[entry])
        total[slot] = price
    return total
