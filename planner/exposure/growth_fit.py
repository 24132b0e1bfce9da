"""Fit the growth of reach to the data's own days. docs/methods/flight.md gives the method.

Random plans serve as probes. Within the data, a Growth is fitted that foretells their reach on all the days from half
of them, and another that foretells the half from a few days. The trend from one to the other is carried on.

Where people come and go, each share is of the people seen in its own days, and what grows is the days for each of them.
"""

from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np
from scipy.optimize import least_squares
from scipy.sparse import csr_array, eye_array, kron

from planner.exposure.contacts import Contacts
from planner.exposure.stretches import Stretches
from planner.model.arrays import Floats, Ints, Longs
from planner.model.city import City
from planner.model.growth import Growth
from planner.model.head_count import FEWEST_DAYS, probe_lengths
from planner.model.rate_card import RateCard

# With too few days, or too few people, a flight n times as long as the data has n to this power routines.
DEFAULT_EXPONENT = 0.5
_TINY = 1e-12
_FEWEST_PEOPLE = 20
# The probes' impressions a person over the flight, and how many are drawn of each size.
_PROBE_VIEWS, _PROBES_EACH = (0.1, 0.3, 1.0, 3.0), 6
_MOST_STARTS = 7
# Where nearly all who come are new, more days are hardly more for each person, and show no growth.
_LEAST_RATIO = 1.02
_EVENNESS = 0.05, 50.0


def fit_growth(
    city: City,
    card: RateCard,
    parts: Iterable[tuple[Contacts, Ints]],
    share: float,
    stretches: Stretches,
    ratio: float,
    turnover: float,
) -> Growth:
    """`parts` are the contacts, each with its person, of some whole people: about this `share` of all."""
    days = int(np.count_nonzero(stretches.weight[0])) - city.days.wraps
    passes, weights = _passes(city, parts, stretches, days)
    default = Growth(ratio, (ratio / turnover) ** DEFAULT_EXPONENT, fitted=False, turnover=turnover)
    if days < FEWEST_DAYS or len(weights) < _FEWEST_PEOPLE:
        return default
    probability = np.minimum(city.panels.probability * card.loop_share, 1 - 1e-9)
    weights = weights / max(share * city.people.weights.sum(), weights.sum())
    views = probability * (passes @ np.repeat(weights, days)) * ratio / turnover
    plans = list(_random_plans(views))
    if not plans:
        return default
    heads = city.days.heads if turnover > 1 else None

    def probes(length: int) -> _Probes:
        share_of_heads = heads.within(length) / heads.within(days) if heads else None
        return _Probes(passes, probability, weights, plans, days, length, share_of_heads)

    samples = map(probes, probe_lengths(days))
    early, late = (_fit(shorter, longer) for shorter, longer in pairwise(samples))
    # Novelty wears off as the days go on, and is taken to keep doing so at the same rate.
    exponent = late.exponent * min(late.exponent / max(early.exponent, _TINY), 1)
    return Growth(ratio, (ratio / turnover) ** exponent, late.evenness, turnover=turnover)


class _Probes:
    """The plans' passes in so many days running, from several first days, with the days in a ring.

    Where people come and go, only the share `present` of them is seen in so many days. The last day is then nothing
    like the one before the first, so there is no ring.
    """

    def __init__(
        self,
        passes: csr_array,
        probability: Floats,
        weights: Floats,
        plans: list[Longs],
        days: int,
        length: int,
        present: float | None,
    ) -> None:
        self.length, self.plans = length / (present or 1), len(plans)
        first_days = days - length + 1 if present or length == days else days
        starts = np.unique(np.linspace(0, first_days, _MOST_STARTS, endpoint=False).astype(int))
        within = (np.arange(days)[:, None] - starts) % days < length
        counted = csr_array(passes @ kron(eye_array(len(weights)), within.astype(np.float64), format="csr"))
        panels = np.concatenate(plans)
        entries = counted[panels].tocoo()
        plan = np.repeat(np.arange(len(plans)), [len(each) for each in plans])[entries.row]
        cells, self.cell = np.unique(plan * counted.shape[1] + entries.col, return_inverse=True)
        self.plan, column = np.divmod(cells, counted.shape[1])
        self.weight = weights[column // len(starts)] / len(starts) / (present or 1)
        self.passes, self.probability = entries.data, probability[panels[entries.row]]

    def shares(self, repeats: float = 1.0) -> Floats:
        """The share of people that each plan reaches, if every pass came this many times."""
        whole, part = np.divmod(self.passes * repeats, 1)
        log_missed = whole * np.log1p(-self.probability) + np.log1p(-part * self.probability)
        reached = -np.expm1(np.bincount(self.cell, log_missed, len(self.plan)))
        return np.bincount(self.plan, self.weight * reached, self.plans).astype(np.float64)


def _fit(shorter: _Probes, longer: _Probes) -> Growth:
    ratio, aims = longer.length / shorter.length, longer.shares()
    if ratio < _LEAST_RATIO:
        return Growth()

    def growth(logs: Floats) -> Growth:
        return Growth(ratio, float(np.exp(logs[0])), float(np.exp(logs[1])))

    def misses(logs: Floats) -> Floats:
        tried = growth(logs)
        foretold = tried.reach(shorter.shares(ratio / tried.routines), 1.0)
        # The faint pull settles the evenness where reach is too low to show it.
        return np.append(np.log((foretold + _TINY) / (aims + _TINY)), 0.01 * logs[1])

    bounds = np.log([[1, _EVENNESS[0]], [ratio, _EVENNESS[1]]])
    return growth(least_squares(misses, [np.log(ratio) / 2, 0], bounds=tuple(bounds), xtol=1e-3, ftol=1e-4).x)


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
