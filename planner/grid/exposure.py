"""A grid to an exposure matrix, on which all else works as it does on movements."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from planner.grid.audiences import Kinds, checked_sizes, kinds_of, narrower, share_of_impressions, whole_market
from planner.grid.city import GridCity
from planner.grid.crowd import LEAST_HAUNTS, Crowd, Faces, fit_crowd
from planner.grid.habits import EVENNESS
from planner.model.arrays import Floats
from planner.model.errors import InputError
from planner.model.exposure import Exposure
from planner.model.growth import Growth
from planner.model.inventory import Inventory
from planner.model.people import People
from planner.model.settings import ExposureSettings
from planner.model.words import amount

# More weekly views a person than this is a slip, such as a share that lacks its sign.
_MOST_FREQUENCY = 200
# A share of the market is rounded, so it may come to this many times the impressions before it is taken for a fault.
_ROUNDED_SHARE = 2.0


@dataclass(frozen=True, eq=False)
class GridExposure(Exposure):
    """A row for each face that has impressions. `chance` is its `chance_probability`."""

    chance: Floats = field(kw_only=True)

    @cached_property
    def chance_probability(self) -> Floats:
        return self.chance

    def first_weeks(self, weeks: int) -> Self:
        """What the same slots give in the first weeks of the flight."""
        return replace(self, chances=self.chances * (weeks / (self.settings.weeks or 1)))


def grid_exposure(city: GridCity, settings: ExposureSettings) -> GridExposure:
    """Its city has the simulated people."""
    if settings.weeks is None:
        raise InputError(
            "A grid alone is planned as a campaign: the paper's model sells single hours, and needs trajectories. "
            "Give --weeks 4, or another length."
        )
    terms, population, counted = city.panels.terms, city.market, np.flatnonzero(city.counted)
    sizes = checked_sizes(terms, {**city.audience_sizes, **dict(settings.audience_sizes)}, population)
    inventory, names = Inventory.of(city, settings), narrower(terms)
    faces = faces_of(city, inventory.card.loop_share)
    by_audience = np.array([terms.audience_impressions[name][counted] for name in names]).reshape(-1, len(counted))
    kinds = kinds_of(names, np.minimum(np.nan_to_num(by_audience) / faces.impressions, 1))
    crowd = fit_crowd(faces, kinds, population)

    working_sizes = np.array([sizes.get(name) or share_of_impressions(terms, name) * population for name in names])
    people, haunts = _people(city, crowd, kinds, working_sizes)
    order = np.lexsort((crowd.group, crowd.face))
    return GridExposure(
        replace(city, people=people, audience_sizes=sizes),
        settings,
        inventory,
        keys=counted * inventory.cycle_minutes,
        offsets=np.searchsorted(crowd.face[order], np.arange(len(counted) + 1)),
        person=crowd.group[order].astype(np.int32),
        chances=crowd.passes[order] * haunts * settings.weeks,
        growth=Growth(routines=haunts, evenness=EVENNESS),
        chance=crowd.chance,
    )


def faces_of(city: GridCity, loop_share: Floats) -> Faces:
    panels, reach, population = city.panels, city.weekly_reach(), city.market
    impressions, people = np.where(city.counted, panels.terms.impressions, np.nan), amount(population)
    city.refuse(reach > population, f"the reach is above the population of {people}", "Correct one of the two.")
    city.refuse(
        reach > impressions * _ROUNDED_SHARE,
        f"the reach, as a share of {people} people, is above the impressions",
        "Give the population of the market that the vendor's shares are of.",
    )
    city.refuse(
        (reach > 0) & (impressions > reach * _MOST_FREQUENCY),
        f"the impressions are over {_MOST_FREQUENCY} times the reach",
        "Give the reach in people, or as a share with its sign, as in 2.5%.",
    )
    city.refuse(
        impressions > population * _MOST_FREQUENCY,
        f"the impressions are over {_MOST_FREQUENCY} a week for each of the market's {people} people",
        "Correct the population, or put the impressions' period in their header.",
    )
    return Faces._make(each[city.counted] for each in (panels.lat, panels.lon, loop_share, impressions, reach))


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
