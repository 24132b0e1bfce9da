"""Fit the growth of reach to the data's own days. docs/flight.md gives the method and its record.

Random plans serve as probes. Each one's reach is followed from one day to all the days, and carried on to the flight's
length. The two numbers of a Growth are then those that best give the probes that reach.
"""

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any

import numpy as np
from scipy.optimize import least_squares
from scipy.sparse import csr_array
from scipy.special import betaln

from planner.exposure.contacts import Contacts
from planner.exposure.stretches import Stretches
from planner.model.arrays import Floats, Ints, Longs
from planner.model.city import City
from planner.model.growth import Growth
from planner.model.rate_card import RateCard

FEWEST_DAYS = 3
# With too few days, or too few people, a flight n times as long as the data has n to this power routines.
DEFAULT_EXPONENT = 0.45
_POWER_LAW_WEIGHT = 0.3
_FEWEST_PEOPLE = 20
# The probes' impressions a person over the flight, and how many are drawn of each size.
_PROBE_VIEWS, _PROBES_EACH = (0.1, 0.3, 1.0, 3.0), 6
_MOST_STARTS = 7
_EVENNESS = 0.05, 50.0


def fit_growth(
    city: City, card: RateCard, parts: Iterable[tuple[Contacts, Ints]], share: float, stretches: Stretches, ratio: float
) -> Growth:
    """`parts` are the contacts, each with its person, of some whole people: about this `share` of all."""
    days = int(np.count_nonzero(stretches.weight[0])) - city.days.wraps
    passes, weights = _passes(city, parts, stretches, days)
    if days < FEWEST_DAYS or len(weights) < _FEWEST_PEOPLE:
        return Growth(ratio, ratio**DEFAULT_EXPONENT, fitted=False)
    probability = np.minimum(city.panels.probability * card.loop_share, 1 - 1e-9)
    weights = weights / max(share * city.people.weights.sum(), weights.sum())
    views = probability * (passes @ np.repeat(weights, days)) * ratio
    probes = [_Probe(passes[panels], probability[panels], weights, days) for panels in _random_plans(views)]
    probes = [probe for probe in probes if probe.curve[0] > 0]
    if not probes:
        return Growth(ratio, ratio**DEFAULT_EXPONENT, fitted=False)
    aims = np.array([extrapolate(probe.curve, ratio) for probe in probes])

    def growth(logs: Floats) -> Growth:
        return Growth(ratio, float(np.exp(logs[0])), float(np.exp(logs[1])))

    def misses(logs: Floats) -> Floats:
        tried = growth(logs)
        shares = np.array([probe.share(ratio / tried.routines) for probe in probes])
        # The faint pull settles the evenness where reach is too low to show it.
        return np.append(np.log(tried.reach(shares, 1.0) / aims), 0.01 * logs[1])

    bounds = np.log([[1, _EVENNESS[0]], [ratio, _EVENNESS[1]]])
    return growth(least_squares(misses, [np.log(ratio) / 2, 0], bounds=tuple(bounds), xtol=1e-4).x)


def extrapolate(curve: Floats, ratio: float) -> float:
    """The share reached in `ratio` times as many days, from the shares after 1, 2, ... days.

    Both models pass through the curve's middle and its end. A beta-binomial takes people's habits as fixed, and so
    falls short; a power law never tires, and so overshoots.
    """
    days = np.array([len(curve) // 2, len(curve)])
    hazard = -np.log1p(-np.minimum(curve[days - 1], 1 - 1e-9))
    flight_days = ratio * days[1]

    def beta_binomial(logs: Floats, after: Any) -> Any:
        a, b = np.exp(logs)
        return np.maximum(betaln(a, b) - betaln(a, b + after), 1e-300)

    def misses(logs: Floats) -> Floats:
        return np.asarray(np.log(beta_binomial(logs, days) / hazard))

    start = np.clip([np.log(hazard[1]), 0], -19, 9)
    logs = least_squares(misses, start, bounds=(-20, 10)).x
    power_law = hazard[1] * ratio ** (np.log(hazard[1] / hazard[0]) / np.log(days[1] / days[0]))
    blend = beta_binomial(logs, flight_days) ** (1 - _POWER_LAW_WEIGHT) * power_law**_POWER_LAW_WEIGHT
    return float(-np.expm1(-blend))


class _Probe:
    """A plan's passes: a row for each panel, and a column for each person and day."""

    def __init__(self, passes: csr_array, probability: Floats, weights: Floats, days: int) -> None:
        self.weights = weights
        self.log_missed = (np.log1p(-probability) @ passes).reshape(-1, days)
        entries = passes.tocoo()
        by_person = csr_array((entries.data, (entries.row, entries.col // days)), (len(probability), len(weights)))
        self.person, self.passes = by_person.indices, by_person.data
        self.probability = np.repeat(probability, np.diff(by_person.indptr))

    @cached_property
    def curve(self) -> Floats:
        """The share reached in 1, 2, ... days running, as a mean over first days, with the days in a ring."""
        days, touched = self.log_missed.shape[1], self.log_missed.any(axis=1)
        starts = np.unique(np.linspace(0, days, _MOST_STARTS, endpoint=False).astype(int))
        running = (np.roll(self.log_missed[touched], -start, axis=1).cumsum(axis=1) for start in starts)
        return np.asarray(np.mean([self.weights[touched] @ -np.expm1(each) for each in running], axis=0))

    def share(self, repeats: float) -> float:
        """The share reached if every pass came this many times."""
        whole, part = np.divmod(self.passes * repeats, 1)
        log_missed = whole * np.log1p(-self.probability) + np.log1p(-part * self.probability)
        return float(self.weights @ -np.expm1(np.bincount(self.person, log_missed, len(self.weights))))


def _passes(
    city: City, parts: Iterable[tuple[Contacts, Ints]], stretches: Stretches, days: int
) -> tuple[csr_array, Floats]:
    """Panels × (person, day) for the people with a pass, and their weights."""
    columns = []
    for contacts, person in parts:
        first = np.unique(contacts.pass_id * len(city.panels) + contacts.panel, return_index=True)[1]
        first = first[stretches.at(0, contacts.enter_s[first]) > 0]
        columns.append((contacts.panel[first], person[first], stretches.day(contacts.enter_s[first])))
    panel, person, date = map(np.concatenate, zip(*columns, strict=True))
    people, place = np.unique(person, return_inverse=True)
    day = (np.cumsum(stretches.weight[0] > 0)[date] - 1) % days
    passes = csr_array((np.ones(len(day)), (panel, place * days + day)), (len(city.panels), len(people) * days))
    return passes, city.people.weights[people]


def _random_plans(views: Floats) -> Iterator[Longs]:
    """Busy panels are likelier, as they are in real plans. The seed is fixed, so that the figures repeat."""
    draw, passed = np.random.default_rng(0), np.flatnonzero(views > 0)
    for size in np.repeat(_PROBE_VIEWS, _PROBES_EACH) if len(passed) else ():
        order = passed[np.argsort(draw.exponential(size=len(passed)) / views[passed])]
        yield order[: np.searchsorted(np.cumsum(views[order]), size) + 1]
