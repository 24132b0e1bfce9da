"""What one person is worth at given prices: the part of the bound that must be exact.

A person offered chances `p` at prices `z` has the *outlay* `V(t) = min over sets S of t·Π(1 − p) + Σ z`. Their
surplus, reach less prices, is at most `1 − V(1)`. `V` is the lower envelope of one line for each set, and offering
one more chance gives `min(V(t), V(t·(1 − p)) + z)`, so it is built exactly, entry by entry, from few lines.
"""

import math

import numpy as np

from planner.kernel import kernel
from planner.model.arrays import Floats, Ints, Longs

_MOST_LINES = 256


def hazard_of(probability: Floats) -> Floats:
    """`−ln(1 − p)`, with a large finite number for certainty."""
    with np.errstate(divide="ignore"):
        hazard = np.log1p(-probability)
    return np.minimum(np.negative(hazard, out=hazard), 1e9, out=hazard)


@kernel
def outlays(starts: Longs, chance: Floats, price: Floats) -> tuple[Floats, Floats]:
    """For each cell `V(1)`, never over-estimated, and a slope `q` with `V(1) − V(t) ≤ −q·ln t` for every `t`.

    Prices must not be negative. Any further chances, each priced `min(−q·ln(1 − p), V(1)·p)`, leave `V(1)` as it is:
    the first term by the choice of `q`, the second because `V` is concave with `V(0) = 0`.
    """
    outlay, slope = np.empty(len(starts) - 1), np.empty(len(starts) - 1)
    miss, paid = np.empty(_MOST_LINES), np.empty(_MOST_LINES)
    new_miss, new_paid = np.empty(_MOST_LINES), np.empty(_MOST_LINES)
    for cell in range(len(outlay)):
        miss[0], paid[0], lines = 1.0, 0.0, 1
        for entry in range(starts[cell], starts[cell + 1]):
            factor, charge = 1 - chance[entry], price[entry]
            if charge >= chance[entry]:
                continue
            # Merge the lines without and with this entry, both in rising order of price.
            without, having, kept = 0, 0, 0
            while having < lines:
                if without < lines and paid[without] <= paid[having] + charge:
                    r, g = miss[without], paid[without]
                    without += 1
                else:
                    r, g = miss[having] * factor, paid[having] + charge
                    having += 1
                if kept and r + g >= new_miss[kept - 1] + new_paid[kept - 1]:
                    continue
                while kept > 1 and (g - new_paid[kept - 1]) * (new_miss[kept - 2] - new_miss[kept - 1]) <= (
                    new_paid[kept - 1] - new_paid[kept - 2]
                ) * (new_miss[kept - 1] - r):
                    kept -= 1
                if kept == _MOST_LINES:
                    new_miss[kept - 1] = r  # a line under both, so the outlay errs on the safe side
                else:
                    new_miss[kept], new_paid[kept] = r, g
                    kept += 1
            lines = kept
            for line in range(lines):
                miss[line], paid[line] = new_miss[line], new_paid[line]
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
