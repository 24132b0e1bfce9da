"""The problem cut into one for each owner, by a rent on each slot in place of the rule that it is sold once.

An owner's *cover* asks for the cheapest slots that meet its goals, as if it had the city to itself. Its goals are
summed into one at the demands' prices, and a slot costs it `(1 + β)·cost + κ·size + rent`. Every lawful plan holds a
solution of each cover, so for any rents and prices that are not negative it costs at least

    Σ the covers' least costs − Σ rents − Σ β·budget − Σ κ·cap.
"""

from typing import NamedTuple

import numpy as np

from planner.model.arrays import Bools, Floats, Longs
from planner.solvers.best.bound.certificate import MARGIN, Prices, need_of, owed
from planner.solvers.best.shortlist import miss_of, person_worth, within_reach
from planner.solvers.contract import Instance


class Market(NamedTuple):
    """What all the covers share. The prices of entries play no part."""

    instance: Instance
    prices: Prices
    rent: Floats

    def bound(self, floors: list[float]) -> float:
        """What it proves that no cover can be met for less than these."""
        return float(sum(floors) * (1 - MARGIN) - self.rent.sum() - owed(self.instance, self.prices))


class Cover(NamedTuple):
    """Its arrays are made when asked for, since to keep them all would take owners × slots of memory."""

    market: Market
    owner: int

    def cost(self, slots: Longs | slice = slice(None)) -> Floats:
        instance, prices, rent = self.market
        rate, fee = prices.limit[:, self.owner]
        return np.asarray((1 + rate) * instance.cost[slots] + fee * instance.sizes[slots] + rent[slots])

    def is_open(self) -> Bools:
        return within_reach(self.market.instance, self.owner)

    def value(self) -> Floats:
        """What each person is worth. It is in money, so a unit of `need` costs about 1 at the margin."""
        return person_worth(self.market.instance, self.owner, self.market.prices.demand)

    def need(self) -> float:
        """Erring low, by more than any sum over the people can lose to rounding."""
        instance, mine = self.market.instance, self.market.instance.served(self.owner)
        return float(self.market.prices.demand[mine] @ need_of(instance)[mine] - MARGIN * self.value().sum())

    def is_met_by(self, slots: Longs) -> bool:
        value = self.value()
        miss = miss_of(self.market.instance, slots, value > 0)
        return bool(value @ (1 - miss) >= self.need() and self.is_open()[slots].all())
