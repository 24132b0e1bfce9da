"""A grid to an exposure matrix, on which all else works as it does on movements."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from planner.grid.assumed_frequency import AssumedFrequency, assumed_frequencies, described
from planner.grid.audiences import Kinds, checked_sizes, kinds_of, narrower, share_of_impressions, whole_market
from planner.grid.city import GridCity
from planner.grid.crowd import BY_CHANCE, LEAST_HAUNTS, Crowd, Faces, fit_crowd
from planner.grid.repeats import frequency_at
from planner.model.arrays import Bools, Floats, Longs
from planner.model.doubts import Answer, refusal
from planner.model.exposure import Exposure
from planner.model.growth import Growth
from planner.model.inventory import Inventory
from planner.model.people import People
from planner.model.settings import MOST_FREQUENCY, ExposureSettings
from planner.model.words import amount

# A share of the market is rounded, so it may come to this many times the impressions before it is taken for a fault.
_ROUNDED_SHARE = 2.0
# An assumed frequency gives way where it would have one face reach more than this share of the market in a week.
_MOST_ASSUMED_SHARE = 0.95
# So many faces do not have frequencies within this share of each other by chance.
_MANY_FACES, _SAME_FREQUENCY = 10, 0.005


@dataclass(frozen=True, eq=False)
class GridExposure(Exposure):
    """A row for each face that has impressions, with its `pace` over the flight (see `repeats`).

    A grid counts views and not passes, so `chances` are the views expected, and `seen` is the `probability`.
    """

    city: GridCity
    seen: Floats = field(kw_only=True)
    pace: Floats = field(kw_only=True)
    assumed: list[AssumedFrequency] = field(kw_only=True)

    @cached_property
    def chance_probability(self) -> Floats:
        return np.ones(len(self.keys))

    @cached_property
    def probability(self) -> Floats:
        return self.seen

    @cached_property
    def frequency_is_assumed(self) -> Bools:
        """For each row. A vendor who gives many faces the very same frequency has assumed it too."""
        city, stating = self.city, self.city.counted & self.city.states_reach
        stated = city.panels.terms.impressions[stating] / city.weekly_reach()[stating]
        one_for_all = len(stated) >= _MANY_FACES and np.ptp(stated) < _SAME_FREQUENCY * stated.mean()
        return np.asarray(city.lacks_reach[city.counted] | one_for_all)

    @property
    def caveats(self) -> tuple[str, ...]:
        return (*super().caveats, described(self.assumed)) if self.assumed else super().caveats

    def billed_impressions(self, keys: Longs) -> Floats:
        """A vendor charges for people from outside the market too."""
        share = self.city.panels.terms.in_market_share[self.inventory.panel(keys)]
        return super().billed_impressions(keys) / np.where(share > 0, share, 1)

    def first_weeks(self, weeks: int) -> "GridExposure":
        """What the same slots give in the first weeks of the flight."""
        return grid_exposure(self.city, self.settings, weeks)


def grid_exposure(city: GridCity, settings: ExposureSettings, weeks: int | None = None) -> GridExposure:
    """Its city has the simulated people. Views are counted for the flight, or else for its first `weeks`."""
    if settings.weeks is None:
        raise refusal(
            "A grid alone is planned as a campaign: the paper's model sells single hours, and needs trajectories. "
            "Give its length.",
            Answer("", "weeks", "4"),
        )
    terms, population, counted = city.panels.terms, city.market, np.flatnonzero(city.counted)
    sizes = checked_sizes(terms, {**city.audience_sizes, **dict(settings.audience_sizes)}, population)
    inventory, names = Inventory.of(city, settings), narrower(terms)
    _check_figures(city)
    assumed = assumed_frequencies(city, settings.frequencies)
    faces = _faces(city, assumed)
    by_audience = np.array([terms.audience_impressions[name][counted] for name in names]).reshape(-1, len(counted))
    kinds = kinds_of(names, np.minimum(np.nan_to_num(by_audience) / faces.impressions, 1))
    crowd, pace = fit_crowd(faces, kinds, population, weeks or settings.weeks)

    working_sizes = np.array([sizes.get(name) or share_of_impressions(terms, name) * population for name in names])
    people, haunts = _people(city, crowd, kinds, working_sizes)
    order = np.lexsort((crowd.group, crowd.face))
    face, seen = crowd.face[order], crowd.seen[order]
    return GridExposure(
        replace(city, people=people, audience_sizes=sizes),
        settings,
        inventory,
        keys=counted * inventory.cycle_minutes,
        offsets=np.searchsorted(face, np.arange(len(counted) + 1)),
        person=crowd.group[order].astype(np.int32),
        chances=seen * frequency_at(pace)[face] * haunts,
        growth=Growth(routines=haunts, evenness=BY_CHANCE),
        seen=seen,
        pace=pace,
        assumed=assumed,
    )


def _faces(city: GridCity, assumed: list[AssumedFrequency]) -> Faces:
    panels, reach, impressions = city.panels, city.weekly_reach(), city.panels.terms.impressions
    for each in assumed:
        reach[each.faces] = np.minimum(impressions[each.faces] / each.frequency, _MOST_ASSUMED_SHARE * city.market)
    return Faces._make(each[city.counted] for each in (panels.lat, panels.lon, impressions, reach))


def _check_figures(city: GridCity) -> None:
    panels, reach, population = city.panels, city.weekly_reach(), city.market
    impressions, people = np.where(city.counted, panels.terms.impressions, np.nan), amount(population)
    city.refuse(reach > population, f"the reach is above the population of {people}", "Correct one of the two.")
    city.refuse(
        reach > impressions * _ROUNDED_SHARE,
        f"the reach, as a share of {people} people, is above the impressions",
        "Give the population of the market that the vendor's shares are of.",
    )
    city.refuse(
        (reach > 0) & (impressions > reach * MOST_FREQUENCY),
        f"the impressions are over {MOST_FREQUENCY} times the reach",
        "Give the reach in people, or as a share with its sign, as in 2.5%.",
    )
    city.refuse(
        impressions > population * MOST_FREQUENCY,
        f"the impressions are over {MOST_FREQUENCY} a week for each of the market's {people} people",
        "Correct the population, or put the impressions' period in their header.",
    )


def _people(city: GridCity, crowd: Crowd, kinds: Kinds, sizes: Floats) -> tuple[People, float]:
    """The groups, and then the haunts that are near no face, which bring each audience to its size.

    The number is of haunts a person, and is large enough to leave some of those over.
    """
    terms, population, names = city.panels.terms, city.market, narrower(city.panels.terms)
    by_kind = np.bincount(crowd.kind, crowd.size, len(kinds.members))
    total, inside = by_kind.sum(), by_kind @ kinds.members
    needed = np.concatenate([[total / population], inside / sizes, (total - inside) / (population - sizes)])
    haunts = max(LEAST_HAUNTS, 2 * float(needed.max()))

    left = population - total / haunts
    rest = kinds_of(names, ((sizes - inside / haunts) / left)[:, None])
    weight = np.concatenate([crowd.size / haunts, rest.shares[:, 0] * left])
    tags = np.array(
        [
            "|".join([*whole_market(terms), *(name for name, is_in in zip(names, members, strict=True) if is_in)])
            for members in (*kinds.members, *rest.members)
        ],
        dtype=object,
    )
    interests = np.concatenate([tags[crowd.kind], tags[len(kinds.members) :]])
    return People(np.arange(len(weight)).astype(object), weight, interests), haunts
