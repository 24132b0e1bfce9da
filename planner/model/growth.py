"""How reach grows from the days of the data to a longer flight. docs/methods/flight.md gives the method.

Over a longer flight a person repeats some of what they did, and does some things that only other people were seen to
do. So a person's flight is taken to be several *routines*: their own, and a random number of other people's. Solvers
work with the share of routines that a plan reaches, and `reach` turns that into the share of people.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from planner.model.arrays import Floats

_HALVINGS = 60


@dataclass(frozen=True)
class Growth:
    """The flight is `ratio` times as long as the data, and a person lives `routines` of them on average.

    The number borrowed is negative binomial with shape `evenness`: low where a few people do most of the roaming.
    `fitted` is False where the data has too few days, and `routines` is the default.

    The flight shows `turnover` times as many people as the data does, and shares are of all of those.
    """

    ratio: float = 1.0
    routines: float = 1.0
    evenness: float = 1.0
    fitted: bool = True
    turnover: float = 1.0

    @property
    def projects(self) -> bool:
        return bool(self.ratio > 1)

    @property
    def exponent(self) -> float:
        """0 where people only repeat themselves, and 1 where every day is new."""
        return math.log(self.routines) / math.log(self.ratio / self.turnover) if self.routines > 1 else 0.0

    def reach(self, influence: Any, size: Any) -> Floats:
        """The people reached in the flight, of `size`, when `influence` of them are reached in their own routine."""
        if self.routines == 1:
            return np.asarray(influence)
        share = np.clip(influence / np.maximum(size, 1e-300), 0, 1)
        by_others = -np.expm1(-self.evenness * np.log1p(share * (self.routines - 1) / self.evenness))
        return np.asarray(size * (share + (1 - share) * by_others))

    def slope(self, influence: Any, size: Any) -> Floats:
        """The people whom one more unit of influence adds to `reach`."""
        share = np.clip(influence / np.maximum(size, 1e-300), 0, 1)
        base = 1 + share * (self.routines - 1) / self.evenness
        return np.asarray(base**-self.evenness * (1 + (1 - share) * (self.routines - 1) / base))

    def influence(self, reach: Any, size: Any) -> Floats:
        """The inverse of `reach`, rounded up. A reach above `size` stays as it is, and so out of reach."""
        if self.routines == 1:
            return np.asarray(reach)
        high = np.minimum(reach, size)
        low = high / self.routines
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            enough = self.reach(middle, size) >= reach
            low, high = np.where(enough, low, middle), np.where(enough, middle, high)
        return np.asarray(np.where(reach > size, reach, high))

    def frequencies(self, own: Floats) -> Floats:
        """The shares of people with exactly 0, 1, 2, ... views in the flight, from those in one routine.

        This is a compound negative binomial, by Panjer's recursion.
        """
        odds = (self.routines - 1) / self.evenness
        base = 1 + odds * (1 - own[0])
        borrowed = np.zeros(len(own))
        borrowed[0] = base**-self.evenness
        for views in range(1, len(own)):
            last = np.arange(1, views + 1)
            factor = 1 + (self.evenness - 1) * last / views
            borrowed[views] = odds / base * (factor * own[last]) @ borrowed[views - last]
        return np.asarray(np.convolve(own, borrowed)[: len(own)], dtype=np.float64)

    def at(self, ratio: float, turnover: float) -> "Growth":
        """The same growth, for a flight that is only `ratio` times as long as the data."""
        if ratio <= 1 or not self.projects:
            return Growth()
        return Growth(ratio, (ratio / turnover) ** self.exponent, self.evenness, self.fitted, turnover)
