"""Billboard Planner: the cheapest billboard time slots that meet each product's reach demand.

The names here are the public API, and docs/reference/api.md describes them. The submodules are not part of it.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from planner.api import (
        build_problem,
        evaluate,
        load_city,
        plan_summary,
        plan_table,
        read_city,
        read_products,
        solve,
        write_plan,
    )
    from planner.model.city import City
    from planner.model.errors import InputError
    from planner.model.places import Place
    from planner.model.plan import Plan
    from planner.model.problem import Problem
    from planner.model.product import Product
    from planner.model.rules import Exclusions, Lock

__all__ = [
    "City",
    "Exclusions",
    "InputError",
    "Lock",
    "Place",
    "Plan",
    "Problem",
    "Product",
    "build_problem",
    "evaluate",
    "load_city",
    "plan_summary",
    "plan_table",
    "read_city",
    "read_products",
    "solve",
    "write_plan",
]


def __getattr__(name: str) -> Any:
    """The names are imported when first used, so that `planner --help` need not wait for them."""
    if name not in __all__:
        raise AttributeError(f"module 'planner' has no attribute '{name}'")
    return getattr(import_module("planner.api"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
