"""A plan and its products as the rows of their files."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from planner.analysis.breakdown import runs
from planner.model.arrays import Floats, Ints, Longs
from planner.model.plan import Plan
from planner.model.product import Product


def slot_table(plan: Plan) -> pd.DataFrame:
    """The plan file: its fixed columns, then what a buyer needs."""
    exposure = plan.problem.exposure
    return _table(plan, plan.keys, plan.owner, exposure.inventory.minutes(plan.keys), exposure.cost_of(plan.keys), {})


def buy_list(plan: Plan) -> pd.DataFrame:
    """The same, with a product's adjoining slots on one panel and one day merged."""
    key, owner, minutes, cost, slots = (column.to_numpy() for _, column in runs(plan).items())
    return _table(plan, key, owner, minutes, cost, {"slots": slots})


def products_table(products: Sequence[Product]) -> pd.DataFrame:
    """The products file, as text."""

    def number(value: float | str | None) -> str:
        return "" if value is None else value if isinstance(value, str) else f"{value:.15g}"

    rows = [
        (each.name, number(each.demand), each.audience, number(each.budget), number(each.max_slots))
        for each in products
    ]
    return pd.DataFrame(rows, columns=["product", "demand", "audience", "budget", "max_slots"], dtype="str")


def _table(
    plan: Plan, keys: Longs, owner: Ints, minutes: Longs, cost: Floats, counts: dict[str, Longs]
) -> pd.DataFrame:
    city, inventory = plan.problem.city, plan.problem.exposure.inventory
    panel, panels = inventory.panel(keys), city.panels
    table = inventory.labels(keys, minutes)
    table.insert(0, "product", pd.Series(np.array(plan.problem.owners, dtype=object)[owner], dtype="str"))
    table = table.assign(cost=cost, lat=panels.lat[panel], lon=panels.lon[panel], **counts)
    for name, values in panels.details.items():
        while name in table or name == "note":
            name = f"panel_{name}"
        table[name] = pd.array(values[panel], dtype="str")
    if city.made_up:
        table["note"] = " ".join(city.made_up)
    return table
