"""Counter-offers: for each vendor, the prices that the planner chooses to ask.

A sheet is made from a face's own description and the two prices, and never from the plan's figures. So it cannot show
what a face is worth, whether it is bought, the brief, or another vendor's price.
"""

from collections.abc import Mapping

import pandas as pd

from planner.analysis.worth import Valuer
from planner.model.errors import InputError, listed
from planner.outputs.results import Column

COLUMNS = {
    "code": Column("Unit #", "text", ""),
    "package": Column("Package", "text", ""),
    "format": Column("Format", "text", ""),
    "name": Column("Location", "text", ""),
    "covers": Column("For", "text", ""),
    "cost": Column("Your price, all-in", "money", ""),
    "ask": Column("Our offer, all-in", "money", ""),
}


def counter_offers(valuer: Valuer, asks: Mapping[str, float]) -> dict[str, pd.DataFrame]:
    """By vendor, in the order of their codes. An ask for a face of a package is for the whole package."""
    panels, rows = valuer.panels, {}
    codes = panels.codes_or_ids
    for face, ask in asks.items():
        if not 0 <= ask < 1e15:
            raise InputError(f"The offer for {face} is {ask:g}. Give a price of 0 or more.")
        panel = valuer.exposure.inventory.panel_number(face)
        price = valuer.asking(panel)
        code = listed(codes[panels.terms.package == price.package], 200) if price.package else codes[panel]
        described = ("", "") if price.package else (panels.detail("format")[panel], panels.detail("name")[panel])
        row = price.vendor, code, price.package, *described, price.covers, price.cost, ask
        rows[price.package or face] = row
    table = pd.DataFrame(rows.values(), columns=["vendor", *COLUMNS]).sort_values("code")
    return {str(vendor): own.loc[:, (own != "").any()] for vendor, own in table.groupby("vendor")}
