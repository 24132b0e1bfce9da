"""The quick search for the bound, which keeps no price for each entry and takes a few dozen passes over the matrix.

Any mean of `planes` lies above a goal's influence too. The search is accelerated dual averaging: share the slots out
by a softmax of what the mean planes bid, take the planes at those shares, and average again.

It ignores that slots come whole to a person, and the owners' own limits. So it ends a few percent under `pricing`.
"""

import time

import numpy as np

from planner.model.arrays import Bools, Floats, Ints, Longs
from planner.solvers.best.bound.certificate import Proof, need_of, proof_of
from planner.solvers.best.bound.planes import Planes
from planner.solvers.best.bound.tuning import TANGENTS
from planner.solvers.best.effort import Effort
from planner.solvers.best.shortlist import within_reach
from planner.solvers.contract import UNSOLD, Instance

# The most slots × goals whose tables fit in memory.
_MOST_PAIRS = 30_000_000
# Up to this many goals, products of matrices are made without BLAS.
_FEW_GOALS = 24
_TINY = 1e-100


class Tangents:
    """`slope[g, s]` and `base[g]` make the mean plane of goal `g`, and `share[o, s]` is the mean share of a slot.

    These cover the `slots` that take part. All others count at their gain alone.
    """

    def __init__(self, instance: Instance, owner: Ints) -> None:
        self.instance, self.need, self._owner, self._step_s = instance, need_of(instance), owner, 0.0
        self._first_goals = np.searchsorted(instance.buyer, np.arange(instance.owners))
        self._is_open = np.array([within_reach(instance, each) for each in range(instance.owners)])
        self._alone = np.ascontiguousarray((instance.matrix() @ instance.value).T) * self._is_open[instance.buyer]
        goals = zip(self._alone, instance.buyer, self.need, strict=True)
        rates = np.array([_going_rate(instance.cost, gain, owner == buyer, need) for gain, buyer, need in goals])
        self.price = rates / np.maximum(np.bincount(instance.buyer, self.need > 0), 1)[instance.buyer]
        self._take_in((self._alone * rates[:, None]).max(axis=0) * TANGENTS.leeway > instance.cost)
        # At its best the relaxation spreads each good slot over the owners, so the search starts so too.
        sold = owner != UNSOLD
        spent = np.bincount(owner[sold], instance.cost[sold], instance.owners) + _TINY
        self.share = self._latest = np.outer(spent / spent.sum(), sold[self.slots])
        self.slope, self.base = self._alone[:, self.slots], np.zeros(instance.goals)
        self.steps = 0

    def _take_in(self, near: Bools) -> None:
        self.slots, self._near, self._open = np.flatnonzero(near), near, self._is_open[:, near]
        self._planes = Planes(self.instance.matrix()[self.slots], self.instance.value)
        self._prior = np.log(np.where(self._owner[near] != UNSOLD, 1, TANGENTS.off_plan) / self.instance.owners)
        self._work = self._planes.work + 30 * self.instance.goals * len(self.slots) + 3 * self._alone.size + 5e5

    def _widen(self, near: Bools) -> None:
        """Go on with more slots, which start with no share and at their gain alone."""
        old = self._near[near]
        slope, (share, latest) = self._alone[:, near], np.zeros((2, self.instance.owners, len(old)))
        slope[:, old], share[:, old], latest[:, old] = self.slope, self.share, self._latest
        self.slope, self.share, self._latest = slope, share, latest
        self._take_in(near)

    @staticmethod
    def fits(instance: Instance) -> bool:
        """Whether a few tables of goals × slots, and one of goals × goals, fit in memory."""
        return instance.goals * max(instance.slots, 30 * instance.goals) <= _MOST_PAIRS

    def favoured(self) -> list[Longs]:
        """For each owner, the slots of which it has a good part of what is sold."""
        sold = self.share.sum(axis=0)
        return [self.slots[(row > 0.1 * sold) & (sold > 0.3)] for row in self.share]

    def step(self, work: float, effort: Effort) -> tuple[list[Proof], float]:
        """One pass, if there is time. Returns what the newest planes and the mean ones prove, and the work done."""
        if effort.left_s() < 1.2 * self._step_s or not (self.steps or effort.affords(self._work)):
            return [], 0.0
        started_s, part = time.monotonic(), TANGENTS.pull / (self.steps + TANGENTS.pull + TANGENTS.head_start)
        share = (self.share + part * (self._latest - self.share)).astype(np.float32)
        slope, base = np.zeros(self.slope.shape), np.zeros(len(self.base))
        for goal, owner in enumerate(self.instance.buyer.tolist()):
            if self.need[goal] > 0:
                base[goal], slope[goal] = self._planes.at(goal, share[owner])
                slope[goal] *= self._open[owner]
        self.slope += (part if self.steps else 1) * (slope - self.slope)
        self.base += (part if self.steps else 1) * (base - self.base)
        self._latest = self._share_out(
            max(TANGENTS.heat / (self.steps + TANGENTS.head_start) ** 2, TANGENTS.least_heat)
        )
        self.share = self.share + part * (self._latest - self.share)
        self.steps += 1

        cost, offer, proofs = self.instance.cost, self._bids(self._alone, self.price).max(axis=0), []
        tempting, missed = offer * TANGENTS.leeway > cost, np.maximum(offer - cost, 0)[~self._near].sum()
        for plane, fixed in ((slope, base), (self.slope, self.base)):
            offer[self.slots] = self._bids(plane, self.price).max(axis=0)
            proofs.append(proof_of(self.instance, self.price, float(self.price @ fixed), offer))
        self._step_s = time.monotonic() - started_s
        if (
            self.steps >= TANGENTS.settling
            and missed > TANGENTS.most_missed * proofs[1].bound
            and effort.affords(20 * self._work)
        ):
            self._widen(self._near | tempting)
        return proofs, self._work

    def _bids(self, slope: Floats, price: Floats) -> Floats:
        """What each owner bids for each slot."""
        bids = slope * price[:, None]
        return bids if len(bids) == len(self._first_goals) else np.add.reduceat(bids, self._first_goals)

    def _share_out(self, heat: float) -> Floats:
        """The softmax's shares, after Newton's method has moved the prices until the planes just meet the needs."""
        buyer, highest = self.instance.buyer, self._bids(self.slope, self.price).max(axis=0)
        # Slots that no one would buy at a far higher price take no part.
        live = np.flatnonzero(highest * (1.2 + 3 * heat) > self.instance.cost[self.slots])
        slope, cost, prior, need = (
            self.slope[:, live],
            self.instance.cost[self.slots[live]],
            self._prior[live],
            self.need - self.base,
        )
        keenness = 1 / (heat * np.maximum(highest[live], cost))

        def softmax(price: Floats) -> tuple[Floats, float]:
            """The shares, and the convex function of the prices whose slope is what they deliver beyond the need."""
            logit = (self._bids(slope, price) - cost) * keenness + prior
            top = np.maximum(logit.max(axis=0), 0)
            logit -= top
            odds = np.exp(np.maximum(logit, -50, out=logit), out=logit)
            total = odds.sum(axis=0) + np.exp(-top)
            return odds / total, float(((np.log(total) + top) / keenness).sum() - price @ need)

        share, height = softmax(self.price)
        for _ in range(TANGENTS.newton_steps):
            delivered = share[buyer] * slope
            short = need - delivered.sum(axis=1)
            if (np.abs(short) * self.price).sum() <= TANGENTS.close * (self.need @ self.price):
                break
            weighted = delivered * keenness
            curvature = _products(weighted, slope) * (buyer[:, None] == buyer) - _products(weighted, delivered)
            # Damped so that no price alone would move by more than a half.
            curvature += np.diag(2 * np.abs(short) / np.maximum(self.price, _TINY) + 1e-9 * np.diag(curvature) + _TINY)
            move = np.clip(np.linalg.solve(curvature, short), -self.price / 2, self.price / 2)
            for length in (1, 0.3, 0.1):
                tried, reached = softmax(self.price + length * move)
                if reached <= height:
                    self.price, share, height = self.price + length * move, tried, reached
                    break
            else:
                break
        whole = np.zeros(self.share.shape)
        whole[:, live] = share
        return whole


def _products(rows: Floats, others: Floats) -> Floats:
    """`rows @ others.T`. For a few rows, the threads of BLAS would only take the core of the other search."""
    return np.asarray(np.einsum("gs,hs->gh", rows, others) if len(rows) <= _FEW_GOALS else rows @ others.T)


def _going_rate(cost: Floats, gain: Floats, held: Bools, need: float) -> float:
    """About what a last unit of a goal costs, from the worse of the held slots; with none, from the better of all."""
    paid = (gain > 0) & (cost > 0)
    among, place = (paid & held, 0.9) if (paid & held).any() else (paid, 0.1)
    if need <= 0 or not among.any():
        return float(need > 0)
    overlap = np.clip(gain[held].sum() / need, 1, 2)
    return float(np.quantile(cost[among] / gain[among], place) * overlap)
