"""What a demand asks for: reach, impressions or rating points, alone or together."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np

from planner.model.arrays import Bools, Floats, Ints
from planner.model.growth import Growth
from planner.model.words import amount

EVERY_MARKET = -1
# Reach is flat near 100%, where a tangent would tell a solver nothing.
_HIGHEST_SHARE = 0.99
Unit = Literal["people", "%", "TRP", "impressions"]
ONLY_ONCE = "A goal at 2+, 3+ or more cannot be planned for. Ask for reach and TRP together, as in 40% & 150 TRP."
_UNITS: dict[Unit, str] = {
    "%": "%",
    "TRP": "[tg]rps?",
    "impressions": "impressions?|imps?",
    "people": "people|",
}


class Goal(NamedTuple):
    """With no `market`, a share holds in every market, and any other goal for their sum."""

    amount: float
    unit: Unit
    market: str = ""

    @property
    def is_share(self) -> bool:
        return self.unit in ("%", "TRP")

    @property
    def counts_impressions(self) -> bool:
        return self.unit in ("TRP", "impressions")

    def gives_way_to(self, other: "Goal") -> bool:
        return (self.unit, self.market.casefold()) == (other.unit, other.market.casefold())

    def wanted(self, audience_size: float) -> float:
        """In people, or in impressions."""
        return self.amount / 100 * audience_size if self.is_share else self.amount

    def in_unit(self, figure: float, audience_size: float) -> float:
        """The inverse of `wanted`."""
        return 100 * figure / (audience_size or 1) if self.is_share else figure

    def written(self, number: float, people: str = "people") -> str:
        """A number in this goal's unit, for a reader. `people` is the word for those."""
        return f"{number:,.1f}%" if self.unit == "%" else f"{amount(number)} {self.unit.replace('people', people)}"

    def __str__(self) -> str:
        unit = {"people": "", "%": "%"}.get(self.unit, f" {self.unit}")
        return f"{self.amount:.15g}{unit}" + (f" in {self.market}" if self.market else "")


def written_goals(goals: Iterable[Goal]) -> str:
    return " & ".join(map(str, goals))


def goal_texts(demand: str) -> list[tuple[str, str]]:
    """The text of each goal in `40% & 150 TRP in Houston`, and its market. A market's name may hold an ampersand."""
    parts = re.split(r"&(?=\s*[\d.])" if " in " in demand else "&", demand)
    return [(goal, market.strip()) for goal, _, market in (part.partition(" in ") for part in parts)]


def split_goal(text: str) -> tuple[str, Unit]:
    """The text of a goal's number, and its unit."""
    matches = ((re.fullmatch(rf"(?is)(.*?)\s*({words})", text.strip()), unit) for unit, words in _UNITS.items())
    return next((match[1], unit) for match, unit in matches if match)


def attainable_goal(goal: Goal, figure: float, audience_size: float) -> Goal:
    """A goal in the same unit that this figure meets, in three digits."""
    number = goal.in_unit(figure, audience_size)
    step = 10.0 ** (math.floor(math.log10(number)) - 2) if number > 0 else 1.0
    return goal._replace(amount=float(f"{math.floor(number / step) * step:.3g}"))


@dataclass(frozen=True, eq=False)
class Goals:
    """The goals of all products, product after product. The first five fields have one entry a goal.

    *Figures* have a row of reach and a row of impressions, with a column for each product in each market: all of the
    first product's markets, then the second's. `sizes` is products × markets.

    Reach levels off in each market by itself, so its sum over several is no count that a solver can keep. Such a goal
    is `summed`, and solvers get its tangent `around` some influence of each product in each market. The tangent is
    never below the sum, so a bound that is proven on it holds.
    """

    each: tuple[Goal, ...]
    product: Ints
    market: Ints
    additive: Bools
    wanted: Floats
    sizes: Floats
    growth: Growth
    around: Floats | None = None

    def __len__(self) -> int:
        return len(self.each)

    @property
    def plain(self) -> bool:
        """Whether each product has one goal, in reach, and there is one market."""
        return len(self) == self.sizes.size == self.product[-1] + 1 and not self.additive.any()

    @cached_property
    def counts_in(self) -> Bools:
        """Goals × markets."""
        market = self.market[:, None]
        return np.asarray((market == EVERY_MARKET) | (market == np.arange(self.sizes.shape[1])))

    @cached_property
    def audience_size(self) -> Floats:
        return np.asarray((self.sizes[self.product] * self.counts_in).sum(axis=1))

    @cached_property
    def summed(self) -> Bools:
        levels_off = self.growth.routines > 1
        return np.asarray(~self.additive & (self.counts_in.sum(axis=1) > 1) & (self.wanted > 0) & levels_off)

    @property
    def weights(self) -> Floats:
        """Goals × markets: what a unit of influence in each market counts for, to a solver."""
        return np.where(self.summed[:, None], self._tangent[0], self.counts_in)

    def pick(self, figures: Any) -> Floats:
        """Each goal's own figure for the flight."""
        return np.asarray(self._by_market(figures).sum(axis=1, where=self.counts_in))

    def counted(self, influence: Any) -> Floats:
        """Each goal's influence, from figures as solvers count them."""
        return np.asarray((self._by_market(influence) * self.weights).sum(axis=1))

    def in_flight(self, influence: Floats) -> Floats:
        """From a goal's influence as solvers count it to its figure for the flight."""
        reach = np.where(self.summed, influence + self._tangent[1], self.growth.reach(influence, self.audience_size))
        return np.where(self.additive, influence, reach)

    def for_solvers(self, figure: Floats) -> Floats:
        """The inverse of `in_flight`."""
        by_tangent = np.maximum(figure - self._tangent[1], 0)
        influence = np.where(self.summed, by_tangent, self.growth.influence(figure, self.audience_size))
        return np.where(self.additive, figure, influence)

    def _by_market(self, figures: Any) -> Floats:
        by_product = np.reshape(figures, (-1, *self.sizes.shape))
        return np.asarray(by_product[self.additive.astype(int), self.product])

    @cached_property
    def _tangent(self) -> tuple[Floats, Floats]:
        """Each goal's slope in each market, and its height at no influence. By default it is taken at even shares."""
        sizes = self.sizes[self.product]
        if not self.summed.any():
            return np.zeros(sizes.shape), np.zeros(len(self))
        if self.around is None:
            shares = np.minimum(self.wanted / np.maximum(self.audience_size, 1e-300), _HIGHEST_SHARE)
            at = self.growth.influence(shares[:, None] * sizes, sizes)
        else:
            at = self.around[self.product]
        slope = self.growth.slope(at, sizes)
        return slope, (self.growth.reach(at, sizes) - slope * at).sum(axis=1)
