"""How many times each person sees a plan's ads."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from planner.kernel import kernel
from planner.model.arrays import Bools, Floats, Ints, Longs

if TYPE_CHECKING:  # it brings pandas, which the process that compiles has no time for
    from planner.model.exposure import Exposure


class ViewCounts:
    """Each column's views so far, told apart up to `most`.

    It lists the columns touched, so a product costs its entries and not the city.
    """

    def __init__(self, exposure: "Exposure", most: int) -> None:
        self.exposure, columns = exposure, len(exposure.column_weights)
        # Expected views in the flight, then the probabilities of at least 1, 2, ... in one routine.
        self.views = np.zeros((columns, most + 1))
        self.touched, self.count = np.empty(columns, dtype=np.int32), 0

    def add(self, rows: Longs, audience: Bools) -> None:
        """Count the audience's chances at these rows."""
        if not len(rows):
            return
        exposure = self.exposure
        entries = exposure.offsets, exposure.person, exposure.chances, exposure.chance_probability
        state = self.views, self.touched, self.count
        self.count = _add(rows, *entries, exposure.growth.routines, exposure.stretches, audience, *state)

    def among(self, audience: Bools, size: float) -> Floats:
        """Impressions, and then the people who see the ads at least 1, 2, ... times in the flight."""
        if not self.count:
            return np.zeros(self.views.shape[1])
        exposure, touched = self.exposure, self.touched[: self.count]
        touched = touched[audience[touched // exposure.stretches]]
        sums = exposure.column_weights[touched] @ self.views[touched]
        if exposure.growth.routines > 1 and size > 0:
            exactly = -np.diff(sums[1:] / size, prepend=1)
            sums[1:] = size * np.maximum(1 - np.cumsum(exposure.growth.frequencies(exactly)), 0)
        return np.asarray(sums)

    def clear(self) -> None:
        self.views[self.touched[: self.count]] = 0
        self.count = 0


def warm_up() -> None:
    """Compile the kernel for the chances that movements give."""
    longs, ints = np.zeros(0, np.int64), np.zeros(0, np.int32)
    _add(longs, longs, ints, np.zeros(0, np.float32), np.zeros(0), 1.0, 1, np.zeros(0, bool), np.zeros((0, 0)), ints, 0)


@kernel
def _add(
    rows: Longs,
    offsets: Longs,
    person: Ints,
    chances: NDArray[Any],
    chance_probability: Floats,
    routines: float,
    stretches: int,
    audience: Bools,
    views: Floats,
    touched: Ints,
    count: int,
) -> int:
    for row in rows:
        p = chance_probability[row]
        for entry in range(offsets[row], offsets[row + 1]):
            who = person[entry]
            if not audience[who // stretches] or chances[entry] * p == 0:
                continue
            if views[who, 0] == 0:
                touched[count] = who
                count += 1
            views[who, 0] += chances[entry] * p
            left = chances[entry] / routines
            while left > 0:
                chance = p * min(left, 1.0)
                for times in range(views.shape[1] - 1, 1, -1):
                    views[who, times] += (views[who, times - 1] - views[who, times]) * chance
                views[who, 1] += (1 - views[who, 1]) * chance
                left -= 1
    return count
