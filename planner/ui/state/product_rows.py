"""Products as they are being typed. A row may be wrong, and is kept all the same."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from planner.model.audience import audience_mask
from planner.model.errors import InputError
from planner.model.people import People
from planner.model.product import Product

_GROUPED = re.compile(r"[1-9]\d{0,2}(,\d{3})+(\.\d+)?")


@dataclass(frozen=True)
class ProductRow:
    """`known_as` is the name that the product's locks have: its name when the table was last free of faults."""

    name: str
    demand: str = "20%"
    audience: str = ""
    budget: float | None = None
    max_slots: int | None = None
    known_as: str | None = None

    @classmethod
    def of(cls, product: Product) -> Self:
        demand = product.demand if isinstance(product.demand, str) else f"{product.demand:.15g}"
        return cls(product.name, demand, product.audience, product.budget, product.max_slots, product.name)

    def product(self) -> Product:
        """The app writes 12,500 and so reads it."""
        demand = self.demand.replace(",", "") if _GROUPED.fullmatch(self.demand.strip()) else self.demand
        return Product(self.name, demand, self.audience, self.budget, self.max_slots)

    def fault(self, people: People) -> str:
        try:
            audience_mask(people, self.product().audience)
        except InputError as error:
            return str(error)
        return ""


def unused_name(stem: str, taken: Sequence[str]) -> str:
    return next(name for number in range(1, len(taken) + 2) if (name := f"{stem} {number}") not in taken)
