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
from planner.solvers.best.bound.branching.covers import Cover, Market
from planner.solvers.best.bound.branching.depth_first import DepthFirst
from planner.solvers.best.bound.branching.rents import Pool
from planner.solvers.best.bound.certificate import Certificate, Prices
from planner.solvers.best.bound.relaxation import Relaxation
from planner.solvers.best.effort import WORK_PER_S, Effort

# Up to this many slots, quick nodes prove more than tight ones.
_FEW = 20
_MEMORY = 256e6
# A tree that has yet to show a gain is credited with this share of its gap.
_BENEFIT_OF_DOUBT = 0.03
# The forest has stalled when the later half of its work gained less than this share, in all or in each stretch of this
# much work. It is first given the work of so many turns of the relaxation.
_LEAST_GAIN, _STRETCH, _TRIAL_TURNS = 1e-3, 30 * WORK_PER_S, 1000
# New rents are tried while they promise this share more.
_LEAST_PROMISED = 1e-4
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
        """Since this share of the work."""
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
        self._best_market, self._best_solved = Market(instance, prices, rent), -math.inf
        self._pool, self._trial, self._ended = Pool(instance), _TRIAL_TURNS * relaxation.work, False
        self.plan: Ints | None = None

        def tree(each: int) -> Tree:
            cover = Cover(self._best_market, each)
            held = np.flatnonzero((owner == each) & (cover.need() > 0))
            if len(held) > _FEW:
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
        least = _LEAST_GAIN * self.bound * max(record.work / 2 / _STRETCH, 1)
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
    def _market(self) -> Market:
        return self._trees[0].cover.market

    def _proven(self) -> float:
        return self._market.bound([tree.floor for tree in self._trees])

    def _reprice(self) -> bool:
        """All trees have finished. Plant new ones if all were solved and other rents promise more."""
        sets = [tree.best for tree in self._trees if isinstance(tree, DepthFirst) and tree.best is not None]
        if len(sets) < len(self._trees):
            return False
        learnt = [self._pool.add(owner, slots) for owner, slots in enumerate(sets)]
        solved = self._proven()
        if improved := solved > self._best_solved:
            self._best_market, self._best_solved = self._market, solved
        market, most = self._pool.repriced(self._best_market)
        if most <= self._best_solved + _LEAST_PROMISED * self.bound or not (improved or any(learnt)):
            self.plan = self._pool.plan(self._best_market.rent)
            return False
        covers = [Cover(market, owner) for owner in range(len(sets))]
        self._plant([DepthFirst(cover, 0.0, self._pool.cheapest(cover), at_once=True) for cover in covers])
        return True


def _promise(tree: Tree, record: _Record) -> float:
    """About the gain from a unit of work. Floors rise with the logarithm of the work."""
    if tree.finished:
        return -1.0
    gap = min(max(tree.ceiling - tree.floor, 0.0), tree.floor)
    return (record.gain_since(0.25) + _BENEFIT_OF_DOUBT * gap) / (record.work + tree.work)
