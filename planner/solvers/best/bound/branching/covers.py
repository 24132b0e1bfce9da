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


class Tariff(NamedTuple):
    """What every cover is charged: the prices of the demands and limits, and each slot's rent."""

    instance: Instance
    prices: Prices
    rent: Floats

    def bound(self, floors: list[float]) -> float:
        """The bound on a whole plan's cost, given a floor under the cost of each owner's cover."""
        return float(sum(floors) * (1 - MARGIN) - self.rent.sum() - owed(self.instance, self.prices))


class Cover(NamedTuple):
    """One owner's problem. Its arrays are made when asked for, since to keep them would take owners × slots."""

    tariff: Tariff
    owner: int

    def cost(self, slots: Longs | slice = slice(None)) -> Floats:
        instance, prices, rent = self.tariff
        rate, fee = prices.limit[:, self.owner]
        return np.asarray((1 + rate) * instance.cost[slots] + fee * instance.sizes[slots] + rent[slots])

    def is_open(self) -> Bools:
        return within_reach(self.tariff.instance, self.owner)

    def value(self) -> Floats:
        """What each person is worth. It is in money, so a unit of `need` costs about 1 at the margin."""
        return person_worth(self.tariff.instance, self.owner, self.tariff.prices.demand)

    def need(self) -> float:
        """The worth that the cover must reach, lowered by more than a sum over the people can lose to rounding."""
        instance, mine = self.tariff.instance, self.tariff.instance.served(self.owner)
        return float(self.tariff.prices.demand[mine] @ need_of(instance)[mine] - MARGIN * self.value().sum())

    def is_met_by(self, slots: Longs) -> bool:
        value = self.value()
        miss = miss_of(self.tariff.instance, slots, value > 0)
        return bool(value @ (1 - miss) >= self.need() and self.is_open()[slots].all())
