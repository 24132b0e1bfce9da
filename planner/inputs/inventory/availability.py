"""Whether and when each panel is free, from a flag, a status word or dates."""

import math
import re
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from planner.inputs.matching.header_words import english
from planner.inputs.matching.sheet import Sheet
from planner.inputs.read_options import DateOrder
from planner.inputs.values.dates import numeric_dates, settle_order
from planner.inputs.values.statuses import NOT_YET_KNOWN, is_free, yes_or_no
from planner.inputs.values.text import MISSING, distinct, matching
from planner.inputs.values.times import EARLIEST_S, read_times
from planner.inputs.vocabulary import any_of
from planner.model.arrays import Bools, Floats
from planner.model.data_days import DAY_S
from planner.model.doubts import Refusal
from planner.model.errors import listed

_FLAGS = ("available", "status", "sold")
FIELDS = (*_FLAGS, "available_from", "available_to")
_UNTIL = any_of("ranges.until")
_BETWEEN = (
    rf"(?i)\s+(?:-|{_UNTIL}|{any_of('ranges.between')})\s+|\s*[–—~]\s*"
    r"|(?<=[/.]\d\d) ?-|(?<=[/. ]\d{4}) ?-|(?<=-\d\d)/(?=\d{4})"
)
_LEAD = re.compile(rf"(?i)(?P<status>\D*?)[\s:]*\b(?:(?P<until>{_UNTIL})|{any_of('ranges.from')})\b[\s:]*(?P<dates>.+)")
_MONTH = r"[^\W\d]{3,10}\.?,? \d{4}"
_OPEN_ENDED = f"(?i){any_of('phrases.open_ended')}"


class _Said(NamedTuple):
    """What one cell says. `free` is None if it cannot be told. The dates are still text, and empty where open."""

    free: bool | None = True
    first: str = ""
    last: str = ""
    days_after: int = 0  # "booked until" names the day before the first free one


def date_order(sheet: Sheet) -> DateOrder | None:
    said = [_said(text, field, sheet) for field in FIELDS for text in distinct(sheet.cells(field))[1]]
    dates = numeric_dates(pa.array([text for each in said for text in (each.first, each.last)], pa.string()))
    try:
        return sheet.options.date_order or settle_order([dates], sheet.table.file.name, sheet.kind)
    except Refusal as asked:
        sheet.ask(asked.doubts[0].text, "available", *asked.doubts[0].answers)
        return None


def read(sheet: Sheet) -> dict[str, Any]:
    """Whether each panel is available, from when and until when. It is free only if every column says so."""
    free = np.ones(len(sheet), dtype=bool)
    first, last = np.full(len(sheet), -np.inf), np.full(len(sheet), np.inf)
    order = date_order(sheet)
    for field in (field for field in FIELDS if field in sheet):
        codes, texts = distinct(sheet.cells(field))
        said = [_said(text, field, sheet) for text in texts]
        opens = _days([each.first for each in said], order, -np.inf) + [each.days_after for each in said]
        closes = _days([each.last for each in said], order, np.inf)
        unread = (np.isnan(opens) | np.isnan(closes) | [each.free is None for each in said])[codes]
        if (unread := unread & ~np.isin(sheet.rows, list(sheet.held_back))).any():
            _report_unread(sheet, field, unread)
        free &= np.array([each.free is not False for each in said])[codes]
        first, last = np.fmax(first, opens[codes]), np.fmin(last, closes[codes])
    sheet.hold_back("", last < first, "the availability ends before it starts", "Correct the dates, or exchange them.")
    return {"available": free, "available_from": first, "available_to": last}


def _said(text: str, field: str, sheet: Sheet) -> _Said:
    header_words = english(sheet.columns.get(field, ""))
    header_says_taken = field == "sold" or any(is_free(word) is False for word in header_words)
    if field == "available" and re.fullmatch("(?i)n/a|none", text) and not header_says_taken:
        return _Said(None)  # either "not available" or "does not apply"
    if re.match(MISSING, text) or re.fullmatch(_OPEN_ENDED, text):
        return _Said()
    if field in _FLAGS and (flag := yes_or_no(text)) is not None:
        return _Said(flag != header_says_taken)
    if field == "available" and re.fullmatch(r"\d{1,3} ?%?", text):  # the faces, or the part of a loop, still free
        return _Said(int(text.rstrip(" %")) > 0)
    if (free := is_free(text)) is not None:
        return _Said(free)
    if not re.search(r"\d", text):
        return _Said(False if is_free(" ".join(english(text)[:1])) is False else None)  # as in "Sold to Acme"
    if field == "available_to":
        return _Said(last=text)
    if field == "available_from" and header_says_taken:  # as in Booked Until
        return _Said(first=text, days_after=1)
    if lead := _LEAD.fullmatch(text):
        free = is_free(lead["status"]) if lead["status"] else not header_says_taken
        if lead["until"] and free is not None:
            return _Said(last=lead["dates"]) if free else _Said(first=lead["dates"], days_after=1)
        if not free:
            return _Said(free)  # sold for some dates; the days that it leaves free are not told
        text = lead["dates"]
    elif header_says_taken or is_free(" ".join(english(text)[:1])) is False:
        return _Said(False)
    text = re.sub(r"(?i)^avail(able|\.)?:?\s+", "", text)
    first, *others = (part.strip() for part in re.split(_BETWEEN, text, maxsplit=1))
    last = "".join(others)
    return _Said(True, "" if is_free(first) else first, "" if re.fullmatch(_OPEN_ENDED, last) else last)


def _days(texts: list[str], order: DateOrder | None, open_end: float) -> Floats:
    """Days since 1970, and NaN for what is not a date. A month begins on its first day and ends on its last."""
    months = [bool(re.fullmatch(_MONTH, text)) for text in texts]
    dates = [f"1 {text}" if month else text for text, month in zip(texts, months, strict=True)]
    wall_s = read_times(pa.array(dates, pa.string()), order, "UTC").wall_s
    days = np.where(wall_s >= EARLIEST_S, wall_s // DAY_S, math.nan)
    if open_end > 0:
        next_month = (days.astype("datetime64[D]").astype("datetime64[M]") + 1).astype("datetime64[D]")
        days = np.where(months & ~np.isnan(days), next_month.astype(np.float64) - 1, days)
    return np.where([bool(text) for text in texts], days, open_end)


def _report_unread(sheet: Sheet, field: str, unread: Bools) -> None:
    header = sheet.columns[field]
    if field == "status" or matching(sheet.cells(field), NOT_YET_KNOWN)[unread].all():
        words = listed(dict.fromkeys(sheet.texts(field)[unread]), 3)
        where = sheet.where(unread)
        text = f"Faces whose '{header}' is {words} are taken to be on sale ({where}). If not, write sold."
        sheet.doubt(text, header, unread)
        return
    forms = "yes, no, sold, or one stretch, such as 2027-03-01 to 2027-03-28" if field in _FLAGS else "it as 2027-03-01"
    sheet.hold_back_cells(field, unread, "cannot be read", f"Write {forms}.")
