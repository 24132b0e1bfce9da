"""What is advertised, to whom, and how many it must reach."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from planner.model.errors import InputError, listed
from planner.model.goals import ONLY_ONCE, Goal, goal_texts, split_goal, written_goals

ALL_PRODUCTS = "(all products)"


@dataclass(frozen=True)
class Product:
    """`demand` is a number of people (`250`), a share of the audience (`"40%"`), `"150 TRP"` or
    `"2000000 impressions"`. Goals joined by `&` must all hold.

    `audience` is a rule such as `"bar|coffee_shop & age=18..34"`; empty means everyone. A `budget` or `max_slots`
    of None means no limit. `near="stores:800"` keeps the product within 800 m of a set of places,
    `avoid="schools:152"` keeps it away from one, and `formats="kiosk|shelter"` keeps it to those formats.

    With a `market` the demand is for that market alone, and the product may be given again for another. One demand
    can say the same: `"40% in Houston & 25% in Dallas"`.
    """

    name: str
    demand: float | str
    audience: str = ""
    budget: float | None = None
    max_slots: int | None = None
    near: str = ""
    avoid: str = ""
    formats: str = ""
    market: str = ""

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not self.name.strip():
            raise InputError("A product has no name. Name it, or remove its row.")
        if self.name == ALL_PRODUCTS:
            raise InputError(f"The name {ALL_PRODUCTS} is kept for slots that all products share. Choose another.")
        for rule in ("near", "avoid", "formats", "market"):
            if not isinstance(getattr(self, rule), str):
                raise InputError(f"Product '{self.name}' needs text for {rule}, or empty text for no rule.")
        object.__setattr__(self, "market", self.market.strip())
        goals = [goal._replace(market="") if goal.market == self.market else goal for goal in self.goals]
        in_people = len(goals) == 1 and goals[0] == Goal(goals[0].amount, "people")
        object.__setattr__(self, "demand", goals[0].amount if in_people else written_goals(goals))
        if self.budget is not None:
            object.__setattr__(self, "budget", self._amount("budget", self.budget, "5000, or nothing for no limit"))
        if self.max_slots is not None:
            cap = self._amount("max_slots", self.max_slots, "20, or nothing for no limit")
            if not cap.is_integer():
                raise InputError(f"Product '{self.name}' has max_slots {cap:g}. Give a whole number.")
            object.__setattr__(self, "max_slots", int(cap))

    def _amount(self, field: str, value: float | str, example: str) -> float:
        try:
            amount = float(value)
        except (TypeError, ValueError):
            amount = math.nan
        if not math.isfinite(amount) or amount < 0:
            fault = "a negative" if amount < 0 else "an unreadable"
            raise InputError(
                f"Product '{self.name}' has {fault} {field}, '{getattr(self, field)}'. Give 0 or more, as in {example}."
            )
        return amount

    @cached_property
    def goals(self) -> tuple[Goal, ...]:
        if re.search(r"(?<![\d.eE])[2-9] ?\+", str(self.demand)):
            raise InputError(f"Product '{self.name}' demands '{self.demand}'. {ONLY_ONCE}")
        goals = []
        for text, market in goal_texts(str(self.demand)):
            number, unit = split_goal(text)
            amount = self._amount("demand", number, "250, 40%, 150 TRP or 40% & 150 TRP")
            goals.append(Goal(amount, unit, market or self.market))
            if unit == "%" and goals[-1].amount > 100:
                raise InputError(f"Product '{self.name}' demands {goals[-1]} of its audience. The most is 100%.")
        return tuple(goals)


def check_products(products: Sequence[Product]) -> None:
    """Refuse a list that is empty or repeats a name."""
    if not products:
        raise InputError("There are no products. Add one with a name and a demand.")
    if repeats := [name for name, count in Counter(product.name for product in products).items() if count > 1]:
        raise InputError(f"A product name is repeated: {listed(repeats)}. Give each product a name of its own.")
