"""How far a flight's reach may differ because its days are not those of the data. See docs/methods/flight.md."""

import math

import numpy as np

from planner.model.arrays import Floats, ratio
from planner.model.exposure import Exposure
from planner.model.plan import Plan

_Z = 1.96
# Each is a standard deviation of the logarithm of reach. These are for each e-fold of projection.
_FITTED, _DEFAULT = 0.04, 0.09
# For each unit of the day-to-day spread of all traffic. Reach moves less than traffic, but busy days come in runs.
_TRAFFIC = 1.0
# For the time of year, which a few weeks of data cannot show.
_SEASON = 0.05
# For one face: places come into fashion and go out of it. A plan of many faces evens that out.
_ONE_FACE = 0.4


def with_other_days(plan: Plan, reach: Floats, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """Widen each product's interval, which covers other people."""
    problem = plan.problem
    sizes = problem.audience_sizes
    faces = np.array([_effective_faces(plan, number) for number in range(len(sizes))])
    error = np.sqrt(_days_error(problem.exposure) ** 2 + _SEASON**2 + _ONE_FACE**2 / faces)
    # The nearer reach is to everyone, the less it can move.
    spread = _Z * error * reach * (1 - ratio(reach, sizes))
    lower, higher = reach - np.hypot(reach - low, spread), reach + np.hypot(high - reach, spread)
    return np.maximum(lower, 0), np.minimum(higher, sizes)


def _effective_faces(plan: Plan, product: int) -> float:
    """So many faces of equal reach would spread the risk as the product's own faces do."""
    exposure, rows = plan.problem.exposure, plan.rows_by_owner[plan.problem.owner_of(product)]
    by_face = np.bincount(exposure.inventory.panel(exposure.keys[rows]), exposure.own_influence[rows])
    return float(by_face.sum() ** 2 / (by_face @ by_face)) if by_face.any() else 1.0


def _days_error(exposure: Exposure) -> float:
    """From projecting the data, and from how much its days differ."""
    growth, days, flight = exposure.growth, exposure.city.days, exposure.flight
    projection = (_FITTED if growth.fitted else _DEFAULT) * math.log(growth.ratio)
    counts, weekend = days.records[days.used].astype(np.float64), days.weekend
    if flight is None or len(counts) < 3:
        return projection
    usual = (np.bincount(weekend, counts) / np.maximum(np.bincount(weekend), 1))[weekend.astype(int)]
    # What chance alone gives a small sample's counts is in the interval already.
    variance = max(float(np.mean((ratio(counts, usual) - 1) ** 2 - ratio(np.ones(len(usual)), usual))), 0)
    return math.hypot(projection, _TRAFFIC * math.sqrt(variance * (1 / len(counts) + 1 / flight.days)))
