"""Counts of the traffic past each face, as its chances to be seen in a week."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from planner.inputs.fields import DAILY_VEHICLES
from planner.inputs.inventory import figures
from planner.inputs.matching.columns import named_columns
from planner.inputs.matching.header_words import squashed
from planner.inputs.matching.left_over import doubt_period
from planner.inputs.matching.sheet import Sheet
from planner.inputs.values.periods import mean_days
from planner.inputs.values.text import matching
from planner.model.arrays import Bools, Floats

# Daily effective circulation (DEC) is the half of two-way traffic (AADT) that faces the sign, at 1.38 adults a vehicle.
_ADULTS_FACING_A_VEHICLE = 0.5 * 1.38
# The trade counts a lit face for 18 hours of the day, and an unlit one for 12.
_UNLIT_SHARE = 12 / 18
# Each count's field and name. A row takes the first that it has.
COUNTS = {"dec": "DEC", "aadt": "AADT", "footfall": "footfall"}
_DAILY_BY_NAME = re.compile(rf"(?i)(?<![a-z])({DAILY_VEHICLES}|dec)(?![a-z])|daily|^footfall$")
_YEAR = re.compile(r"20\d\d")
_ONE_WAY = re.compile(r"(?i)one[\W_]*way|1[\W_]*way|directional")
_LIGHTING = re.compile("(is)?(illum|illuminated|illumination|lit|lighted|lighting|lights)(yn|flag)?")
_UNLIT = r"(?i)^(n|no|false|0|none|unlit|not lit|(non|un|not)[ -]?(lit|illuminated))$"


def without_months(sheet: Sheet) -> Sheet:
    """Beside Nov or Jan, Dec is a month."""
    months = {"nov", "jan"} & set(map(squashed, sheet.table.headers))
    return sheet.ignoring("dec") if months and squashed(sheet.columns.get("dec", "")) == "dec" else sheet


def with_latest_counts(sheet: Sheet) -> Sheet:
    """Of `AADT 2021` and `AADT 2023`, the later."""
    columns = dict(sheet.columns)
    for field in (
        field for field in COUNTS if field in sheet and field not in named_columns(sheet.kind, sheet.options)
    ):
        undated = _YEAR.sub("", columns[field])
        years = [header for header in sheet.unmatched if _YEAR.sub("", header) == undated]
        columns[field] = max([columns[field], *years])
    return replace(sheet, columns=columns)


def has_count(sheet: Sheet) -> Bools:
    return np.asarray(np.any([figures.amounts(sheet, field) > 0 for field in COUNTS], axis=0))


def read(sheet: Sheet, probability: Floats) -> dict[str, Any]:
    """`passes`, `passes_from` and `noticed`, as in Terms."""
    passes, source = np.full(len(sheet), np.nan), np.full(len(sheet), "", dtype=object)
    wanted = ~(figures.amounts(sheet, "impressions") > 0)
    for field in (field for field in COUNTS if field in sheet):
        weekly = _weekly(sheet, field, wanted & np.isnan(passes))
        taken = np.isnan(passes) & (weekly > 0)
        passes[taken], source[taken] = weekly[taken], COUNTS[field]
    noticed = probability
    if "noticed" in sheet:
        stated = sheet.amounts("noticed", r"\s*%$") / np.where(matching(sheet.cells("noticed"), "%$"), 100, 1)
        noticed = np.where((stated > 0) & (stated <= 1), stated, noticed)
    return {"passes": passes, "passes_from": source, "noticed": np.where(passes > 0, noticed, np.nan)}


def _weekly(sheet: Sheet, field: str, wanted: Bools) -> Floats:
    """Nothing is asked about a column that no `wanted` row will use."""
    header, counts = sheet.columns[field], figures.amounts(sheet, field)
    if (unread := wanted & ~sheet.blank(field) & ~(counts >= 0)).any():
        sheet.doubt(
            f"Under '{header}', a count is not a number ({sheet.where(unread)}). It is not used.", header, unread
        )
    days = sheet.meaning(field).days
    if re.search(r"(?i)daily", sheet.wording.of(header)) and not days < 365:
        days = 1  # as in Annual Average Daily Traffic
    if np.isnan(days) and not _DAILY_BY_NAME.search(header) and (wanted & (counts > 0)).any():
        doubt_period(sheet, header, np.ones(len(sheet), dtype=bool), "one day", ("day", "week", "month", "year"))
    weekly = counts * 7 / np.nan_to_num(mean_days(np.full(len(sheet), days)), nan=1)
    if field == "aadt":
        weekly *= _ADULTS_FACING_A_VEHICLE * (2 if _ONE_WAY.search(sheet.wording.of(header)) else 1)
        weekly *= np.where(_unlit(sheet), _UNLIT_SHARE, 1)
    return np.asarray(weekly)


def _unlit(sheet: Sheet) -> Bools:
    header = next((header for header in sheet.unmatched if _LIGHTING.fullmatch(squashed(header))), None)
    return matching(sheet.under(header), _UNLIT) if header else np.zeros(len(sheet), dtype=bool)
