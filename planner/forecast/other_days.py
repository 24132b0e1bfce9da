"""How far a flight's reach may differ because its days are not those of the data. See docs/flight.md."""

import math

import numpy as np

from planner.forecast.folds import ratio
from planner.model.arrays import Floats
from planner.model.exposure import Exposure
from planner.model.problem import Problem

_Z = 1.96
# Standard deviations of the logarithm of reach: for each e-fold of projection, fitted or by default, and for a unit of
# that of all traffic. Busy days come in runs, which more than makes up for reach moving less than traffic does.
_FITTED, _DEFAULT, _TRAFFIC = 0.04, 0.09, 1.0


def with_other_days(problem: Problem, reach: Floats, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """Widen an interval that covers other people. The paper's model has no flight, so there it stays."""
    if problem.flight is None:
        return low, high
    sizes = problem.audience_sizes
    # The nearer reach is to everyone, the less it can move.
    spread = _Z * days_error(problem.exposure) * reach * (1 - ratio(reach, sizes))
    return np.maximum(reach - np.hypot(reach - low, spread), 0), np.minimum(
        reach + np.hypot(high - reach, spread), sizes
    )


def days_error(exposure: Exposure) -> float:
    """The standard deviation of the logarithm of reach that comes from the days."""
    growth, days, flight = exposure.growth, exposure.city.days, exposure.flight
    projection = (_FITTED if growth.fitted else _DEFAULT) * math.log(growth.ratio)
    counts, weekend = days.records[days.used].astype(np.float64), days.weekend
    if flight is None or len(counts) < 3:
        return projection
    usual = (np.bincount(weekend, counts) / np.maximum(np.bincount(weekend), 1))[weekend.astype(int)]
    # What chance alone gives a small sample's counts is in the interval already.
    variance = max(float(np.mean((ratio(counts, usual) - 1) ** 2 - ratio(np.ones(len(usual)), usual))), 0)
    return math.hypot(projection, _TRAFFIC * math.sqrt(variance * (1 / len(counts) + 1 / flight.days)))
