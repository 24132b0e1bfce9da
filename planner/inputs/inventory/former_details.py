"""The details of panels as the first release named them. Its scenarios hold a digest of those names and texts.

It knew fewer headers, and mostly took them at their word. Nothing here may follow a change in how files are read.
"""

import re

import numpy as np

from planner.inputs.fields import FIRST_PERIOD_HEADERS, SPELLINGS
from planner.inputs.inventory import prices
from planner.inputs.inventory.columns import KEPT_AS_TEXT, term_headers
from planner.inputs.matching.columns import find_header, named_columns, squashed, strictly_fits
from planner.inputs.matching.matched_rows import Sheet
from planner.inputs.values.text import mostly

_TODAY = SPELLINGS["billboards"]
_SPELLINGS = {
    "size": _TODAY["size"][:2],
    "width": _TODAY["width"][:1],
    "height": _TODAY["height"][:1],
    "rate": _TODAY["rate"][:3],
    "format": (_TODAY["format"][0], ".*(format|type)"),
    "facing": _TODAY["facing"][:2],
    "name": _TODAY["name"][:3],
    "period": (FIRST_PERIOD_HEADERS,),
}
_LOOKS = {"size": r"\d", "period": "(?i)day|daily|week|wk|month|year"}
_ONLY_BY_SPELLING = ("probability", "radius", "loop_share", "currency")


def former_headers(sheet: Sheet) -> dict[str, str]:
    """Each detail's key and header."""
    columns = _former_columns(sheet)
    if not ("width" in columns and "height" in columns):
        columns = {field: header for field, header in columns.items() if field not in ("width", "height")}
    kept = {field: columns[field] for field in KEPT_AS_TEXT if field in columns}
    rest = [header for header in sheet.table.headers if header not in columns.values()]
    rated = sheet.only(~np.isnan(prices.amounts(sheet))) if "rate" in sheet else sheet
    return kept | {f"{header} (2)" if header in kept else header: header for header in rated.filled(rest)}


def _former_columns(sheet: Sheet) -> dict[str, str]:
    named, terms = named_columns("billboards", sheet.options), term_headers(sheet)
    columns = {field: header for field, header in sheet.columns.items() if field not in _SPELLINGS}
    columns = {field: header for field, header in columns.items() if header not in terms}
    for field in _ONLY_BY_SPELLING:
        if field in columns and field not in named and not strictly_fits("billboards", field, columns[field]):
            del columns[field]
    for field in _SPELLINGS:
        if named.get(field) and (header := find_header(named[field], sheet.table.headers)):
            columns[field] = header
    for field, header in _fitting(sheet):
        is_open = field not in columns and named.get(field) != "" and (field != "rate" or "rate" in sheet)
        if is_open and (header not in columns.values() or _only_names_panels(sheet, field, header)):
            columns[field] = header
    if "rate" in sheet:
        columns.setdefault("rate", sheet.columns["rate"])
    return columns


def _only_names_panels(sheet: Sheet, field: str, header: str) -> bool:
    """For want of ids, the names may serve as both."""
    return field == "name" and sheet.columns.get("name") == header


def _fitting(sheet: Sheet) -> list[tuple[str, str]]:
    """Fields and headers that go together, the surest first."""
    fits = []
    for field, patterns in _SPELLINGS.items():
        for header in sheet.table.headers:
            ranks = (rank for rank, each in enumerate((field, *patterns)) if re.fullmatch(each, squashed(header)))
            if (rank := next(ranks, None)) is None:
                continue
            at_its_word = field not in _LOOKS or (field, rank) == ("size", 0)
            if at_its_word or mostly(sheet.content.columns[header], _LOOKS[field]):
                fits.append((rank, field, header))
    return [(field, header) for _, field, header in sorted(fits, key=lambda fit: fit[0])]
