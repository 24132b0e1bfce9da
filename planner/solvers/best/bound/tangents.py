"""The bound for a large city, which keeps no price for each entry and so takes a few dozen passes over the matrix.

For any *level* `L ≥ 0`, with `q = exp(−L)` and `V = q·(1 + L)`, a person's reach from any set of slots is at most

    1 − V + Σ over the set of min(−q·ln(1 − p), V·p).

That is the tangent to `1 − exp(−H)` at `H = L`, with the safe prices of `closure`. Summed over the people, it is a
plane above each goal's influence, and so is any mean of such planes. The search is accelerated dual averaging: share
the slots out by a softmax of what the mean planes bid, choose each person's level for those shares, and average again.

It ignores that slots come whole to a person, and the owners' own limits. So it ends a few percent under `pricing`.
"""

import math
import time

import numpy as np
from numpy.typing import NDArray

from planner.kernel import kernel
from planner.model.arrays import Floats, Ints, Longs
from planner.solvers.best.bound.certificate import Proof, need_of, proof_of
from planner.solvers.best.bound.closure import hazard_of
from planner.solvers.best.effort import Effort
from planner.solvers.best.shortlist import within_reach
from planner.solvers.contract import UNSOLD, Instance

Singles = NDArray[np.float32]

# Chances are kept in single precision, so the planes are raised by far more than that can lose.
_RAISED = 1 + 1e-5
_HIGHEST_LEVEL = 20.0
# The softmax's temperature, as a share of a slot's price: this over the square of the steps taken, down to a floor.
_HEAT, _LEAST_HEAT = 4.0, 0.002
_HEAD_START, _PULL, _OFF_PLAN = 3, 3.0, 0.02
_NEWTON_STEPS, _CLOSE = 6, 0.004
_MOST_PAIRS, _FEW_GOALS = 30_000_000, 24
_TINY = 1e-100


