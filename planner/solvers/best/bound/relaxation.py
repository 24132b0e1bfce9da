"""The fractional plan and the prices that `consensus` moves, on a shortlist that grows."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.model.arrays import Bools, Floats, Ints, Longs
from planner.solvers.best.bound.certificate import Certificate, Prices, limits_of, need_of
from planner.solvers.best.bound.closure import hazard_of
from planner.solvers.best.bound.consensus import SPARE_SETS, Mixtures, mix, sell
from planner.solvers.best.bound.tuning import PRICING
from planner.solvers.best.shortlist import Shortlist, shortlist_of
from planner.solvers.contract import Instance

# The work that one turn spends on each entry of the shortlist.
ENTRY_WORK = 40
_TINY = 1e-100


class OwnerPart(NamedTuple):
    """One owner's part of a `Relaxation`."""

    pairs: Shortlist
    mixtures: Mixtures
    share: Floats
    stiffness: Floats


class Relaxation:
    """A plan in which slots can be split, with its prices. `share` is how much of its slot each pair has."""

    def __init__(self, instance: Instance, owner: Ints) -> None:
        """Start from a plan: every cell has one set, the plan's, and prices are near what the plan pays."""
        self.instance, self.need, self.limits = instance, need_of(instance), limits_of(instance)
        self.turn, self.lead, self.gain = 0, np.ones(instance.goals), np.full(instance.goals, PRICING.gain)
        self.swing, self.last_swing = np.zeros(instance.goals), np.full(instance.goals, np.inf)
        if instance.owners == 1:
            self.limits[0] = np.inf  # one budget needs no price: a bound above it proves it too small
        held = [np.flatnonzero((owner == each) & instance.open_to(each)) for each in range(instance.owners)]
        pairs = shortlist_of(instance, held)
        self.share, chance, lengths = np.ones(len(pairs.slot)), pairs.cell_chance, np.diff(pairs.cell_starts)
        miss = pairs.miss(self.share > 0, 1 - 1e-9)
        weight, reach = np.zeros((2, len(chance) + SPARE_SETS * len(miss)), np.float32)
        weight[_first_sets(pairs)], reach[_first_sets(pairs)] = 1, 1 - miss
        # An entry's first price lies half-way between what its slot adds and what one more like it would add.
        price = chance * (1 - chance / 2) * np.minimum(np.repeat(miss, lengths) / np.maximum(1 - chance, 1e-9), 1)
        self._adopt(pairs, Mixtures(price, np.ones(len(chance)), np.ones(len(chance), np.uint16), weight, reach))

        # Demands are priced so that all but an owner's worst buys pay for themselves.
        each_share = (self.need > 0) / np.maximum(self.need, _TINY)
        bid = pairs.bids(pairs.worth(each_share), price)
        rates = [rate[rate > 0] for rate in pairs.by_owner(self.cost / np.where(bid > 0, bid, np.inf))]
        usual = np.median(paid) if len(paid := np.concatenate(rates)) else instance.cost.mean() or 1.0
        going = np.array([np.quantile(rate, PRICING.paying) if len(rate) else usual for rate in rates])
        self.demand_price = each_share * going[instance.buyer]
        self.limit_price = np.zeros((2, instance.owners))

    def _adopt(self, pairs: Shortlist, mixtures: Mixtures) -> None:
        self.pairs, self.mixtures, self.cost = pairs, mixtures, self.instance.cost[pairs.slot]
        self.size = self.instance.sizes[pairs.slot]
        self.by_slot = np.argsort(pairs.slot, kind="stable")
        self.slot_starts = np.append(np.flatnonzero(np.diff(pairs.slot[self.by_slot], prepend=-1)), len(pairs.slot))
        # People who are mostly reached have low prices, which must move in smaller steps.
        reached = np.add.reduceat(mixtures.weight * mixtures.reach, _first_sets(pairs), dtype=np.float64)
        self.stiffness = PRICING.stiffness * np.sqrt(2 * np.maximum(1 - reached, 0.05))

    @property
    def prices(self) -> Prices:
        return Prices(self.mixtures.price, self.demand_price, self.limit_price)

    @property
    def work(self) -> float:
        """The work of one call of `iterate`."""
        pairs = self.pairs
        return ENTRY_WORK * len(pairs.cell) + 30 * len(pairs.slot) + 100 * len(pairs.value) + pairs.value.size + 1e5

    def favoured(self) -> list[Longs]:
        """For each owner, the slots of which it has a share. Good plans are made mostly of these."""
        slots, shares = self.pairs.by_owner(self.pairs.slot), self.pairs.by_owner(self.share)
        return [listed[share > PRICING.favoured].astype(np.int64) for listed, share in zip(slots, shares, strict=True)]

    def part(self, owner: int) -> OwnerPart:
        """One owner's part. Its arrays are views of this relaxation's, so a change to either shows in both."""
        pairs, (price, taken, member, weight, reach) = self.pairs, self.mixtures
        rows, entries, cells = pairs.spans(owner)
        sets = slice(entries.start + SPARE_SETS * cells.start, entries.stop + SPARE_SETS * cells.stop)
        mixtures = Mixtures(price[entries], taken[entries], member[entries], weight[sets], reach[sets])
        return OwnerPart(pairs.of_owner(owner), mixtures, self.share[rows], self.stiffness[cells])

    def levelled(self, prices: Prices) -> Prices:
        """Entry prices scaled so that all owners offer the same for a slot, as they do at the best prices.

        Unequal offers lower the bound twice over, since it counts a slot's highest offer and a person's lowest price.
        """
        pairs, share, (rate, fee) = self.pairs, self.share, prices.limit[:, self.pairs.owner]
        price, extra = np.maximum(prices.entry, 0), rate * self.cost + fee * self.size
        bid = pairs.bids(pairs.worth(prices.demand), price)
        rent = np.maximum(np.bincount(pairs.slot, share * (bid - extra - self.cost)), 0)
        scale = (self.cost + extra + rent[pairs.slot]) / (bid + _TINY)
        return prices._replace(entry=price * np.minimum(scale, 1.5)[pairs.cell_pair])

    def iterate(self) -> None:
        """One turn: people choose among the slots, slots are shared out, and the demands' and limits' prices move."""
        pairs, need, (rate, fee) = self.pairs, self.need, self.limit_price
        reached, bids = mix(
            pairs, self.mixtures, pairs.worth(self.demand_price * self.lead), self.share, self.stiffness, self.turn
        )
        self.turn += 1
        money = self.cost * (1 + rate[pairs.owner]) + fee[pairs.owner] * self.size
        self.share = share = sell(self.by_slot, self.slot_starts, bids, money)

        def total(amount: Floats) -> Floats:
            return np.bincount(pairs.owner, amount, self.instance.owners).astype(np.float64)

        bid, fall = bids[:, 0], bids[:, 1] + _TINY
        response = total((share > 0) * bid * bid / fall) / (np.abs(total(share * bid)) + _TINY)
        pace = newton_pace(response, PRICING.stiffness)
        each_share = (need > 0) / np.maximum(need, _TINY)
        short, floor = (need - pairs.by_goal(reached)) * each_share, np.zeros(1)
        buyer = self.instance.buyer
        if len(buyer) > self.instance.owners:
            # Goals that share slots rise and fall together, so what differs between them needs a longer step.
            weights = self.demand_price * need + _TINY
            summed = np.bincount(buyer, weights)
            short += 3 * (short - (np.bincount(buyer, short * weights) / summed)[buyer])
            floor = 1e-4 * (summed / np.bincount(buyer))[buyer] * each_share
        step = pace[buyer] * short
        if self.turn > PRICING.first_turns:
            self._damp(step)
        ahead, move = price_moves(step, self.gain)
        self.lead, change = np.exp(ahead), np.exp(move)
        self.demand_price = np.maximum(self.demand_price * change, floor)
        if np.isfinite(self.limits).any():
            used = np.stack([total(share * self.cost), total(share * self.size)])
            over = np.clip(
                pace / 2 * (used / np.maximum(self.limits, _TINY) - 1), -PRICING.most_change, PRICING.most_change
            )
            size = np.stack([1 + rate, total(share * money) / np.maximum(used[1], 1)])
            self.limit_price = np.maximum(self.limit_price + over * size, 0)

    def _damp(self, step: Floats) -> None:
        """Lower the gain of each goal whose price swings without dying down.

        A swing ends when a goal turns from short to met, or back. Its size is the sum of its steps.
        """
        turned, size = step * self.swing < 0, np.abs(self.swing)
        sustained = turned & (size > np.maximum(PRICING.wide_swing, PRICING.sustained * self.last_swing))
        self.gain[sustained] = np.maximum(self.gain[sustained] * PRICING.damping, PRICING.least_gain)
        self.last_swing[turned], self.swing[turned] = size[turned], 0
        self.swing += step

    def extend(self, certificate: Certificate) -> None:
        """Add the pairs that the certificate found worth listing. Those already listed keep their shares and prices."""
        if not any(map(len, certificate.joining)):
            return
        before, old_sets = self.pairs.by_owner(self.pairs.slot), np.diff(self.pairs.cell_starts) + SPARE_SETS
        slots = [np.union1d(old, new) for old, new in zip(before, certificate.joining, strict=True)]
        pairs = shortlist_of(self.instance, slots)
        old_pair = np.concatenate([np.isin(both, old) for both, old in zip(slots, before, strict=True)])
        old_entry, lengths = old_pair[pairs.cell_pair], np.diff(pairs.cell_starts)
        old_cell = np.logical_or.reduceat(old_entry, pairs.cell_starts[:-1])
        kept = _spread(old_sets, old_cell)
        runs = np.column_stack([kept, lengths + SPARE_SETS - kept]).ravel()
        old_set = np.repeat(np.tile([True, False], len(kept)), runs)

        old = self.mixtures
        slope, outlay = (_spread(each, old_cell, 1) for each in (certificate.slope, certificate.outlay))
        price = np.repeat(slope, lengths) * hazard_of(pairs.cell_chance)
        np.minimum(price, np.repeat(outlay, lengths) * pairs.cell_chance, out=price)
        # Safe prices are too high, and would sell every newcomer at once. So they are cut to just break even.
        bid = pairs.bids(pairs.worth(self.demand_price), price)
        rate, fee = self.limit_price[:, pairs.owner]
        even = (
            certificate.hurdle[pairs.slot]
            + rate * self.instance.cost[pairs.slot]
            + fee * self.instance.sizes[pairs.slot]
        )
        price *= np.minimum(even / (bid + _TINY), 1)[pairs.cell_pair]
        price[old_entry] = old.price
        weight, reach = _spread(old.weight, old_set), _spread(old.reach, old_set)
        weight[_first_sets(pairs)[~old_cell]] = 1
        self.share = _spread(self.share, old_pair)
        self._adopt(
            pairs, Mixtures(price, _spread(old.taken, old_entry), _spread(old.member, old_entry), weight, reach)
        )


def newton_pace(response: Floats, stiffness: float) -> Floats:
    """The step of a demand's price for each share that the demand lacks.

    `response` is the share by which the owner's buying moves when all its prices move by one part.
    """
    return np.asarray(PRICING.pace / np.maximum(response, 1 / stiffness))


def price_moves(step: Floats, gain: Floats | float) -> tuple[Floats, Floats]:
    """How far ahead of a demand's price the people see it, and how far the price itself moves. Both are shares."""
    most = PRICING.most_change
    return np.clip(PRICING.lead * step, -2 * most, 2 * most), np.clip(gain * step, -most, most)


def _first_sets(pairs: Shortlist) -> Longs:
    return pairs.cell_starts[:-1] + SPARE_SETS * np.arange(len(pairs.value))


def _spread(values: NDArray[Any], places: Bools, fill: int = 0) -> NDArray[Any]:
    spread = np.full(len(places), fill, values.dtype)
    spread[places] = values
    return spread
