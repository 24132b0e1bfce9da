"""How often the people who see a face pass it, and how far afield they pass others.

One set of defaults serves every market. benchmarks/grid.py measures it.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from planner.model.arrays import Floats


class Layer(NamedTuple):
    """Some of the people whom a face reaches, in proportion to `weight`. They pass faces within about `range_m` too.

    They pass a usual face `passes` times a week at the lowest pace, and `pace ** by_pace` times as often at another.
    The weight and the passes follow the face's traffic against the grid's median, to the powers `weight_by_traffic`
    and `passes_by_traffic`: a quiet face is seen by the people of its district, and a busy one by those of many.
    """

    range_m: float
    weight: float
    passes: float
    by_pace: float
    weight_by_traffic: float = 0
    passes_by_traffic: float = 0


STREET = Layer(150, 1, 1, 1)
WIDER = (Layer(3600, 10, 1.4, 0.3, weight_by_traffic=-0.25), Layer(6500, 9.5, 0.24, 0.3, passes_by_traffic=-0.5))
LAYERS = (STREET, *WIDER)
# As in Growth: low where a few people do most of the travelling.
EVENNESS = 10.0

# The probability that one pass is an impression.
_NOTICE = 0.5
# A face's *pace*, 1 or more, sets its frequency. With nothing to fit it to, it is this at a face with this traffic,
# and grows with the traffic to this power. Traffic is a week's impressions of the whole loop, for each person.
_USUAL_PACE, _USUAL_TRAFFIC, _PACE_BY_TRAFFIC = 5.0, 0.005, 0.4
# Where the median face has less traffic than this, people pass few faces, and seldom two that are far apart. The wider
# layers' weights and passes then fall with it, to these powers.
_THIN_TRAFFIC, _THIN_WEIGHT, _THIN_PASSES = 0.0025, 2.0, 1.4
# A face counts as no more than this many times as busy, or as quiet, as the median.
_MOST_APART = 8
# A rarer spot is given this share of its loop, and fewer passes, so that the passes to count stay few.
_LEAST_LOOP_SHARE = 1 / 16
_LEAST_THINNESS = 0.1
_MOST_PACE = 1e9
_HALVINGS = 30


@dataclass(frozen=True, eq=False)
class Passing:
    """The habits at a grid's faces. `rating` is a spot's weekly impressions for each person in the market."""

    rating: Floats
    loop_share: Floats

    @cached_property
    def chance(self) -> Floats:
        """The probability that one pass is an impression of one spot."""
        return _NOTICE * np.maximum(self.loop_share, _LEAST_LOOP_SHARE)

    @property
    def usual_pace(self) -> Floats:
        return np.maximum(_USUAL_PACE * (self._traffic / _USUAL_TRAFFIC) ** _PACE_BY_TRAFFIC, 1)

    def passes(self, pace: Floats) -> Floats:
        """Layers × faces: a person's passes in a week."""
        return np.asarray(self._slowest_passes * pace ** np.array([[layer.by_pace] for layer in LAYERS]))

    def pools(self, pace: Floats) -> Floats:
        """Layers × faces: the people who may pass, for each one whom the face reaches in a week."""
        return np.asarray(self._shares / seen_once(self.chance, self.passes(pace)))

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

    @property
    def _traffic(self) -> Floats:
        return np.asarray(self.rating * _NOTICE / self.chance)

    @property
    def _against_median(self) -> Floats:
        return np.asarray(np.clip(self._traffic / np.median(self._traffic), 1 / _MOST_APART, _MOST_APART))

    @property
    def _thinness(self) -> float:
        return float(np.clip(np.median(self._traffic) / _THIN_TRAFFIC, _LEAST_THINNESS, 1))

    @cached_property
    def _shares(self) -> Floats:
        weights = np.array([layer.weight * self._against_median**layer.weight_by_traffic for layer in LAYERS])
        weights[1:] *= self._thinness**_THIN_WEIGHT
        return np.asarray(weights / weights.sum(axis=0))

    @cached_property
    def _slowest_passes(self) -> Floats:
        """Nobody passes twice at the lowest pace, so that a frequency of 1 can be fitted."""
        passes = np.array([layer.passes * self._against_median**layer.passes_by_traffic for layer in LAYERS])
        passes[1:] *= self._thinness**_THIN_PASSES
        return np.asarray(np.minimum(passes, 1))


def seen_once(chance: Floats, passes: Floats) -> Floats:
    """The probability of at least one impression, as `Exposure.probability` counts it."""
    whole, part = np.divmod(passes, 1)
    return np.asarray(1 - (1 - chance) ** whole * (1 - part * chance))
