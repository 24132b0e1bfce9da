"""What a demand asks for: reach, impressions or rating points, alone or together."""

import math
import re
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from planner.model.arrays import Bools, Floats, Ints
from planner.model.growth import Growth
from planner.model.words import amount

Unit = Literal["people", "%", "TRP", "impressions"]
ONLY_ONCE = "A goal at 2+, 3+ or more cannot be planned for. Ask for reach and TRP together, as in 40% & 150 TRP."
_UNITS: dict[Unit, str] = {"%": "%", "TRP": "[tg]rps?", "impressions": "impressions?|imps?", "people": "people|"}


class Goal(NamedTuple):
    amount: float
    unit: Unit

    @property
    def counts_impressions(self) -> bool:
        return self.unit in ("TRP", "impressions")

    def wanted(self, audience_size: float) -> float:
        """In people, or in impressions."""
        return self.amount / 100 * audience_size if self.unit in ("%", "TRP") else self.amount

    def in_unit(self, figure: float, audience_size: float) -> float:
        """The inverse of `wanted`."""
        return 100 * figure / (audience_size or 1) if self.unit in ("%", "TRP") else figure

    def written(self, number: float) -> str:
        """A number in this goal's unit, for a reader."""
        return f"{number:,.1f}%" if self.unit == "%" else f"{amount(number)} {self.unit}"

    def __str__(self) -> str:
        return f"{self.amount:.15g}" + {"people": "", "%": "%"}.get(self.unit, f" {self.unit}")


def split_goal(text: str) -> tuple[str, Unit]:
    """The text of a goal's number, and its unit."""
    matches = ((re.fullmatch(rf"(?is)(.*?)\s*({words})", text.strip()), unit) for unit, words in _UNITS.items())
    return next((match[1], unit) for match, unit in matches if match)


def attainable_goal(goal: Goal, figure: float, audience_size: float) -> Goal:
    """A goal in the same unit that this figure meets, in three digits."""
    number = goal.in_unit(figure, audience_size)
    step = 10.0 ** (math.floor(math.log10(number)) - 2) if number > 0 else 1.0
    return Goal(float(f"{math.floor(number / step) * step:.3g}"), goal.unit)


@dataclass(frozen=True, eq=False)
class Goals:
    """The goals of all products, product after product. Every array has one entry a goal."""

    each: tuple[Goal, ...]
    product: Ints
    additive: Bools
    audience_size: Floats
    wanted: Floats
    growth: Growth

    def __len__(self) -> int:
        return len(self.each)

    @property
    def plain(self) -> bool:
        """Whether each product has one goal, in reach."""
        return len(self) == self.product[-1] + 1 and not self.additive.any()

    def pick(self, figures: Any) -> Floats:
        """Each goal's own figure, from the products' reach and then their impressions."""
        return np.asarray(np.asarray(figures)[self.additive.astype(int), self.product])

    def in_flight(self, influence: Floats) -> Floats:
        """From a goal's influence as solvers count it to its figure for the flight."""
        return np.where(self.additive, influence, self.growth.reach(influence, self.audience_size))

    def for_solvers(self, figure: Floats) -> Floats:
        """The inverse of `in_flight`."""
        return np.where(self.additive, figure, self.growth.influence(figure, self.audience_size))
