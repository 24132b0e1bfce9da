"""A city that is only vendors' grids: faces with their impressions, and no movements."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from planner.geography.markets import markets_of
from planner.geography.whereabouts import stated_markets
from planner.grid.audiences import named, narrower
from planner.grid.missing_impressions import filled
from planner.grid.populations import EVERYONE, Populations
from planner.model.arrays import Bools, Floats, Texts, digest
from planner.model.audience import parse_audience
from planner.model.city import City, check_population
from planner.model.doubts import Doubt
from planner.model.errors import InputError, listed
from planner.model.markets import NOT_PLANNED, Markets, market_called, markets_called
from planner.model.panels import Panels
from planner.model.people import People
from planner.model.product import Product
from planner.model.records import Records
from planner.model.settings import ExposureSettings
from planner.model.words import counted

ESTIMATED = "Reach is estimated from the vendors' grid, not measured. Impressions, TRP and CPM are the vendors' own."
_PARTLY_OURS = (
    "Reach is estimated from the faces' impressions, not measured. Not all of those are the vendors' own: TRP and CPM "
    "rest on the others too, and the range of reach does not allow for an error in them."
)
_UNPLACED = (
    "Such a face is on sale but not on the map, is taken to overlap the others at random, which overstates reach, and "
    "is closed to a product with a rule on places"
)
_BY_NAME = "Faces with no position and no market are put in that of the town that their sheet names for them."
_MOST_NAMED = 6
# Vendors round each column by itself.
_ROUNDING = 1.01
_IN_MARKET = (
    "Impressions, TRP and reach count only people who live in the market, by the vendor's in-market figures. "
    "A face that is priced by CPM is charged for all its impressions."
)


@dataclass(frozen=True, eq=False)
class GridCity(City):
    """Get one from `GridCity.of`. It has no records, and its people are a stand-in until its exposure is built.

    `rows` says where each panel id stands in the files. `audience_sizes` has those that are known.
    `stated_sizes` has, for `EVERYONE` and each audience, the size that each face's row gives it, or NaN. `fillings` say
    how impressions were got for faces that state none.
    """

    rows: Mapping[str, str] = field(default_factory=dict, repr=False)
    audience_sizes: Mapping[str, float] = field(default_factory=dict)
    stated_sizes: Mapping[str, Floats] = field(default_factory=dict, repr=False)
    fillings: tuple[str, ...] = ()
    market_names: Texts = field(kw_only=True, repr=False)

    splits_by_market = True

    def __post_init__(self) -> None:
        terms = self.panels.terms
        if self.panels.avails is not None:
            raise InputError(
                "These billboards are a list of hours on sale, and a grid does not say who passes at which hour. "
                "Give one row a face with its rate or CPM, or give trajectories too."
            )
        for name in narrower(terms):
            self.refuse(
                terms.audience_impressions[name] > terms.impressions * _ROUNDING + 1,
                f"the impressions of {name} are above those of everyone",
                "Give both for the same period, or add a column of impressions for the whole market.",
            )

    @classmethod
    def of(
        cls,
        name: str,
        timezone: str,
        panels: Panels,
        rows: Mapping[str, str],
        audience_sizes: Mapping[str, float],
        stated_sizes: Mapping[str, Floats],
        products: Sequence[Product] = (),
    ) -> Self:
        """A grid has no hours, so every face is sold whole: one with a CPM for all the impressions of the flight.

        Its impressions are those of people who live in the market, where the vendor gives them.
        """
        whole = replace(panels.terms.for_the_market(), sold_as=np.full(len(panels), "whole", dtype=object))
        tags = "|".join(whole.audience_impressions)
        nobody = People(np.array(["market"], dtype=object), interests=np.array([tags], dtype=object))
        return cls(
            name,
            timezone,
            nobody,
            Records.ordered([], [], [], []),
            replace(panels, stated_terms=whole),
            tuple(products) or (Product("Everyone", "10%"),),
            starters=not products,
            rows=rows,
            audience_sizes={name: size for name, size in audience_sizes.items() if name in narrower(whole)},
            stated_sizes=stated_sizes,
            market_names=markets_of(panels),
        )

    def with_figures(self, settings: ExposureSettings) -> Self:
        panels, said = filled(self.panels, settings.impressions, settings.noticed)
        return replace(self, panels=panels, fillings=said) if said else self

    @cached_property
    def sizes(self) -> Populations:
        stated = self.stated_sizes.get(EVERYONE, np.full(len(self.panels), np.nan))
        given = self.population, dict(self.populations)
        return Populations(self.panels, self.market_names, stated, self.chosen_markets, *given)

    @property
    def markets(self) -> Markets:
        return self.sizes.markets

    @cached_property
    def market_doubts(self) -> tuple[Doubt, ...]:
        return self.sizes.doubts()

    def in_markets(self, populations: Mapping[str, float], chosen: Sequence[str] = ()) -> Self:
        """Faces that lie together and have no market take the name of the one that is asked for."""
        if not (populations or chosen):
            return self
        city, asked = self, {name.strip() for name in (*populations, *chosen)}
        if len(asked) == 1 and not self.market_names.any():
            city = replace(self, market_names=np.full(len(self.panels), asked.pop(), dtype=object))
        known, given = list(city.sizes.offered), dict(self.populations)
        for name, population in populations.items():
            check_population(population, name)
            given[market_called(name, known)] = float(population)
        return replace(
            city,
            population=None if populations else self.population,
            populations=tuple(sorted(given.items())),
            chosen_markets=markets_called(chosen, known) or self.chosen_markets,
        )

    @property
    def gross_impressions(self) -> Floats:
        share = self.panels.terms.in_market_share
        return np.asarray(self.panels.terms.impressions / np.where(share > 0, share, 1))

    @property
    def counted(self) -> Bools:
        """Which faces of the planned markets have impressions."""
        return np.asarray((self.panels.terms.impressions > 0) & self.planned)

    @property
    def planned(self) -> Bools:
        return np.asarray(self.markets.of_face != NOT_PLANNED)

    @property
    def face_population(self) -> Floats:
        """That of each face's market, and NaN if that is not planned or not known."""
        return np.asarray(np.append(self.sizes.known, np.nan)[self.markets.of_face])

    @property
    def states_reach(self) -> Bools:
        return np.asarray(np.fmax(self.panels.terms.reach, self.panels.terms.reach_share) > 0)

    @property
    def lacks_reach(self) -> Bools:
        """Which faces have impressions, and neither a reach nor a frequency."""
        return self.counted & ~self.states_reach

    def weekly_reach(self) -> Floats:
        """Each face's, in people, or NaN. People or a frequency are surer than a share, which is rounded."""
        terms = self.panels.terms
        by_share = ~(terms.reach > 0)
        return np.where(by_share, terms.reach_share * self.face_population, terms.reach)

    def refuse(self, faulty: Bools, fault: str, fix: str) -> None:
        if faulty.any():
            rows = [f"{self.rows.get(each, 'a row')} ({each})" for each in self.panels.ids[faulty]]
            raise InputError(f"{listed(rows, 3)}: {fault}. {fix}")

    def check_audience(self, rule: str) -> None:
        names, clauses = list(self.panels.terms.audience_impressions), parse_audience(rule)
        if not clauses or named(rule, names):
            return
        asked = [value for clause in clauses for value in clause.values]
        if len(asked) > 1 and all(named(value, names) for value in asked):
            raise InputError(f"A grid does not say how its audiences overlap, so '{rule}' is unknown. Choose one.")
        have = f"for {listed(names)}" if names else "for everyone, and not by audience"
        raise InputError(
            f"The audience '{rule}' is unknown: the grid has impressions only {have}. Leave the audience empty"
            f"{', choose one of those' if names else ''}, or ask the vendor for a column such as "
            "A18-34 Weekly Impressions."
        )

    def knows_size(self, rule: str) -> bool:
        name = named(rule, narrower(self.panels.terms))
        return name is None or name in self.audience_sizes

    @property
    def made_up(self) -> tuple[str, ...]:
        basis = (_PARTLY_OURS if self.panels.terms.impressions_from[self.counted].any() else ESTIMATED, *self.fillings)
        if self.simulated:
            return "This grid is made up: its faces, prices and impressions.", *basis
        return *(basis if self.counted.any() else ()), *super().made_up

    @property
    def caveats(self) -> tuple[str, ...]:
        terms, counted_faces = self.panels.terms, self.counted
        if not counted_faces.any():
            return self.made_up
        said = [
            self._without(self.planned & ~counted_faces, "impressions", "Such a face counts for nothing"),
            self._without(counted_faces & ~self.panels.placed, "position", _UNPLACED),
        ]
        if len(self.sizes.offered) > 1 and (~self.panels.placed & (stated_markets(self.panels) == "")).any():
            said.append(_BY_NAME)
        if (terms.in_market_share < 1).any():
            said.append(_IN_MARKET)
        for name in narrower(terms):
            lacking = counted_faces & np.isnan(terms.audience_impressions[name])
            said.append(self._without(lacking, f"impressions for {name}", "Such a face counts for nothing there"))
        return (*self.made_up, *filter(None, said))

    def _without(self, lacking: Bools, what: str, effect: str) -> str:
        if not lacking.any():
            return ""
        ids = listed(self.panels.ids[lacking], _MOST_NAMED)
        return f"The grid has no {what} for {counted(int(lacking.sum()), 'face')}: {ids}. {effect}."

    @cached_property
    def digest(self) -> str:
        """Of what was given, and not of the people who are simulated from it."""
        by_audience = self.panels.terms.audience_impressions
        sizes = sorted(self.audience_sizes.items())
        parts: list[object] = [
            self.panels.digest,
            self.population and float(self.population),
            sizes,
            *by_audience.values(),
        ]
        if self.populations or self.chosen_markets:  # the digests of earlier releases lack these
            parts += [self.populations, self.chosen_markets]
        return digest(*parts)
