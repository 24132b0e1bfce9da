"""How a grid is split into markets, and how many people each has: as given, or by the grid's own columns."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner.geography.gazetteer import Suggestion, suggested_population
from planner.geography.markets import far_apart, in_one_place, scattered
from planner.geography.whereabouts import whereabouts
from planner.grid.audiences import whole_market
from planner.model.arrays import Floats, Longs, Texts
from planner.model.doubts import Answer, Doubt, Refusal
from planner.model.errors import listed
from planner.model.markets import NOT_PLANNED, Markets
from planner.model.panels import Panels
from planner.model.words import amount, counted

# The key of the whole population among the sizes of audiences.
EVERYONE = ""
# A market's rows state one population, give or take rounding. A figure that varies more is of something else.
_SAME_POPULATION = 1.02
_MOST_SUGGESTED = 6


@dataclass(frozen=True, eq=False)
class Populations:
    """`names` has each face's market, and `stated` the population on its row, or NaN.

    One population `for_all` pools the markets. Otherwise each has the one that is `given`, or else the grid's.
    """

    panels: Panels
    names: Texts
    stated: Floats
    chosen: tuple[str, ...]
    for_all: float | None
    given: Mapping[str, float]

    @cached_property
    def offered(self) -> dict[str, Longs]:
        """Every market in the files, in the order of the alphabet, with its faces."""
        return {name: np.flatnonzero(self.names == name) for name in sorted(set(self.names), key=str.casefold)}

    @property
    def planned(self) -> tuple[str, ...]:
        return self.chosen or tuple(self.offered)

    @cached_property
    def faces(self) -> Longs:
        """Those of the planned markets."""
        return np.sort(np.concatenate([self.offered[name] for name in self.planned]))

    @cached_property
    def pooled(self) -> float | None:
        """The one population of all the planned faces, if they have one."""
        if self.for_all or self.given:
            return self.for_all
        # Markets of about the same size are still different ones, so only the very same figure pools them.
        sizes = set(map(self.by_the_grid, self.planned))
        return sizes.pop() if len(sizes) == 1 else None

    def by_the_grid(self, name: str) -> float | None:
        return _agreed(self.stated[self.offered[name]])

    def of(self, name: str) -> float | None:
        return self.given.get(name) or self.by_the_grid(name)

    def suggested(self, name: str | None = None) -> Suggestion | None:
        """For one market, or for all the planned faces together."""
        faces, panels = self.faces if name is None else self.offered[name], self.panels
        lat, lon = whereabouts(panels)
        faces = faces[np.isfinite(lat[faces])]
        adults = any(each in ("A18+", "P18+") for each in whole_market(panels.terms))
        return suggested_population(name or "", lat[faces], lon[faces], adults)

    @cached_property
    def are_far_apart(self) -> bool:
        return bool(far_apart(self.panels, self.names, self.faces))

    @cached_property
    def markets(self) -> Markets:
        is_pooled = len(self.planned) > 1 and (self.pooled or not (self.given or self._any_known or self.are_far_apart))
        of_face = np.full(len(self.names), NOT_PLANNED)
        for number, name in enumerate(self.planned):
            of_face[self.offered[name]] = 0 if is_pooled else number
        others = tuple(name for name in self.offered if name not in self.planned)
        return Markets(("",) if is_pooled else self.planned, of_face, others, self.names)

    @cached_property
    def known(self) -> Floats:
        """For each of the `markets`, and NaN where it is not known."""
        sizes = (self.pooled or (self.of(name) if name in self.offered else None) for name in self.markets.names)
        return np.array(list(sizes), dtype=np.float64)

    def required(self) -> Floats:
        """For each of the `markets`."""
        if not len(lacking := [self.markets.names[each] for each in np.flatnonzero(np.isnan(self.known))]):
            return self.known
        if len(self.markets) == 1:
            found = self.suggested(lacking[0] or None)
            text = "A grid does not say how many people the market has, and reach and TRP depend on it. "
            text += f"{found.source}: {amount(found.people)}. " if found else ""
            raise Refusal(Doubt(f"{text}Give the market's population.", (Answer("", "population", blank="PEOPLE"),)))
        text = f"Reach and TRP depend on each market's population, which is not known for {listed(lacking)}."
        for name in lacking[:_MOST_SUGGESTED]:
            text += f" {found.source}: {amount(found.people)}." if (found := self.suggested(name)) else ""
        giving = Answer("Give each one's", "population", blank="MARKET=PEOPLE")
        raise Refusal(Doubt(text, (giving, Answer("Plan only some markets", "market", blank="MARKET"))))

    def doubts(self) -> tuple[Doubt, ...]:
        markets, texts = self.markets, []
        if self.pooled and not markets.named and (far := far_apart(self.panels, self.names, self.faces)):
            text = (
                f"The faces are in {counted(len(far), 'market')} that lie far apart: {listed(far, 12)}. They are "
                f"planned as one of {amount(self.pooled)} people, so a goal may be met in one of them alone."
            )
            return (Doubt(text, (Answer("Give each its own population", "population", blank="MARKET=PEOPLE"),)),)
        for number, name in enumerate(markets.names if markets.named else ()):
            if towns := scattered(self.panels, np.flatnonzero(markets.of_face == number)):
                texts.append(
                    f"The faces of {name} lie far apart, around {listed(towns)}, and are planned as one market. "
                    "Give each place a name of its own in the sheet's market column."
                )
        for one, other in in_one_place(self.panels, self.names, self.faces) if len(markets) > 1 else ():
            texts.append(
                f"{one} and {other} lie in the same place, and are planned as two markets with different people. "
                "If they are one, give them one name in the sheets."
            )
        return tuple(Doubt(text) for text in texts)

    def source(self, name: str) -> str:
        """Where a planned market's population comes from."""
        if not (size := self.for_all or self.given.get(name)):
            return "by the grid"
        found = self.suggested(name or None) if not self.for_all else None
        return found.source if found and found.people == size else "as given"

    @property
    def _any_known(self) -> bool:
        return any(map(self.by_the_grid, self.planned))


def _agreed(sizes: Floats) -> float | None:
    sizes = sizes[sizes >= 1]
    return float(np.median(sizes)) if len(sizes) and sizes.max() <= sizes.min() * _SAME_POPULATION else None
