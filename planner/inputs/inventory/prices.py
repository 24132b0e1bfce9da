"""What each panel costs, and for how long."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from planner.inputs.matching.matched_rows import Sheet
from planner.inputs.report import rows_named
from planner.inputs.values.numbers import currencies
from planner.inputs.values.periods import period_days, period_in
from planner.inputs.values.text import each_distinct, matching, plain_words
from planner.model.arrays import Bools, Floats
from planner.model.errors import InputError, listed

_PERIOD = r"(?i)\s*(/|per\b).*$"
_NOT_A_TIME = r"(per )?(face|panel|unit|spot|screen|board|site|each|ea|cycle|period|campaign|flight|)"
_INCLUDED = r"(?i)^(incl(\.|uded)?|in (the )?package|(see |part of )?(the )?(package|pkg))( in (the )?package)?$"
_KNOWN_PERIODS = "Write day, week, 2 weeks, 4 weeks or month."


def price_field(sheet: Sheet) -> str | None:
    return next((field for field in ("cost", "rate") if field in sheet), None)


def is_priced(sheet: Sheet) -> bool:
    return bool(price_field(sheet)) or "cpm" in sheet


def priced_rows(sheet: Sheet) -> Sheet:
    """Where a file gives prices, the rows that have one: their own, a CPM, or their package's."""
    empty = [field for field in ("rate", "cpm") if len(sheet) and not matching(sheet.cells(field), ".").any()]
    if "cpm" in sheet and sheet.blank("cpm").all():
        empty.append("cpm")
    sheet = replace(sheet, columns={field: header for field, header in sheet.columns.items() if field not in empty})
    if not is_priced(sheet):
        return sheet
    field = price_field(sheet) or "rate"
    prices, cpm = sheet.amounts(field, _PERIOD), _cpm(sheet)
    sheet.refuse(prices < 0, f"the {field} is negative", "Give 0 or more.")
    if (free := (cpm == 0) | (prices == 0) & np.isnan(cpm)).any():
        sheet.tally.warn(f"A price of 0 is taken as free ({rows_named(sheet.rows[free])}). Empty it if it is unknown.")
    priced = ~np.isnan(prices)
    if field == "rate":
        priced |= ~np.isnan(cpm) | _in_a_priced_package(sheet, priced)
    return sheet.without({"price is missing or unreadable": ~priced})


def read(sheet: Sheet) -> dict[str, Floats]:
    """`rate` or `cost` where the file has one, and the terms `cpm` and `period_days`."""
    prices = {field: sheet.amounts(field, _PERIOD)} if (field := price_field(sheet)) else {}
    return prices | {"cpm": _cpm(sheet), "period_days": _periods(sheet)}


def _cpm(sheet: Sheet) -> Floats:
    cpm = sheet.amounts("cpm", r"(?i)\s*(cpm|(/|per\b).*)$")
    sheet.refuse(cpm < 0, "the cpm is negative", "Give 0 or more.")
    return cpm


def _in_a_priced_package(sheet: Sheet, priced: Bools) -> Bools:
    packages = np.where(sheet.blank("package"), "", sheet.texts("package"))
    names = list(zip(sheet.texts("vendor"), packages, strict=True))
    with_a_price = {name for name, has_one in zip(names, priced, strict=True) if has_one and name[1]}
    left_empty = sheet.blank("rate") | matching(sheet.cells("rate"), _INCLUDED)
    return np.logical_and(left_empty, [name in with_a_price for name in names]).astype(bool)


def _periods(sheet: Sheet) -> Floats:
    if "cost" in sheet:
        return np.full(len(sheet), np.nan)
    stated = each_distinct(sheet.cells("period"), period_days)
    timeless = each_distinct(sheet.cells("period"), _names_no_time) > 0
    sheet.refuse_cells("period", np.isnan(stated) & ~sheet.blank("period") & ~timeless, "is not known", _KNOWN_PERIODS)

    in_cell = each_distinct(sheet.cells("rate"), lambda text: period_days(_after_price(text)))
    timeless = each_distinct(sheet.cells("rate"), lambda text: _names_no_time(_after_price(text))) > 0
    unknown = np.isnan(in_cell) & ~timeless & ~np.isnan(sheet.amounts("rate", _PERIOD))
    sheet.refuse_cells("rate", unknown, "is for a period that is not known", _KNOWN_PERIODS)
    sheet.refuse(np.abs(stated - in_cell) > 0, "the price and the period column name different periods", "Keep one.")
    days = np.where(np.isnan(stated), in_cell, stated)
    return np.where(np.isnan(days), period_in(sheet.columns.get("rate", "")), days)


def _after_price(text: str) -> str:
    return match[0] if (match := re.search(_PERIOD, text)) else ""


def _names_no_time(text: str) -> bool:
    return bool(re.fullmatch(_NOT_A_TIME, plain_words(text)))


def currency(sheets: Sequence[Sheet]) -> str | None:
    found: set[str] = set()
    for sheet in sheets:
        for field in (field for field in ("cost", "rate", "cpm", "production", "installation") if field in sheet):
            stated = {text.upper() for text in sheet.texts("currency")[~sheet.blank("currency")]}
            named = {next(iter(currencies([code])), code) for code in stated}
            named = named or currencies([sheet.columns[field].upper().replace("_", " ")])
            found |= named | currencies(set(sheet.texts(field)))
    shared_signs = {"$", "kr", "¥"}  # many currencies are written with these
    if found - shared_signs - {"€", "£"}:
        found -= shared_signs
    if len(found) > 1:
        raise InputError(f"The prices are in more than one currency: {listed(sorted(found))}. Convert them to one.")
    return next(iter(found), None)
