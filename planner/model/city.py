"""A city: people, their movements, and the panels on sale."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np

from planner.model.arrays import Floats, Ints, Longs, conform, digest
from planner.model.data_days import DAY_S, DataDays, data_days
from planner.model.doubts import Doubt
from planner.model.errors import InputError
from planner.model.goals import Goal
from planner.model.head_count import returns_of
from planner.model.markets import Markets
from planner.model.panels import Panels
from planner.model.people import People
from planner.model.places import Place
from planner.model.product import Product
from planner.model.records import Records
from planner.model.settings import ExposureSettings

UNNAMED = "Your city"
# As ratios of one head count to another.
_NEXT_TO_NONE, _PLAINLY_MORE = 1.02, 1.5
_FEWEST_HEADS = 20


@dataclass(frozen=True, eq=False)
class Footprint:
    """The map cells that each person visits: person `u` visits `cell[offsets[u]:offsets[u + 1]]`, each once.

    `lat` and `lon` are the centres of the cells, which are `cell_m` metres square.
    """

    offsets: Longs
    cell: Ints
    lat: Floats
    lon: Floats
    cell_m: float

    def __post_init__(self) -> None:
        conform(self, offsets=np.int64, cell=np.int32, lat=np.float64, lon=np.float64)


@dataclass(frozen=True, eq=False)
class Thinning:
    """For a city that keeps only the records near panels: what they are good for, and what the whole feed held.

    `records_by_day` counts the records that start on each local day of the span. `days_present` has, for each person
    with a record, the days from their first record's start to their last's, both included. Both are None for a city
    that was prepared in format version 1. `returns` are as in HeadCount, and None before version 4.
    """

    radius_m: float
    paths: bool
    span_s: tuple[float, float]
    records_by_hour: Longs
    footprint: Footprint
    records_by_day: Longs | None = None
    days_present: Floats | None = None
    place_distances_m: Mapping[str, Floats] = field(default_factory=dict)
    returns: Longs | None = None


@dataclass(frozen=True, eq=False)
class City:
    """Get one from `planner.load_city` or `planner.read_city`. `outline` is GeoJSON, drawn under the map.

    `campaign_products`, if it has any, take the place of its `products` in a campaign. `starters` says that
    the products were made up, for want of any. `notices` are said wherever what is `made_up` is. `doubts` are
    those about its files that the user has not settled.

    A city that `splits_by_market` may have `populations` in place of one `population`, and `chosen_markets`.
    """

    name: str
    timezone: str
    people: People = field(repr=False)
    records: Records = field(repr=False)
    panels: Panels = field(repr=False)
    products: tuple[Product, ...] = ()
    description: str = ""
    credits: tuple[str, ...] = ()
    currency: str = "$"
    simulated: bool = False
    modelled_prices: bool = False
    outline: Mapping[str, Any] | None = field(default=None, repr=False)
    thinning: Thinning | None = field(default=None, repr=False)
    population: float | None = None
    places: tuple[Place, ...] = field(default=(), repr=False)
    campaign_products: tuple[Product, ...] = ()
    starters: bool = False
    notices: tuple[str, ...] = ()
    doubts: tuple[Doubt, ...] = field(default=(), repr=False)
    populations: tuple[tuple[str, float], ...] = ()
    chosen_markets: tuple[str, ...] = ()

    # Whether a face reaches only the people of its own market.
    splits_by_market: ClassVar[bool] = False

    def __post_init__(self) -> None:
        if not len(self.records) and self.thinning is None:
            raise InputError("There are no records. Give a trajectories file with at least one row.")
        if len(self.records) and not 0 <= self.records.person[0] <= self.records.person[-1] < len(self.people):
            raise InputError("A record belongs to a person who is not among the people.")

    @property
    def span_s(self) -> tuple[float, float]:
        """The first and last instants of the data, in local seconds since 1970."""
        return self.thinning.span_s if self.thinning else self.records.span_s

    @property
    def record_count(self) -> int:
        return int(self.thinning.records_by_hour.sum()) if self.thinning else len(self.records)

    @cached_property
    def days(self) -> DataDays:
        thinning, records = self.thinning, self.records
        if thinning and thinning.records_by_day is not None:
            return data_days(self.span_s, thinning.records_by_day, thinning.days_present, thinning.returns)
        first, last = (int(second // DAY_S) for second in self.span_s)
        day = np.floor(records.start_s / DAY_S).astype(np.int64) - first
        by_day = np.bincount(day, minlength=last - first + 1)
        if thinning:  # an early prepared city knows its days only by the records that it kept
            return data_days(self.span_s, by_day, None)
        offsets = np.unique(records.offsets(len(self.people)))
        days_present = (day[offsets[1:] - 1] - day[offsets[:-1]] + 1).astype(np.float64)
        return data_days(self.span_s, by_day, days_present, returns_of(records.person, day + first))

    def turnover(self, flight_days: int) -> float:
        """How many times as many people as the city has would be seen in a flight that is longer than the data.

        A people file that also lists people with no record is taken to be everyone, unless it is plainly too short.
        """
        heads = self.days.heads
        if heads is None or heads.seen < _FEWEST_HEADS:
            return 1.0
        turnover = heads.projected(flight_days) / len(self.people)
        lists_others = len(self.people) > heads.seen * _NEXT_TO_NONE
        return turnover if turnover > (_PLAINLY_MORE if lists_others else _NEXT_TO_NONE) else 1.0

    @property
    def made_up(self) -> tuple[str, ...]:
        """What is not real in this city, to be said wherever its panels or prices show."""
        said = {
            "People and movements are simulated.": self.simulated,
            "Faces are candidate sites at the busiest places, and are not on sale.": self.panels.candidates,
            "Prices are modelled, not a vendor's.": self.modelled_prices or not self.panels.priced_for_campaign,
        }
        return tuple(sentence for sentence, holds in said.items() if holds) + self.notices

    @property
    def caveats(self) -> tuple[str, ...]:
        """What must be said wherever this city's reach figures show."""
        unweighted = self.people.weight is None
        return self.made_up + (("People are counts of the sample, not of the population.",) if unweighted else ())

    @cached_property
    def digest(self) -> str:
        """A hash of all the data that a plan depends on."""
        return self.digest_with(self.panels.digest)

    def digest_with(self, panels_digest: str) -> str:
        """The digest that these people and records have with other faces."""
        thinning = self.thinning and (self.thinning.radius_m, self.thinning.paths, self.thinning.span_s)
        return digest(self.people.digest, self.records.digest, panels_digest, thinning)

    def check_audience(self, rule: str) -> None:
        """Refuse a rule that this kind of city cannot answer. Sampled people may be asked any."""

    def check_goals(self, goals: Sequence[Goal]) -> None:
        """Refuse goals in a unit that this kind of city does not count."""

    def with_figures(self, settings: ExposureSettings) -> Self:
        """With the impressions that the settings estimate or assume, where the vendors give none."""
        return self

    def knows_size(self, rule: str) -> bool:
        """Whether the weights of this audience's people add up to its real size."""
        return True

    @property
    def prices_by_audience(self) -> bool:
        """Whether faces with no prices can be given a CPM. A bare sample has next to no impressions."""
        return self.people.weight is not None

    @property
    def gross_impressions(self) -> Floats:
        """The vendors' weekly figures, with those of people from outside the market."""
        return self.panels.terms.impressions

    @property
    def counted_in(self) -> str:
        """What its people are called in a sentence."""
        return "people"

    @property
    def markets(self) -> Markets:
        return Markets()

    @property
    def market_doubts(self) -> tuple[Doubt, ...]:
        """Why the faces may be grouped into the wrong markets."""
        return ()

    def in_markets(self, populations: Mapping[str, float], chosen: Sequence[str] = ()) -> Self:
        """The same city with a population for each of these markets, to be planned only in the `chosen` ones."""
        if populations or chosen:
            raise InputError(
                "With movements, people's own records keep markets apart, so give one population for all and choose "
                "no market. For a goal in one market, give the people and that product a market column."
            )
        return self

    def for_people(self, population: float | Mapping[str, float] | None, chosen: Sequence[str] = ()) -> Self:
        """With one population, with one for each market, or with its own."""
        if isinstance(population, Mapping):
            return self.in_markets(population, chosen)
        return (self if population is None else self.with_population(population)).in_markets({}, chosen)

    def with_population(self, population: float) -> Self:
        """The same city with weights scaled so that its people stand for a market of this size."""
        check_population(population)
        weight = self.people.weights * (population / self.people.weights.sum())
        return replace(self, people=replace(self.people, weight=weight), population=population, populations=())


def check_population(population: float, market: str = "") -> None:
    if not (math.isfinite(population) and population > 0):
        whose = f"population of {market}" if market else "market population"
        raise InputError(f"The {whose} is {population:g}. It must be above 0.")
