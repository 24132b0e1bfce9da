"""Simulated annealing of a plan, with a price on every demand and limit.

While the plan cools, each row (see `chains`) has a price that rises when the row is broken and falls when it has
slack, so the walk stays near the edge of what is allowed without being held by it. In the closing steps the prices
fade and walls rise in their place: first on the demands, last and highest on the limits.

Only *wanted* products are held to their demand. The others earn a fixed reward for each share of their demand, and
money then matters only through the limits, as in the ordering of plans.
"""

import time
from collections.abc import Sequence

import numpy as np

from planner.model.arrays import Bools, Floats, Longs
from planner.model.ranking import MET
from planner.solvers.best.effort import Effort, pass_work
from planner.solvers.best.search.chains import LEAST_MISS, NOBODY, SUREST, Penalties, Record, Walk, move_work, sweep
from planner.solvers.best.search.exchange import exchange
from planner.solvers.best.search.tuning import ANNEAL
from planner.solvers.best.shortlist import (
    MOST_ENTRIES,
    audience_share,
    best_slots,
    entries_of,
    person_worth,
    shortlist_of,
    within_reach,
)
from planner.solvers.best.solution import Solution, best_of, filled, limits_used, within_limits
from planner.solvers.contract import UNSOLD, Instance
from planner.solvers.coverage import ROUNDING

_TINY = 1e-200


def anneal(
    instance: Instance,
    start: Solution,
    wanted: Bools,
    work: float,
    seed: int,
    effort: Effort,
    hints: Sequence[Longs] = (),
) -> Solution:
    """Anneal from a plan. The result can be worse than the start, and can leave a wanted product short.

    `hints`, if given, lists for each owner some slots to keep on the shortlist.
    """
    listing = 2 * pass_work(instance)
    usual, more = (share * work / listing for share in ANNEAL.listing_shares)
    lists = int(max(np.clip(usual, 1, ANNEAL.usual_lists), min(more, ANNEAL.most_lists)))
    work = max(work - lists * listing, work / 2)
    search = _Search(instance, start, wanted, hints, effort, work / _sweep_work(instance, start))
    draw = np.random.default_rng(seed)
    search.run(work, lists, draw)
    if search.owner is start.owner:
        return start
    ends = [owner for owner in (search.owner, search.record.owner) if len(owner)]
    if wanted.all():
        listed = search.pairs.by_owner(search.pairs.slot)
        traded = exchange(instance, search.owner, map(draw.permutation, listed), effort)
        if not np.array_equal(traded, search.owner):
            ends.append(traded)
    return best_of(*(filled(instance, within_limits(instance, owner), wanted, effort) for owner in ends))


def brief_work(instance: Instance, solution: Solution) -> float:
    """The work of a short run that still gets most of what annealing can save."""
    return 100 * _sweep_work(instance, solution) + 8 * pass_work(instance)


def has_long_slots(instance: Instance, solution: Solution) -> bool:
    """Whether the plan's slots are each seen by so many people that a move is slow to weigh."""
    lengths = np.diff(instance.offsets)[solution.owner != UNSOLD]
    return bool(lengths.sum() * audience_share(instance) > ANNEAL.long_slot * len(lengths))


def _sweep_work(instance: Instance, solution: Solution) -> float:
    """About the work of starting one chain from each pair on a shortlist around this plan."""
    sizes = np.diff(instance.offsets)[solution.owner != UNSOLD]
    entry, move = move_work(int(np.bincount(instance.buyer).max()))
    return float(15 * (entry * sizes.sum() * audience_share(instance) + move * (len(sizes) + 10 * instance.owners)))