class Tangents:
    """`slope[g, s]` and `base[g]` make the mean plane of goal `g`, and `share[o, s]` is the mean share of a slot."""

    def __init__(self, instance: Instance, owner: Ints) -> None:
        self.instance, self.need, self.steps = instance, need_of(instance), 0
        by_person = instance._replace(probability=instance.probability.astype(np.float32)).matrix().tocsc()
        self._starts, self._slot = by_person.indptr.astype(np.int64), by_person.indices.astype(np.int32, copy=False)
        self._chance = by_person.data
        # A chance near 1 has lost the digits that its hazard needs, so the second term prices it.
        self._hazard = np.where(self._chance > 0.99, np.float32(1e9), hazard_of(self._chance))
        seen = (np.diff(self._starts) > 0)[:, None] & (instance.value > 0)
        self._people = [np.flatnonzero(column) for column in np.ascontiguousarray(seen.T)]
        self._values = [instance.value[people, goal] for goal, people in enumerate(self._people)]
        self._levels = [np.ones(len(people), np.float32) for people in self._people]
        self._open = np.array([within_reach(instance, each) for each in range(instance.owners)])
        self._first_goals = np.searchsorted(instance.buyer, np.arange(instance.owners))

        # At its best the relaxation spreads each good slot over the owners, so the search starts so too.
        spent = np.bincount(owner[owner != UNSOLD], instance.cost[owner != UNSOLD], instance.owners) + _TINY
        self.share = np.outer(spent / spent.sum(), owner != UNSOLD)
        self._latest, self._owner = self.share, owner
        self._prior = np.log(np.where(owner != UNSOLD, 1, _OFF_PLAN) / instance.owners)
        self.slope, self.base, self.price = np.zeros((instance.goals, instance.slots)), self.need * 0, self.need * 0
        visits = sum(int(np.diff(self._starts)[people].sum()) for people in self._people)
        self._work, self._step_s = 3 * visits + 30 * sum(map(len, self._people)) + 25 * self.slope.size + 5e5, 0.0

    @staticmethod
    def fits(instance: Instance) -> bool:
        """Whether a few tables of goals × slots, and one of goals × goals, fit in memory."""
        return instance.goals * max(instance.slots, 30 * instance.goals) <= _MOST_PAIRS

    def favoured(self) -> list[Longs]:
        return [np.flatnonzero(row > 0.1) for row in self.share]

    def step(self, work: float, effort: Effort) -> tuple[list[Proof], float]:
        """One pass, if there is time. Returns what the newest planes and the mean ones prove, and the work done."""
        if effort.left_s() < 1.2 * self._step_s or not (self.steps or effort.affords(self._work)):
            return [], 0.0
        started_s = time.monotonic()
        instance, part = self.instance, _PULL / (self.steps + _PULL + _HEAD_START)
        slope, base = self._planes((self.share + part * (self._latest - self.share)).astype(np.float32))
        self.slope += (part if self.steps else 1) * (slope - self.slope)
        self.base += (part if self.steps else 1) * (base - self.base)
        if not self.steps:
            self.price = self._first_prices()
        self._latest = self._share_out(max(_HEAT / (self.steps + _HEAD_START) ** 2, _LEAST_HEAT))
        self.share = self.share + part * (self._latest - self.share)
        self.steps += 1
        proofs = [
            proof_of(instance, self.price, float(self.price @ fixed), self._bids(plane, self.price).max(axis=0))
            for plane, fixed in ((slope, base), (self.slope, self.base))
        ]
        self._step_s = time.monotonic() - started_s
        return proofs, self._work

    def _planes(self, share: Singles) -> tuple[Floats, Floats]:
        slope, base = np.zeros(self.slope.shape), np.zeros(len(self.need))
        matrix = self._starts, self._slot, self._chance, self._hazard
        for goal in np.flatnonzero(self.need > 0).tolist():
            owner, audience = self.instance.buyer[goal], (self._people[goal], self._values[goal], self._levels[goal])
            base[goal] = _plane(*matrix, *audience, share[owner], slope[goal])
            slope[goal] *= self._open[owner] * _RAISED
        return slope, base * _RAISED

    def _bids(self, slope: Floats, price: Floats) -> Floats:
        """What each owner bids for each slot."""
        bids = slope * price[:, None]
        return bids if len(bids) == len(self._first_goals) else np.add.reduceat(bids, self._first_goals)

    def _first_prices(self) -> Floats:
        """Such that all but an owner's worst buys pay for themselves."""
        instance, each_share = self.instance, (self.need > 0) / np.maximum(self.need, _TINY)
        rates = []
        for owner, bid in enumerate(self._bids(self.slope, each_share)):
            paid = (bid > 0) & (instance.cost > 0)
            paid = paid & (self._owner == owner) if (paid & (self._owner == owner)).any() else paid
            rates.append(np.quantile(instance.cost[paid] / bid[paid], 0.8) if paid.any() else 1.0)
        return np.asarray(each_share * np.array(rates)[instance.buyer])

    def _share_out(self, heat: float) -> Floats:
        """The softmax's shares, after Newton's method has moved the prices until the planes just meet the needs."""
        buyer, highest = self.instance.buyer, self._bids(self.slope, self.price).max(axis=0)
        # Slots that no one would buy at a far higher price take no part.
        live = np.flatnonzero(highest * (1.2 + 3 * heat) > self.instance.cost)
        slope, cost, prior, need = (
            self.slope[:, live],
            self.instance.cost[live],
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
        for _ in range(_NEWTON_STEPS):
            delivered = share[buyer] * slope
            short = need - delivered.sum(axis=1)
            if (np.abs(short) * self.price).sum() <= _CLOSE * (self.need @ self.price):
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


@kernel
def _plane(
    starts: Longs,
    slots: Ints,
    chance: Singles,
    hazard: Singles,
    people: Longs,
    values: Floats,
    levels: Singles,
    share: Singles,
    slope: Floats,
) -> float:
    """Add to `slope` one goal's plane that lies low at these shares, and return its base.

    At the best level, `L = A ÷ (1 − B)`, where `A` sums the shares' hazards that the first term prices, and `B` the
    chances that the second does. `levels` keeps the last, which says which term prices which.
    """
    base = 0.0
    for at in range(len(people)):
        first, last = np.uint64(starts[people[at]]), np.uint64(starts[people[at] + 1])
        steepest, summed, hazards, chances = levels[at] + np.float32(1), np.float32(0), np.float32(0), np.float32(0)
        for entry in range(first, last):
            taken, gentle = share[np.uint32(slots[entry])], np.float32(hazard[entry] <= steepest * chance[entry])
            summed += taken * chance[entry]
            hazards += taken * hazard[entry] * gentle
            chances += taken * chance[entry] * (np.float32(1) - gentle)
        level = min(float(hazards) / max(1.0 - float(chances), 1 / _HIGHEST_LEVEL), _HIGHEST_LEVEL)
        levels[at] = max(level, 1.2 * summed)
        left = math.exp(-level)
        if 1 - left * (1 + level) * (1 - chances) + left * hazards >= summed:
            level, left = 0.0, 1.0
        first_term, second_term = values[at] * left, values[at] * left * (1 + level)
        base += values[at] - second_term
        for entry in range(first, last):
            slope[np.uint32(slots[entry])] += min(first_term * hazard[entry], second_term * chance[entry])
    return base
