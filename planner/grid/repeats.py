"""How often people see one face: the trade's negative binomial, in its simplest case, the logarithmic series.

One number, the face's `pace`, gives both how its reach grows and how its views are spread. It is a rate: the pace over
four weeks is four times that over one. At a pace near 0 every view is by somebody new.
"""

import numpy as np
from scipy.special import lambertw

from planner.model.arrays import Floats

# Nearer to 1, the pace is lost in rounding.
_LEAST_FREQUENCY = 1 + 1e-6


def frequency_at(pace: Floats) -> Floats:
    """The views of each person reached."""
    return np.asarray(pace / np.log1p(pace))


def pace_for(frequency: Floats) -> Floats:
    """The inverse of `frequency_at`."""
    frequency = np.maximum(frequency, _LEAST_FREQUENCY)
    return np.asarray(np.maximum(-frequency * lambertw(-np.exp(-1 / frequency) / frequency, -1).real - 1, 1e-9))


def share_seen_again(pace: Floats) -> Floats:
    """Of the people reached, the share who would be reached again if the same time ran twice."""
    return np.asarray(2 - np.log1p(2 * pace) / np.log1p(pace))


def shares_by_views(pace: float, most: int) -> Floats:
    """Of the people reached, the shares who see the face exactly 1, 2, ... `most` times."""
    views = np.arange(1, most + 1)
    return np.asarray((pace / (1 + pace)) ** views / views / np.log1p(pace))
