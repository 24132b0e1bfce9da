"""Tables as CSV files that are safe to open in a spreadsheet."""

from collections.abc import Sequence

import pandas as pd

from planner.analysis.plan_analysis import PlanAnalysis
from planner.model.cells import guard
from planner.model.exposure import CostParts
from planner.model.product import Product
from planner.outputs.buy_tables import products_table, slot_table


def plan_csv(analysis: PlanAnalysis) -> bytes:
    table = slot_table(analysis.plan)
    # Cents where they say it all; more places where they would lose a one-minute slot's price.
    for name in ["cost", *CostParts._fields] if analysis.kind.bookable else ["cost"]:
        table[name] = [float(f"{cost:.2f}") if cost >= 10 else round(cost, 4) for cost in table[name]]
    if analysis.kind.bookable:
        table = table.round({"impressions": 2})
    return table_csv(table)


def products_csv(products: Sequence[Product]) -> bytes:
    return table_csv(products_table(products))


def table_csv(table: pd.DataFrame) -> bytes:
    """No cell runs as a formula. Excel needs a byte-order mark to read accents, so one is added where there are any."""
    guarded = table.map(lambda cell: guard(cell) if isinstance(cell, str) else cell).rename(columns=guard)
    text = guarded.to_csv(index=False, lineterminator="\r\n")
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")
