"""How often the people who see a face pass it, and how far afield they pass others.

One set of defaults serves every market. benchmarks/grid.py measures it.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from planner.model.arrays import Floats

_MOST_PACE = 1e9
_HALVINGS = 36
# A rarer spot is given this share of its loop, and fewer passes, so that the passes to count stay few.
_LEAST_LOOP_SHARE = 1 / 16
# The weekly impressions of a usual face, for each person in its market.
_USUAL_RATING = 0.005


class Layer(NamedTuple):
    """A `share` of the people whom a face reaches. They also pass the faces within about `range_m` of it.

    At a usual face and the lowest pace, they pass it `passes` times a week. That grows with the face's pace and its
    traffic, to the powers `by_pace` and `by_traffic`.
    """

    share: float
    range_m: float
    passes: float
    by_pace: float
    by_traffic: float


@dataclass(frozen=True)
class Habits:
    """`notice` is the probability that one pass is an impression. `evenness` is that of `Growth`.

    A face's *pace*, 1 or more, sets its frequency. With nothing to fit it to, it is `usual_pace` at a usual face, and
    grows with the traffic to the power `pace_by_traffic`.
    """

    layers: tuple[Layer, ...]
    notice: float
    evenness: float
    usual_pace: float
    pace_by_traffic: float


HABITS = Habits(
    layers=(Layer(0.1, 130, 1, 1, 0), Layer(0.25, 2800, 0.9, 0.3, 0.2), Layer(0.65, 6500, 0.06, 0.3, 0.3)),
    notice=0.5,
    evenness=10,
    usual_pace=9,
    pace_by_traffic=0.12,
)


@dataclass(frozen=True, eq=False)
class Passing:
    """The habits at some faces. `rating` is a spot's weekly impressions for each person in the market."""

    habits: Habits
    rating: Floats
    loop_share: Floats

    @property
    def chance(self) -> Floats:
        """The probability that one pass is an impression of one spot."""
        return self.habits.notice * np.maximum(self.loop_share, _LEAST_LOOP_SHARE)

    @property
    def traffic(self) -> Floats:
        """As a multiple of a usual face's."""
        return np.asarray(self.rating * self.habits.notice / self.chance / _USUAL_RATING)

    @property
    def usual_pace(self) -> Floats:
        return np.maximum(self.habits.usual_pace * self.traffic**self.habits.pace_by_traffic, 1)

    def passes(self, pace: Floats) -> Floats:
        """Layers × faces: a person's passes in a week. At the lowest pace nobody passes twice."""
        layers, traffic = self.habits.layers, self.traffic
        return np.array([np.minimum(each.passes * traffic**each.by_traffic, 1) * pace**each.by_pace for each in layers])

    def pools(self, pace: Floats) -> Floats:
        """Layers × faces: the people who may pass, for each one whom the face reaches in a week."""
        shares = np.array([[layer.share] for layer in self.habits.layers])
        return np.asarray(shares / seen_once(self.chance, self.passes(pace)))

    def frequency(self, pace: Floats) -> Floats:
        return np.asarray(self.chance * (self.pools(pace) * self.passes(pace)).sum(axis=0))

    def pace_for(self, frequency: Floats) -> Floats:
        """The inverse of `frequency`."""
        low, high = np.ones(len(frequency)), np.full(len(frequency), _MOST_PACE)
        for _ in range(_HALVINGS):
            middle = np.sqrt(low * high)
            enough = self.frequency(middle) > frequency + 1e-9
            low, high = np.where(enough, low, middle), np.where(enough, middle, high)
        return low


def seen_once(chance: Floats, passes: Floats) -> Floats:
    """The probability of at least one impression, as `Exposure.probability` counts it."""
    whole, part = np.divmod(passes, 1)
    return np.asarray(1 - (1 - chance) ** whole * (1 - part * chance))
