"""The search of a cover that takes few slots: tens of thousands of quick nodes a second, often to the end.

Each *pass* proves that no set costs less than a target, and the next target is set to take a few times the work. A pass
that finds a set lowers its target to that set's cost, and so ends at the optimum.
"""

import math

import numpy as np

from planner.model.arrays import Longs
from planner.solvers.best.bound.branching.covers import Cover
from planner.solvers.best.bound.branching.descent import Candidates, Path, descend, path_for
from planner.solvers.best.bound.closure import hazard_of
from planner.solvers.best.bound.tuning import BRANCHING
from planner.solvers.best.shortlist import entries_of

# The deadline is looked at after this much work.
_WORK_BETWEEN_LOOKS = 20_000_000


class DepthFirst:
    """No set meets the cover for less than `floor`. `best` is the cheapest known to meet it, and costs `ceiling`."""

    def __init__(self, cover: Cover, floor: float, best: Longs | None, *, at_once: bool = False) -> None:
        """With `at_once` the first pass goes for the optimum."""
        self.cover, self.floor, self.best = cover, floor, best
        self.ceiling = math.inf if best is None else float(cover.cost(best).sum())
        self.finished = self.floor >= self.ceiling
        self._step = math.inf if at_once else BRANCHING.first_step * max(floor, float(cover.cost().mean()))
        self._pass: tuple[Longs, Candidates, Path] | None = None
        self._target = self._work = self._last_work = 0.0
        self._most_work = math.inf if at_once else BRANCHING.least_allowed

    @property
    def busy(self) -> bool:
        """Whether a pass is under way. It proves nothing until it ends."""
        return self._pass is not None

    @property
    def work(self) -> float:
        """About the most work that one call of `advance` takes."""
        return _WORK_BETWEEN_LOOKS + 200.0 * len(self.cover.tariff.instance.person)

    def advance(self) -> float:
        """Search for a moment, and return the work done."""
        if self._pass is None:
            return self._begin()
        slots, candidates, path = self._pass
        work = descend(candidates, path, _WORK_BETWEEN_LOOKS)
        self._work += work
        if path.depth[0] < 0:
            self._end(slots, path)
        elif self._work > self._most_work:
            self._keep(slots, path)
            self._step, self._pass = (float(path.target[0]) - self.floor) / BRANCHING.growth, None
            self._most_work *= 1.5
        return work

    def _begin(self) -> float:
        cover, instance = self.cover, self.cover.tariff.instance
        target = min(self.floor + self._step, self.ceiling)
        cost, value = cover.cost(), cover.value()
        slots = np.flatnonzero(cover.is_open() & (cost < target))
        person, chance, length = entries_of(instance, slots, value > 0)
        cell = (np.cumsum(value > 0, dtype=np.int32) - np.int32(1))[person]
        candidates = Candidates(np.append(0, np.cumsum(length)), cell, chance, hazard_of(chance), cost[slots])
        self._pass = slots, candidates, path_for(len(slots), value[value > 0], cover.need(), target)
        self._target, self._work = target, 0.0
        return 10.0 * len(instance.person) + 20 * instance.slots + 3e5

    def _end(self, slots: Longs, path: Path) -> None:
        proven = float(path.target[0])
        self._keep(slots, path)
        self.finished = proven < self._target or proven >= self.ceiling
        self.floor, self._pass = max(self.floor, proven), None
        # The work grows about exponentially with the target.
        grown = math.log(max(self._work / (self._last_work or self._work), 1.01))
        self._step *= min(max(math.log(BRANCHING.growth) / grown, 0.5), 1.5)
        self._last_work, self._most_work = self._work, max(BRANCHING.overrun * self._work, BRANCHING.least_allowed)

    def _keep(self, slots: Longs, path: Path) -> None:
        if path.found.any():
            self.best = slots[path.found]
            self.ceiling = float(self.cover.cost(self.best).sum())
