"""Any city's faces, with points to cover in place of its people."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from planner.coverage.sources import COARSE
from planner.geography.markets import far_apart, markets_of
from planner.model.arrays import Floats, Longs, digest
from planner.model.city import City
from planner.model.cover import Cover
from planner.model.errors import InputError, listed
from planner.model.goals import Goal
from planner.model.markets import NOT_PLANNED, Markets
from planner.model.panels import Panels
from planner.model.words import counted

_MOST_NAMED = 6
NO_POINT = -1


@dataclass(frozen=True, eq=False)
class CoverCity(City):
    """Each of its people stands for all the points that the very same faces cover.

    `person_of` has each point's, or `NO_POINT` in a market that is not planned. `weekly_impressions` only price
    the faces that are sold by them.
    """

    cover: Cover = field(kw_only=True)
    person_of: Longs = field(kw_only=True, repr=False)
    split: Markets = field(kw_only=True, repr=False)
    weekly_impressions: Floats = field(kw_only=True, repr=False)

    splits_by_market = True

    def __post_init__(self) -> None:
        """It needs no records."""

    @property
    def markets(self) -> Markets:
        return self.split

    @property
    def counted_in(self) -> str:
        return self.cover.counted_in

    @property
    def prices_by_audience(self) -> bool:
        return False

    def check_audience(self, rule: str) -> None:
        if rule.strip():
            raise InputError(f"Coverage counts all the points alike, so '{rule}' cannot be used. Leave it empty.")

    def check_goals(self, goals: Sequence[Goal]) -> None:
        if wrong := [goal for goal in goals if goal.counts_impressions]:
            raise InputError(f"Coverage cannot be planned for {wrong[0]}. Ask for a share or a number of the points.")

    @property
    def made_up(self) -> tuple[str, ...]:
        said = {
            "This city is a demonstration: its faces may not be on sale.": self.simulated and not self.notices,
            "Faces are candidate sites at the busiest places, and are not on sale.": self.panels.candidates,
            "Prices are modelled, not a vendor's.": self.modelled_prices or not self.panels.priced_for_campaign,
        }
        return tuple(sentence for sentence, holds in said.items() if holds)

    @property
    def caveats(self) -> tuple[str, ...]:
        near = f"A point is covered if a bought face is within {self.cover.radius_m:,.0f} m in a straight line."
        said = [f"{near} Coverage does not say who sees an ad.", COARSE * (self.cover.origin == "zip")]
        unpriced = ~np.isnan(self.panels.terms.cpm) & ~(self.weekly_impressions > 0)
        unused = {"have no position": ~self.panels.placed, "are sold by the thousand views, and state none,": unpriced}
        for why, faces in unused.items():
            if faces.any():
                ids = listed(self.panels.ids[faces], _MOST_NAMED)
                said.append(f"Faces that {why} cover nothing ({counted(int(faces.sum()), 'face')}): {ids}.")
        return (*self.made_up, *filter(None, said))

    @cached_property
    def digest(self) -> str:
        return digest(self.panels.digest, *self.cover.points, self.chosen_markets)

    def digest_with(self, panels_digest: str) -> str:
        return self.digest


def markets_for(panels: Panels, chosen: Sequence[str], nearest_face: Longs) -> Markets:
    """A point is in the market of its nearest face, and a market with no point is not planned.

    The districts of one city are one market.
    """
    names = markets_of(panels)
    offered = sorted(set(names), key=str.casefold)
    planned = [name for name in offered if name in set(chosen or offered)]
    if len(planned) > 1 and not far_apart(panels, names, np.flatnonzero(np.isin(names, planned))):
        of_face = np.where(np.isin(names, planned), 0, NOT_PLANNED)
        return Markets(("",), of_face, tuple(name for name in offered if name not in planned), names)
    with_points = set(names[np.unique(nearest_face)])
    if not (planned := [name for name in planned if name in with_points]):
        raise InputError(f"None of the points to cover is in {listed(chosen)}. Choose other markets.")
    numbers = {name: number for number, name in enumerate(planned)}
    of_face = np.array([numbers.get(name, NOT_PLANNED) for name in names])
    return Markets(tuple(planned), of_face, tuple(name for name in offered if name not in numbers), names)
