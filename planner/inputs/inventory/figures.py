"""A vendor's own figures for each panel's audience, as those of one week."""

import numpy as np

from planner.inputs.matching.matched_rows import Sheet
from planner.inputs.values.text import matching
from planner.model.arrays import Floats


def read(sheet: Sheet) -> dict[str, Floats]:
    impressions, reach = _figure(sheet, "impressions"), _figure(sheet, "reach")
    percent = matching(sheet.cells("reach"), "%$") | ("%" in sheet.columns.get("reach", ""))
    fractions = not percent.any() and bool(((reach > 0) & (reach < 1)).any()) and not (reach > 1).any()
    share = np.where(percent, reach / 100, reach if fractions else np.nan)
    people = np.where(np.isnan(share), reach, np.nan)
    sheet.refuse(share > 1, "the reach is above 100%", "Give people, or a share of the market such as 2.5%.")
    sheet.refuse(people > impressions, "the reach is above the impressions", "Give both for one week.")
    return {"impressions": impressions, "reach": people, "reach_share": share}


def _figure(sheet: Sheet, field: str) -> Floats:
    values = sheet.amounts(field, r"\s*%$" if field == "reach" else "")
    sheet.refuse_cells(
        field, ~sheet.blank(field) & ~(values >= 0), "is not a number of 0 or more", "Correct or empty it."
    )
    return values
