"""How busy each slot really is, judged from its own few sampled people and from those of the hours around it.

With `n` sampled people in a slot, its traffic is multiplied by `exp(a·x ÷ (n + 1) + b·x ÷ (n + 10))`, so a well
supported slot is left alone. `x` holds the discount (a constant, the slot's weight a person and its price) and what
the slot can borrow from, all as logarithms. `a` and `b` are a Poisson regression of the traffic of people left out on
what the others show.
"""

import numpy as np

from planner.model.arrays import Bools, Floats, Longs, ratio
from planner.model.clock import DAY_MINUTES
from planner.model.exposure import Exposure

_SUPPORT_SCALES = (1, 10)
# Neighbours lie within this many hours, or this many slots where slots are longer.
_REACHES = (1, 3)
# Added to both sides of a ratio of traffic, in people, so that an empty neighbour has a logarithm.
_HALF_PERSON = 0.5
# Added to a price, as a share of the mean price, so that a free slot has a logarithm.
_LEAST_PRICE = 0.05
_RIDGE = 0.1
_MOST_LOG_FACTOR = 5.0


class Traffic:
    """Everything here has an entry for each row of the exposure. `weights` are 0 for people who are left out."""

    def __init__(self, exposure: Exposure, borrow: bool = True) -> None:
        self.exposure, self.borrow = exposure, borrow
        inventory, keys = exposure.inventory, exposure.keys
        self.panel, opens, self.minutes = inventory.panel(keys), inventory.opens(keys), inventory.minutes(keys)
        self.hour = opens % DAY_MINUTES // 60
        self.hour_of_week = opens // 60 % (7 * 24)
        # A vendor's price says something of traffic: a cheap slot that looks busy is the likeliest to be a fluke.
        # A price by CPM or by formula only repeats the sample's count, people left out included.
        self.log_price = np.zeros(len(keys))
        if (asked := exposure.cost[~exposure.priced_by_sample]).any():
            price = asked / asked.mean()
            self.log_price[~exposure.priced_by_sample] = np.log((price + _LEAST_PRICE) / (1 + _LEAST_PRICE))
        spans = [reach * np.maximum(self.minutes, 60) for reach in _REACHES]
        self.windows = [(self._place(opens - span), self._place(opens + span + 1)) for span in spans]

    def _place(self, minute: Longs) -> tuple[Longs, Longs]:
        """For a time on each row's panel: the laps of the cycle before it, and the first row from it on."""
        cycle = self.exposure.inventory.cycle_minutes
        return minute // cycle, np.searchsorted(self.exposure.keys, self.panel * cycle + minute % cycle)

    def support(self, weights: Floats) -> Floats:
        """The number of sampled people."""
        matrix = self.exposure.matrix
        present = (weights > 0)[matrix.indices]
        return np.add.reduceat(present, matrix.indptr[:-1], dtype=np.int32).astype(np.float64)

    def volume(self, weights: Floats) -> Floats:
        """Traffic, counted in sampled people of average weight who pass once."""
        mean_weight = self.exposure.city.people.weights.mean()
        return ratio(self.exposure.matrix @ weights, self.exposure.chance_probability * mean_weight)

    def evidence(self, support: Floats, volume: Floats, rows: Longs) -> Floats:
        """The regression's terms, a line each, for rows that have some traffic."""
        own = volume[rows]
        logs = [np.ones(len(rows)), np.log(own / support[rows]), self.log_price[rows]]
        if self.borrow:
            whole_panel = np.bincount(self.panel, volume)[self.panel[rows]]
            running = np.append(0, np.cumsum(volume))
            around = [
                (laps_after[rows] - laps[rows]) * whole_panel + running[after[rows]] - running[first[rows]]
                for (laps, first), (laps_after, after) in self.windows
            ]
            any_day = self.panel * 24 + self.hour
            around += [np.bincount(any_day, volume)[any_day[rows]], whole_panel]
            logs += [np.log((np.maximum(each - own, 0) + _HALF_PERSON) / (own + _HALF_PERSON)) for each in around]
            city_wide = np.bincount(self.hour_of_week, volume)
            logs.append(np.log(city_wide[self.hour_of_week[rows]] / city_wide.max()))
            logs.append(np.log(self.minutes[rows] / self.minutes.max()))
        return np.vstack([np.array(logs) / (support[rows] + scale) for scale in _SUPPORT_SCALES])

    def factor(self, coefficients: Floats, kept: Bools) -> Floats:
        """What to multiply the traffic of these people by; 0 for a slot that none of them passes."""
        weights = self.exposure.city.people.weights * kept
        volume = self.volume(weights)
        factor, rows, support = np.zeros(len(volume)), np.flatnonzero(volume > 0), self.support(weights)
        if len(rows):
            factor[rows] = _factor(coefficients, self.evidence(support, volume, rows))
        return factor


def fit_traffic(evidence: Floats, naive: Floats, found: Floats) -> Floats:
    """The coefficients under which `naive × factor` best predicts the traffic `found` among people left out."""

    def loss(coefficients: Floats) -> float:
        fit = naive @ _factor(coefficients, evidence) - found @ (coefficients @ evidence)
        return float(fit + _RIDGE / 2 * coefficients @ coefficients)

    # Newton's method: the terms are so alike that L-BFGS needs hundreds of passes where this needs six.
    coefficients = np.zeros(len(evidence))
    for _ in range(30):
        mean = naive * _factor(coefficients, evidence)
        slope = evidence @ (found - mean) - _RIDGE * coefficients
        step = np.linalg.solve((evidence * mean) @ evidence.T + _RIDGE * np.eye(len(slope)), slope)
        if step @ slope < 1e-3:
            break
        before = loss(coefficients)
        shorter = (step / 2**halvings for halvings in range(20))
        coefficients = coefficients + next((each for each in shorter if loss(coefficients + each) < before), 0)
    return coefficients


def _factor(coefficients: Floats, evidence: Floats) -> Floats:
    return np.asarray(np.exp(np.clip(coefficients @ evidence, -_MOST_LOG_FACTOR, _MOST_LOG_FACTOR)))
