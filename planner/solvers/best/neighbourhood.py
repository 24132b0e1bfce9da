"""The few slots of a plan that one change could move, as a problem of their own. The rest of the plan stands still.

Two searches of a whole large plan differ by more than one slot's price, by luck alone. In a neighbourhood they come
close to its optimum, so that their difference tells what the change is worth.
"""

from typing import NamedTuple

import numpy as np

from planner.model.arrays import Bools, Floats, Ints, Longs, ranges, ratio
from planner.solvers.contract import UNSOLD, Instance
from planner.solvers.coverage import coverage_of

# How many of the plan's slots may go, and how many others may come.
MOST_HELD, _MOST_OFFERED = 36, 96
# So few slots are solved whole, which mostly proves their optimum.
PROVABLE = 60
_FREE = 1e-9


class Neighbourhood(NamedTuple):
    """Its `instance` has these `slots` of the whole. It is `closed` if no other slot has a bearing on them."""

    instance: Instance
    slots: Longs
    closed: bool


class Margins:
    """What each slot gives a plan at the margin, in money. The instance has no additive goal: see `as_reach`."""

    def __init__(self, instance: Instance, owner: Ints) -> None:
        self.instance, self.owner, self.matrix = instance, owner, instance.matrix()
        self.held = np.flatnonzero(owner != UNSOLD)
        self.losses = self._losses(owner)
        # A goal's price is what the plan pays for the slots that serve it, over what it would lose with each.
        shares = ratio(self.losses, np.broadcast_to(instance.demand, self.losses.shape))
        shares = ratio(shares, np.broadcast_to(shares.sum(axis=1, keepdims=True), shares.shape))
        self.price = ratio((instance.cost[self.held] + _FREE) @ shares, self.losses.sum(axis=0))
        self._cost = np.maximum(instance.cost, _FREE)

    def near_misses(self) -> Floats:
        """For each slot, about the share of its price that it would give the plan."""
        return self._gains(self.owner, self.price) / self._cost

    def around(self, changed: Longs, also: Longs) -> Neighbourhood:
        """Around some `changed` slots. It holds those, and `also` some more. A small market is taken whole."""
        instance, held = self.instance, self.held
        own = self._joined_to(np.union1d(changed, also))
        few_held = np.count_nonzero(self.owner[own] != UNSOLD) <= MOST_HELD
        if len(own) <= PROVABLE or (few_held and len(own) <= MOST_HELD + _MOST_OFFERED):
            return self._of(own, closed=len(own) == instance.slots or not instance.has_limits)
        near = np.asarray(self.matrix[changed].sum(axis=0)).clip(max=1)
        price = self.price * (near @ instance.value > 0)  # so that it keeps to its own market
        giving = self.losses @ price
        overlap = self.matrix[held] @ (near * (instance.value @ price))
        weakest = np.where(giving > 0, self._cost[held] / np.maximum(giving, _FREE), 0)
        cheapest = np.where(giving > 0, 1 / self._cost[held], 0)
        freed = held[_in_turn(MOST_HELD, overlap / self._cost[held], weakest, weakest, cheapest)]
        freed = np.union1d(freed, changed)
        gains = (self._gains(self._without(gone), price) * (self.owner == UNSOLD) for gone in (changed, freed))
        now, later = (gain / self._cost for gain in gains)
        offered = _in_turn(_MOST_OFFERED, now, now, later, now / np.sqrt(self._cost))
        return self._of(np.unique(np.concatenate([freed, offered, also])), closed=False)

    def _joined_to(self, slots: Longs) -> Longs:
        """These, and all that serve a goal with one of them, and so on: their market, and those that packages add.

        The search ends early once they are too many for a neighbourhood.
        """
        while len(slots) <= max(PROVABLE, MOST_HELD + _MOST_OFFERED):
            goals = self.matrix[slots].sum(axis=0) @ self.instance.value > 0
            joined = np.union1d(slots, np.flatnonzero(self.matrix @ (self.instance.value @ goals)))
            if len(joined) == len(slots):
                break
            slots = joined
        return slots

    def _without(self, slots: Longs) -> Ints:
        owner = self.owner.copy()
        owner[slots] = UNSOLD
        return owner

    def _of(self, slots: Longs, closed: bool) -> Neighbourhood:
        whole, standing = self.instance, coverage_of(self.instance, self._without(slots))
        lengths = np.diff(whole.offsets)[slots]
        entries = ranges(whole.offsets[slots], lengths)
        people, person = np.unique(whole.person[entries], return_inverse=True)
        instance = whole._replace(
            offsets=np.append(0, np.cumsum(lengths)),
            person=person.astype(np.int32),
            probability=whole.probability[entries],
            cost=whole.cost[slots],
            value=standing.left[people],
            given=standing.influence,
            budget=np.maximum(whole.budget - standing.spent[:-1], 0),
            max_slots=whole.max_slots - standing.bought,
            total_budget=max(float(whole.total_budget - standing.spent[-1]), 0.0),
            barred=whole.barred[slots] if whole.barred.size else whole.barred,
            size=whole.size[slots] if len(whole.size) else whole.size,
        )
        return Neighbourhood(instance, slots, closed)

    def _gains(self, owner: Ints, price: Floats) -> Floats:
        """Each slot's, to the owner whom it gives most."""
        instance, gains = self.instance, np.zeros(self.instance.slots)
        left = coverage_of(instance, owner).left
        for each in np.unique(instance.buyer[price > 0]).tolist():
            mine = instance.served(each)
            gains = np.maximum(gains, self.matrix @ (left[:, mine] @ price[mine]) * instance.open_to(each))
        return gains

    def _losses(self, owner: Ints) -> Floats:
        """Held slots × goals: what each goal would lose with that slot alone."""
        instance, losses = self.instance, np.zeros((len(self.held), self.instance.goals))
        for each in np.unique(owner[self.held]).tolist():
            own: Bools = owner[self.held] == each
            rows, mine = self.matrix[self.held[own]], instance.served(each)
            # A factor of 0 cannot be divided back out, so sure chances are taken as nearly sure.
            missed = np.log1p(-np.minimum(rows.data, 1 - 1e-9))
            by_all = np.bincount(rows.indices, missed, rows.shape[1])
            rows.data = rows.data * np.exp(by_all[rows.indices] - missed)
            losses[own, mine] = rows @ instance.value[:, mine]
        return losses


def _in_turn(count: int, *scores: Floats) -> Longs:
    """The best by each score in turn, with none twice and none that scores nothing."""
    best = [np.argsort(-score, kind="stable")[:count] for score in scores]
    queues = [own[score[own] > 0].tolist() for own, score in zip(best, scores, strict=True)]
    chosen: dict[int, None] = {}
    while any(queues) and len(chosen) < count:
        for queue in queues:
            while queue and queue[0] in chosen:
                queue.pop(0)
            chosen |= dict.fromkeys(queue[:1])
    return np.array(list(chosen), dtype=np.int64)
