"""Branch and bound, with one tree for each owner's cover. Work goes to the tree whose floor has lately risen fastest.

The relaxation may split a slot between owners, and so avoid overlap that no plan can. A tree takes that freedom from
its owner, while the rents keep the owners apart (see `covers`). So the trees' gains add up, where one tree over all the
owners would have to multiply their nodes. If every cover is solved, `rents` gives new rents and the trees grow again.
"""

import bisect
import math

import numpy as np

from planner.model.arrays import Floats, Ints
from planner.solvers.best.bound.branching.best_first import BestFirst
from planner.solvers.best.bound.branching.covers import Cover, Tariff
from planner.solvers.best.bound.branching.depth_first import DepthFirst
from planner.solvers.best.bound.branching.rents import Pool
from planner.solvers.best.bound.certificate import Certificate, Prices
from planner.solvers.best.bound.relaxation import Relaxation
from planner.solvers.best.bound.tuning import BRANCHING
from planner.solvers.best.effort import Effort
from planner.solvers.best.tuning import WORK_PER_S

# The bytes in which all the best-first trees keep their nodes' states.
_MEMORY = 256e6
# The work of choosing a tree and noting its floor.
_STEP_WORK = 3e4

Tree = DepthFirst | BestFirst


class _Record:
    """How a floor has risen with the work."""

    def __init__(self, floor: float) -> None:
        self.work, self._works, self._floors = 0.0, [0.0], [floor]

    def note(self, floor: float) -> None:
        self._works.append(self.work)
        self._floors.append(floor)

    def gain_since(self, share: float) -> float:
        """How far the floor has risen since this share of the work was done."""
        return self._floors[-1] - self._floors[bisect.bisect(self._works, share * self.work) - 1]


class Forest:
    """`bound` is valid at all times. `plan`, if there is one, is made of sets that solved the covers."""

    def __init__(
        self, relaxation: Relaxation, prices: Prices, certificate: Certificate, hazard: Floats, owner: Ints
    ) -> None:
        """Start where the relaxation stands, with what these prices have proven of it. `owner` is any plan."""
        instance = relaxation.instance
        # An owner with no rival needs no rents to keep it from a slot.
        rent = certificate.rent * (instance.owners > 1)
        floors = np.maximum(certificate.earned - (certificate.rent - rent).sum(), 0).tolist()
        self._best_tariff, self._best_solved = Tariff(instance, prices, rent), -math.inf
        self._pool, self._trial, self._ended = Pool(instance), BRANCHING.trial_turns * relaxation.work, False
        self.plan: Ints | None = None

        def tree(each: int) -> Tree:
            cover = Cover(self._best_tariff, each)
            held = np.flatnonzero((owner == each) & (cover.need() > 0))
            if len(held) > BRANCHING.few:
                ceiling, memory = float(cover.cost(held).sum()), _MEMORY / instance.owners
                return BestFirst(cover, floors[each], ceiling, relaxation.part(each), hazard, memory)
            if not cover.is_met_by(held):
                return DepthFirst(cover, floors[each], None)
            self._pool.add(each, held)
            return DepthFirst(cover, floors[each], held)

        self._plant([tree(each) for each in range(instance.owners)])
        self.bound = self._proven()
        self._record = _Record(self.bound)

    @property
    def stalled(self) -> bool:
        record = self._record
        least = BRANCHING.least_gain * self.bound * max(record.work / 2 / (BRANCHING.stretch_s * WORK_PER_S), 1)
        return self._ended or (record.work > self._trial and record.gain_since(0.5) <= least)

    def step(self, effort: Effort) -> float:
        """Grow one tree a little, and return the work done. That is 0 if there is no time."""
        each = int(self._promise.argmax())
        tree, record = self._trees[each], self._records[each]
        if not effort.affords(2 * tree.work):
            return 0.0
        if tree.finished:
            self._ended = not self._reprice()
            self._record.work += self._pool.work
            return self._pool.work
        work = tree.advance() + _STEP_WORK
        record.work += work
        self._record.work += work
        if not tree.busy:
            record.note(tree.floor)
            self._promise[each] = _promise(tree, record)
            self.bound = max(self.bound, self._proven())
            self._record.note(self.bound)
        return work

    def _plant(self, trees: list[Tree]) -> None:
        self._trees, self._records = trees, [_Record(tree.floor) for tree in trees]
        self._promise = np.array([_promise(*each) for each in zip(trees, self._records, strict=True)])

    @property
    def _tariff(self) -> Tariff:
        return self._trees[0].cover.tariff

    def _proven(self) -> float:
        return self._tariff.bound([tree.floor for tree in self._trees])

    def _reprice(self) -> bool:
        """All trees have finished. Plant new ones if all were solved and other rents promise more."""
        sets = [tree.best for tree in self._trees if isinstance(tree, DepthFirst) and tree.best is not None]
        if len(sets) < len(self._trees):
            return False
        learnt = [self._pool.add(owner, slots) for owner, slots in enumerate(sets)]
        solved = self._proven()
        if improved := solved > self._best_solved:
            self._best_tariff, self._best_solved = self._tariff, solved
        tariff, most = self._pool.repriced(self._best_tariff)
        if most <= self._best_solved + BRANCHING.least_promised * self.bound or not (improved or any(learnt)):
            self.plan = self._pool.plan(self._best_tariff.rent)
            return False
        covers = [Cover(tariff, owner) for owner in range(len(sets))]
        self._plant([DepthFirst(cover, 0.0, self._pool.cheapest(cover), at_once=True) for cover in covers])
        return True


def _promise(tree: Tree, record: _Record) -> float:
    """About how far one more unit of work would raise a tree's floor, which grows with the work's logarithm."""
    if tree.finished:
        return -1.0
    gap = min(max(tree.ceiling - tree.floor, 0.0), tree.floor)
    return (record.gain_since(0.25) + BRANCHING.benefit_of_doubt * gap) / (record.work + tree.work)