class _Search:
    """One run of annealing. These arrays have a value for each row:

    price       what it costs to break the row by one unit
    unit        how much of the row a typical slot takes or gives
    width       the slack within which the row's penalty is felt
    steered     whether the row's price is moved to hold it at its edge
    rewarded    whether the row is a demand that earns a fixed reward instead
    """

    def __init__(
        self,
        instance: Instance,
        start: Solution,
        wanted: Bools,
        hints: Sequence[Longs],
        effort: Effort,
        sweeps: float,
    ) -> None:
        self.instance, self.owner, self.hints, self.effort = instance, start.owner, hints, effort
        # A short run has no time to try many slots, nor to recover from much heat.
        self.breadth = min(max(sweeps / 40, 1), ANNEAL.hinted_breadth if hints else ANNEAL.breadth)
        self.warmth = min(sweeps / ANNEAL.usual_sweeps, 1.0) ** 0.5
        goals, owners = instance.goals, instance.owners
        self.buyer, self.sizes, wanted = instance.buyer, instance.sizes, wanted[instance.product_of]
        # A demand counts as met a little below its figure. The walk aims half-way, which leaves room for rounding.
        self.need = instance.demand * (1 + MET) / 2 - instance.given
        self.limits = np.concatenate([instance.budget, instance.max_slots, [instance.total_budget]])
        self.limits += ROUNDING / 2
        pending = self.need > 0
        self.steered = np.concatenate([wanted & pending, np.isfinite(self.limits)])
        self.rewarded = np.append(~wanted & pending, np.zeros(len(self.limits), np.bool_))
        self.peers = np.maximum(np.bincount(self.buyer, pending), 1)[self.buyer]

        used = limits_used(instance, start.owner)
        spent, count = used[:owners], np.bincount(start.owner[start.owner != UNSOLD], minlength=owners)
        slot_size = (used[owners:-1] + 1) / (count + 1)
        typical = spent.sum() / count.sum() if spent.any() else float(instance.cost.mean()) or 1.0
        slot_cost, slots = (spent + typical) / (count + 1), count[self.buyer]
        gained = np.where(slots > 0, start.influence - instance.given, self.need / 10)
        gain = np.maximum(np.maximum(gained, self.need * 1e-6), _TINY) / np.maximum(slots, 1)
        # What a typical slot does to each row, and the influence that each product would lose with it.
        self.unit, self.loss = np.concatenate([gain, slot_cost, slot_size, [typical]]), gain / 1.5
        each = count.sum() / max(np.count_nonzero(np.bincount(self.buyer, pending)), 1)
        few, very_few = each <= ANNEAL.few, each <= ANNEAL.very_few
        heavy = has_long_slots(instance, start) and sweeps < ANNEAL.short_run and not few
        self.chained = ANNEAL.heavy_chained if heavy else 1.0
        self.hot = min(ANNEAL.hot * max(sweeps / ANNEAL.usual_sweeps, 1) ** 0.5, ANNEAL.hottest)
        if very_few:
            self.hot = max(self.hot, ANNEAL.hot_for_one / max(count.mean(), 1))
        if heavy:
            self.hot = ANNEAL.hot
            self.warmth, self.breadth = min(self.warmth, ANNEAL.heavy_warmth), min(self.breadth, ANNEAL.heavy_breadth)
        self.cold, widest = ANNEAL.firm if very_few or self.rewarded.any() else ANNEAL.loose
        holding = np.concatenate([slots, count, count, [count.sum()]])
        self.width = self.unit * np.clip(holding, 5, widest)

        price, limit_price = pending * slot_cost[self.buyer] / self.loss / self.peers, np.zeros(len(self.limits))
        self.charge = instance.cost + 1e-7 * typical  # so that a free slot is not held for nothing
        if (others := self.rewarded[:goals]).any():
            siblings = np.bincount(instance.product_of)[instance.product_of]
            price[others] = np.median((price * instance.demand)[others]) / (instance.demand * siblings)[others]
            self.charge *= 1e-3
            tight = self.limits - used < 2 * self.unit[goals:]
            limit_price = tight * np.concatenate([np.ones(owners), slot_cost / slot_size, [1.0]])
        self.price = np.concatenate([price, limit_price])
        kept = start.owner.copy() if few else start.owner[:0]
        self.record = Record(kept, np.array(start.rank, float), used[-1:].copy(), instance.product_of, instance.demand)
        self.ceiling = 1e4 * self._full_prices()

    def run(self, work: float, lists: int, draw: np.random.Generator) -> None:
        """Anneal for this much work, on so many shortlists in turn."""
        steps = int(np.clip(work / 3e6, 100, 1000))
        started_s = time.monotonic()
        if not self._relist():
            return
        # The plan must still be evaluated and topped up at the end. That takes less time than one shortlist did.
        listing_s = time.monotonic() - started_s
        started_s, span_s = time.monotonic(), max(0.95 * (self.effort.left_s() - listing_s / 2), 1e-9)
        step, listed = 0, 1
        # If the clock would run out before the work, the cooling keeps pace with the clock.
        while (done := max(step / steps, 1.02 * (time.monotonic() - started_s) / span_s - 0.02)) < 1:
            cooled, closing = min(done / (1 - ANNEAL.closing_share), 1), max(1 - (1 - done) / ANNEAL.closing_share, 0)
            if listed <= cooled * lists < lists and self.effort.left_s() > 10 * listing_s:
                listed = int(cooled * lists) + 1
                if not self._relist():
                    return
            temperature = self.warmth * self.hot * (self.cold / self.hot) ** cooled * (1 - closing) ** 2
            swept = self._step(temperature, closing, work / steps, draw)
            if not closing:
                self._steer(min(swept, 1.0))
            step += 1
        swept = 0.0
        while swept < 2 and self.effort.left_s() > listing_s / 2:
            swept += self._step(0.0, 1.0, work / steps, draw)
        self._read_plan()

    def _read_plan(self) -> None:
        holder = self.walk.holder
        self.owner = np.where(holder == NOBODY, UNSOLD, self.pairs.owner[holder]).astype(np.int32)

    def _slot_worth(self) -> Floats:
        """What a typical slot is worth to each owner."""
        return np.bincount(self.buyer, self.price[: len(self.buyer)] * self.loss).astype(np.float64)

    def _full_prices(self) -> Floats:
        """The price at which each row would alone account for that worth."""
        worth = self._slot_worth()
        middling = np.sort(worth)[-1 - np.count_nonzero(worth) // 2]
        return np.asarray(np.concatenate([worth[self.buyer], worth, worth, [middling]]) / self.unit)

    def _relist(self) -> bool:
        """Put the walk on a fresh shortlist. False if there is none, or the deadline came first."""
        instance = self.instance
        if hasattr(self, "walk"):
            self._read_plan()
        slots = self._candidates() if self.effort.affords(2 * pass_work(instance)) else None
        if slots is None or not any(map(len, slots)):
            return False
        self.pairs = pairs = shortlist_of(instance, slots)
        held = self.owner[pairs.slot] == pairs.owner
        holder = np.full(instance.slots, NOBODY, np.int32)
        holder[pairs.slot[held]] = np.flatnonzero(held)
        miss = np.maximum(pairs.miss(held, SUREST), LEAST_MISS)
        slack = np.concatenate([pairs.by_goal(1 - miss) - self.need, self.limits - limits_used(instance, self.owner)])
        self.walk, self.cursor = Walk(holder, miss, slack, np.zeros(instance.goals), np.zeros(instance.owners)), 0
        return True

    def _candidates(self) -> list[Longs] | None:
        """Each owner's slots and the best that it could have instead. None if the deadline came first."""
        instance, goals, owners = self.instance, self.instance.goals, self.instance.owners
        held = [np.flatnonzero(self.owner == owner) for owner in range(owners)]

        def money(owner: int, slots: Longs | slice) -> Floats:
            rate, fee = self.price[goals + owner] + self.price[-1], self.price[goals + owners + owner]
            return np.asarray(self.charge[slots] + rate * instance.cost[slots] + fee * self.sizes[slots])

        # A held slot has a rent, which a rival would have to outbid.
        rent, worths = np.zeros(instance.slots), []
        for owner, rows in enumerate(held):
            if self.effort.expired():
                return None
            worth = person_worth(instance, owner, self.price)
            person, chance, length = entries_of(instance, rows, worth > 0)
            worth *= np.exp(np.bincount(person, np.log1p(-ANNEAL.held_strength * chance), len(worth)))
            bid = np.bincount(np.repeat(np.arange(len(rows)), length), worth[person] * chance, len(rows))
            rent[rows] = np.maximum(ANNEAL.outbid * bid - money(owner, rows), 0) * (owners > 1)
            worths.append(worth)

        matrix, size, slots = instance.matrix(), np.diff(instance.offsets) * audience_share(instance), []
        room = MOST_ENTRIES / (sum(map(len, held)) + owners)
        for owner, rows in enumerate(held):
            if self.effort.expired():
                return None
            score = matrix @ worths[owner] / (money(owner, slice(None)) + rent) * within_reach(instance, owner)
            score[rows] = 0
            count = int(self.breadth * len(rows)) + (100 if self.hints else 50)
            more = best_slots(score, count, size, room * (len(rows) + 1))
            slots.append(np.unique(np.concatenate([rows, more, *self.hints[owner : owner + 1]])))
        return slots

    def _step(self, temperature: float, closing: float, work: float, draw: np.random.Generator) -> float:
        """`closing` runs from 0 to 1 through the closing steps. Returns how often the shortlist was gone through."""
        width, wall = self.width, self.price * self.rewarded
        if closing:
            rising = [ANNEAL.first_wall * growth**closing for growth in ANNEAL.wall_growth]
            heights = rising if closing < 1 else [1e6, 1e16]
            height = np.repeat(heights, [self.instance.goals, len(self.limits)])
            wall += height * np.maximum(self._full_prices(), self.price) * self.steered
        stiffness = self.price * self.steered * (1 - closing) / (2 * width)
        penalties, heat = Penalties(stiffness, width, wall, self.charge), temperature * self._slot_worth()
        seed = int(draw.integers(2**62))
        started = sweep(
            self.pairs,
            self.instance.cost,
            self.sizes,
            self.walk,
            self.record,
            penalties,
            heat,
            self.chained,
            self.cursor,
            int(work) + 1,
            seed,
        )
        self.cursor += started
        return started / len(self.pairs.slot)

    def _steer(self, swept: float) -> None:
        """Raise the prices of broken rows and lower the others. `swept` is the share of a sweep just made."""
        walk = self.walk
        self.loss = (walk.lost + self.loss) / (walk.weighed[self.buyer] + 1) + _TINY
        walk.lost[:] /= 1 + swept
        walk.weighed[:] /= 1 + swept
        floor = ANNEAL.least_price * self._full_prices()
        floor[: len(self.peers)] /= self.peers
        push = np.exp(ANNEAL.steering * swept * np.clip(-walk.slack / self.width, -1, 1))
        self.price = np.where(self.steered, np.minimum(np.maximum(self.price * push, floor), self.ceiling), self.price)
