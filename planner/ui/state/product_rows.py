"""Products as they are being typed. A row may be wrong, and is kept all the same."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from planner.model.city import City
from planner.model.errors import InputError
from planner.model.goals import written_goals
from planner.model.placement import closed_panels
from planner.model.places import Place
from planner.model.problem import audience_in, places_in
from planner.model.product import Product
from planner.ui.text import without_flags

_GROUPED = re.compile(r"(?<![\d,.])[1-9]\d{0,2}(,\d{3})+(?![\d,])")


@dataclass(frozen=True)
class ProductRow:
    """`known_as` is the name that the product's locks have: its name when the table was last free of faults."""

    name: str
    demand: str = "20%"
    audience: str = ""
    budget: float | None = None
    max_slots: int | None = None
    near: str = ""
    avoid: str = ""
    formats: str = ""
    known_as: str | None = None

    @classmethod
    def of(cls, product: Product) -> Self:
        demand = written_goals(product.goals)
        rules = product.near, product.avoid, product.formats
        return cls(product.name, demand, product.audience, product.budget, product.max_slots, *rules, product.name)

    def product(self) -> Product:
        """The product that this row makes. The app writes thousands with commas, so a comma here is never a decimal."""
        demand = _GROUPED.sub(lambda number: number[0].replace(",", ""), self.demand)
        return Product(
            self.name, demand, self.audience, self.budget, self.max_slots, self.near, self.avoid, self.formats
        )

    def fault(self, city: City, places: Sequence[Place]) -> str:
        try:
            product = self.product()
            audience_in(city, places, product.audience)
            closed_panels(product, city.panels, places_in(city, places))
        except InputError as error:
            return without_flags(error)
        return ""


def unused_name(stem: str, taken: Sequence[str]) -> str:
    return next(name for number in range(1, len(taken) + 2) if (name := f"{stem} {number}") not in taken)
