"""A grid to an exposure matrix, on which all else works as it does on movements."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from planner.grid.assumed_frequency import AssumedFrequency, assumed_frequencies, described
from planner.grid.audience_sizes import audience_sizes
from planner.grid.audiences import Kinds, kinds_of, narrower
from planner.grid.city import GridCity
from planner.grid.crowd import BY_CHANCE, NO_CROWD, Crowd, Faces, fit_crowd
from planner.grid.repeats import frequency_at
from planner.grid.residents import people_of
from planner.model.arrays import Bools, Floats, Longs
from planner.model.doubts import Answer, Doubt, Refusal, refusal
from planner.model.errors import InputError, listed
from planner.model.exposure import Exposure
from planner.model.growth import Growth
from planner.model.inventory import Inventory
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
    The size of each audience in `shared_out` was given for all the markets together.
    """

    city: GridCity
    seen: Floats = field(kw_only=True)
    pace: Floats = field(kw_only=True)
    assumed: list[AssumedFrequency] = field(kw_only=True)
    shared_out: tuple[str, ...] = field(kw_only=True)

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
        shared = self.shared_out and f"{listed(self.shared_out)} is taken to be the same share of every market."
        return tuple(filter(None, (*super().caveats, described(self.assumed), shared or "")))

    def billed_impressions(self, keys: Longs) -> Floats:
        """A vendor charges for people from outside the market too, and for a package's faces in other markets."""
        terms, panel = self.city.panels.terms, self.inventory.panel(keys)
        elsewhere = np.nan_to_num(terms.impressions[panel]) * (self.settings.weeks or 1)
        local, share = super().billed_impressions(keys), terms.in_market_share[panel]
        return np.asarray(np.where(self.city.planned[panel], local, elsewhere) / np.where(share > 0, share, 1))

    def first_weeks(self, weeks: int) -> "GridExposure":
        """What the same slots give in the first weeks of the flight."""
        return grid_exposure(self.city, self.settings, weeks)


def grid_exposure(city: GridCity, settings: ExposureSettings, weeks: int | None = None) -> GridExposure:
    """Its city has the simulated people. Views are counted for the flight, or else for its first `weeks`."""
    if not (city.panels.terms.impressions > 0).any():
        raise no_impressions()
    if settings.weeks is None:
        raise refusal(
            "A grid alone is planned as a campaign: the paper's model sells single hours, and needs trajectories. "
            "Give its length.",
            Answer("", "weeks", "4"),
        )
    terms, populations, counted = city.panels.terms, city.sizes.required(), np.flatnonzero(city.counted)
    if not len(counted):
        raise InputError(f"No face in {listed(city.chosen_markets)} has impressions. Choose other markets.")
    sizes = audience_sizes(city, dict(settings.audience_sizes))
    inventory, names = Inventory.of(city, settings), narrower(terms)
    _check_figures(city)
    assumed = assumed_frequencies(city, settings.frequencies)
    faces = _faces(city, assumed)
    by_audience = np.array([terms.audience_impressions[name][counted] for name in names]).reshape(-1, len(counted))
    kinds = kinds_of(names, np.minimum(np.nan_to_num(by_audience) / faces.impressions, 1))
    crowds, pace = _crowds(faces, kinds, city.markets.of_face[counted], populations, weeks or settings.weeks)
    people, haunts, crowd = people_of(city, crowds, kinds, sizes.working)
    order = np.lexsort((crowd.group, crowd.face))
    face, seen = crowd.face[order], crowd.seen[order]
    return GridExposure(
        replace(city, people=people, audience_sizes=sizes.known),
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
        shared_out=sizes.shared_out,
    )


def no_impressions() -> Refusal:
    ways = (
        Answer("Plan to cover residents or stores", "cover", blank="FILE"),
        Answer("Give your own weekly impressions for each format", "impressions", blank="[FORMAT=]N"),
        Answer("Name the column of impressions", "columns", "impressions=", "HEADER"),
    )
    text = "The billboards have no impressions, and there are no trajectories or traffic counts to give them."
    return Refusal(Doubt(text, ways, "billboards"))


def _crowds(faces: Faces, kinds: Kinds, market: Longs, populations: Floats, weeks: int) -> tuple[list[Crowd], Floats]:
    """Each market's crowd, fitted as if it were the only one, and each face's pace."""
    crowds, pace = [], np.empty(len(market))
    for number, population in enumerate(populations.tolist()):
        if not len(own := np.flatnonzero(market == number)):
            crowds.append(NO_CROWD)
            continue
        own_faces, own_kinds = Faces._make(each[own] for each in faces), kinds._replace(shares=kinds.shares[:, own])
        crowd, pace[own] = fit_crowd(own_faces, own_kinds, population, weeks)
        crowds.append(crowd._replace(face=own[crowd.face]))
    return crowds, pace


def _faces(city: GridCity, assumed: list[AssumedFrequency]) -> Faces:
    panels, reach, impressions = city.panels, city.weekly_reach(), city.panels.terms.impressions
    most = _MOST_ASSUMED_SHARE * city.face_population
    for each in assumed:
        reach[each.faces] = np.minimum(impressions / each.frequency, most)[each.faces]
    return Faces._make(each[city.counted] for each in (panels.lat, panels.lon, impressions, reach))


def _check_figures(city: GridCity) -> None:
    reach, markets = city.weekly_reach(), city.markets
    for number, (name, population) in enumerate(zip(markets.names, city.sizes.known.tolist(), strict=True)):
        own = markets.of_face == number
        impressions, people = np.where(city.counted & own, city.panels.terms.impressions, np.nan), amount(population)
        whose = f"{name}'s" if len(markets) > 1 else "the"
        city.refuse(
            own & (reach > population), f"the reach is above {whose} population of {people}", "Correct one of the two."
        )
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
