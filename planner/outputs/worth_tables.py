"""What the faces and the vendors are worth to a plan, as tables."""

from collections.abc import Sequence

import pandas as pd

from planner.analysis.breakdown import NOT_STATED
from planner.analysis.worth import WithoutVendor, Worth
from planner.outputs.results import Column

_NONE_FOUND = "No plan without them was found"
WORTH_COLUMNS = {
    "billboard_id": Column("Face", "text", ""),
    "package": Column("Package", "text", "A package is priced and valued whole."),
    "vendor": Column("Vendor", "text", ""),
    "bought": Column("In the plan", "text", ""),
    "covers": Column("For", "text", "How much of the face the prices are for, if not one spot for all hours."),
    "cost": Column("Asking", "money", "The vendor's all-in price for the flight."),
    "worth": Column("Worth", "money", "Below this price the plan takes it, and above it does not."),
    "discount_needed": Column("Discount needed", "percent", "For the plan to take it."),
    "note": Column("Note", "text", ""),
}
WITHOUT_COLUMNS = {
    "vendor": Column("Vendor", "text", ""),
    "spend": Column("Spend with them", "money", ""),
    "cost": Column("The plan without them", "money", "An estimate, for a plan that delivers as much."),
    "extra": Column("Dearer by", "money", ""),
    "note": Column("Note", "text", ""),
}


def worth_table(worths: Sequence[Worth]) -> pd.DataFrame:
    """A row for each face or package, without the columns that say nothing."""
    rows = {
        each.package or each.billboard_id: vars(each)
        | {
            "bought": "Yes" if each.bought else "No",
            "discount_needed": None if each.discount_needed is None else 100 * each.discount_needed,
            "note": each.note or "Proven" * each.proven,
        }
        for each in worths
    }
    table = pd.DataFrame(rows.values(), columns=list(WORTH_COLUMNS))
    table = table.astype({name: float for name, column in WORTH_COLUMNS.items() if column.unit != "text"})
    return table.drop(columns=[name for name in ("package", "vendor", "covers", "note") if not table[name].any()])


def without_table(vendors: Sequence[WithoutVendor], cost: float) -> pd.DataFrame:
    rows = []
    for each in vendors:
        extra, note = (None, _NONE_FOUND) if each.cost is None else (each.cost and each.cost - cost, "")
        rows.append((each.vendor or NOT_STATED, each.spend, each.cost, extra, note))
    return pd.DataFrame(rows, columns=list(WITHOUT_COLUMNS)).astype({"cost": float, "extra": float})
