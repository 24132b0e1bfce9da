"""Planes that lie above a goal's influence, and close to it at given shares of the slots.

For any *level* `L ≥ 0`, with `q = exp(−L)` and `V = q·(1 + L)`, a person's reach from any set of slots is at most

    1 − V + Σ over the set of min(−q·ln(1 − p), V·p).

That is the tangent to `1 − exp(−H)` at `H = L`, with the safe prices of `closure`. For someone who has one or two
slots there is a lower line. With any *pivot* `r` from 0 to 1, their reach is at most

    r² + Σ over the set of (p − r·min(p, r)).

Where no chance is above `r`, that is the chord from one slot of chance `r` to two; and raising a chance adds no more to
the reach than to the sum. Each person takes the lower of the two. Summed over the people that is a plane: a base, and a
slope for each slot. No slope is above the slot's gain alone, so that gain will do for any slot.
"""

import math

import numpy as np
from scipy.sparse import csr_array

from planner.kernel import kernel
from planner.model.arrays import Floats, Ints, Longs, Singles
from planner.solvers.best.bound.closure import hazard_of

# Chances are kept in single precision, so the planes are raised by far more than that can lose.
_RAISED = 1 + 1e-5
_HIGHEST_LEVEL = 20.0
# Up to this many entries in all, each goal gets a copy of its audience's, which is read three times as fast.
_MOST_COPIED = 80_000_000


class Planes:
    """`matrix` is slots × people and `value` people × goals. `work` is that of one call of `at` for every goal."""

    def __init__(self, matrix: csr_array, value: Floats) -> None:
        by_person = csr_array(matrix.astype(np.float32).T)
        lengths = np.diff(by_person.indptr)
        seen = np.ascontiguousarray(((value > 0) & (lengths > 0)[:, None]).T)
        people = [np.flatnonzero(row) for row in seen]
        entries = sum(int(lengths[each].sum()) for each in people)
        if entries <= _MOST_COPIED:
            self._rows = [(*_arrays(by_person[each]), np.arange(len(each))) for each in people]
        else:
            shared = _arrays(by_person)
            self._rows = [(*shared, each) for each in people]
        self._values = [value[each, goal] for goal, each in enumerate(people)]
        self._levels = [np.ones(len(each), np.float32) for each in people]
        self._pivots = [np.zeros(len(each), np.float32) for each in people]
        self.work = 2.5 * entries + 20 * sum(map(len, people))

    def at(self, goal: int, share: Singles) -> tuple[float, Floats]:
        """The base and the slopes of a plane above this goal's influence, which lies low at these shares."""
        slope = np.zeros(len(share))
        base = _plane(*self._rows[goal], self._values[goal], self._levels[goal], self._pivots[goal], share, slope)
        return base * _RAISED, slope * _RAISED


def _arrays(rows: csr_array) -> tuple[Longs, Ints, Singles, Singles]:
    # A chance near 1 has lost the digits that its hazard needs, so the second term prices it.
    hazard = hazard_of(rows.data).astype(np.float32, copy=False)
    hazard[rows.data > 0.99] = 1e9
    return rows.indptr.astype(np.int64), rows.indices.astype(np.int32, copy=False), rows.data, hazard


@kernel
def _plane(
    starts: Longs,
    slots: Ints,
    chance: Singles,
    hazard: Singles,
    people: Longs,
    values: Floats,
    levels: Singles,
    pivots: Singles,
    share: Singles,
    slope: Floats,
) -> float:
    """Add to `slope` one goal's plane that lies low at these shares, and return its base.

    At the best level, `L = A ÷ (1 − B)`, where `A` sums the shares' hazards that the first term prices, and `B` the
    chances that the second does. `levels` keeps the last, which says which term prices which. `pivots` keeps
    a chance somewhat under the person's usual one. Neither has to be right for the plane to be valid.
    """
    base = 0.0
    for at in range(len(people)):
        first, last = np.uint64(starts[people[at]]), np.uint64(starts[people[at] + 1])
        steepest, usual = levels[at] + np.float32(1), pivots[at]
        count = summed = hazards = chances = clipped = np.float32(0)
        for entry in range(first, last):
            taken, gentle = share[np.uint32(slots[entry])], np.float32(hazard[entry] <= steepest * chance[entry])
            count += taken
            summed += taken * chance[entry]
            clipped += taken * min(chance[entry], usual)
            hazards += taken * hazard[entry] * gentle
            chances += taken * chance[entry] * (np.float32(1) - gentle)
        level = min(float(hazards) / (1.0 - float(chances)), _HIGHEST_LEVEL) if chances < 1 else _HIGHEST_LEVEL
        levels[at] = max(level, 1.2 * float(summed))
        pivots[at] = min(float(summed) / max(float(count), 1.0) * min(0.6 + 0.25 * float(count), 1.0), 0.5)
        left, pivot, value = math.exp(-level), float(usual) if clipped > usual else 0.0, values[at]
        if 1 - left * (1 + level) * (1 - chances) + left * hazards < summed - pivot * (clipped - pivot):
            first_term, second_term = value * left, value * left * (1 + level)
            base += value - second_term
            for entry in range(first, last):
                slope[np.uint32(slots[entry])] += min(first_term * hazard[entry], second_term * chance[entry])
        else:
            base += value * pivot * pivot
            for entry in range(first, last):
                slope[np.uint32(slots[entry])] += value * (chance[entry] - pivot * min(chance[entry], pivot))
    return base
