"""The words around a time of day: the date, AM or PM, and the offset from UTC. Also the order of day and month."""

import math
import re
import zoneinfo
from collections.abc import Iterable
from datetime import date, datetime
from functools import lru_cache
from typing import NamedTuple

import pyarrow.compute as pc

from planner.inputs.read_options import DateOrder
from planner.inputs.values.text import Column
from planner.inputs.vocabulary import any_of
from planner.model.clock import EPOCH
from planner.model.doubts import Answer, Refusal, refusal

_MONTHS = [any_of(f"months.{month}") for month in range(1, 13)]
_FILLER = re.compile(
    rf"\b(mon|tue|wed|thu|fri|sat|sun)[a-z]*|\b{any_of('dates.filler')}\b|(?<=\d)(st|nd|rd|th|t)\b|[年月日]"
)
_AFTER = re.compile(
    r"\s*(?:(?P<half>[ap])\.? ?m\b\.?)?\s*(?P<zone>z\b|[a-z]{1,3}t\b|utc)?\s*"
    r"(?:(?P<sign>[+-])(?P<hours>[01]?\d)(?::?(?P<minutes>[0-5]\d))?\b)?\s*(?P<named>utc|\[.*\]|\(.*\))?(?P<rest>.*)"
)
# Abbreviations that mean one thing everywhere. Others, such as CST and IST, are read only where the city uses them.
_ZONE_HOURS = {"z": 0, "utc": 0, "gmt": 0, "est": -5, "edt": -4, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}
_ZONE_HOURS |= {"cet": 1, "cest": 2, "eet": 2, "eest": 3, "jst": 9, "kst": 9, "aest": 10, "aedt": 11}
_NUMERIC_DATE = r"(?:^|[^\d:./-])(?P<date>\d\d?[./-] ?\d\d?[./-] ?\d\d(?:\d\d)?)(?:\D|$)"


class Day(NamedTuple):
    """`days` since 1970 is 0 with no date, and NaN for an unreadable one. `half` is 0 for AM, 12 for PM, else NaN.

    `in_doubt` says that the date would be read with another order of day and month.
    """

    days: float = math.nan
    half: float = math.nan
    offset_s: float = math.nan
    in_doubt: bool = False


@lru_cache(maxsize=20_000)
def read_day(before: str, after: str, order: DateOrder | None, zone: str) -> Day:
    """From the text before and after the digits of a clock."""
    parts = _AFTER.fullmatch(after.lower())
    if parts is None:
        return Day()
    text = _FILLER.sub(" ", f"{before.lower()} {parts['rest']}")
    days = {each: _days(text, each) for each in ("dmy", "mdy")}
    possible = {value for value in days.values() if not math.isnan(value)}
    day = days[order] if order else min(possible) if len(possible) == 1 else math.nan
    if math.isnan(day):
        return Day(in_doubt=bool(possible))
    offset_s = math.nan
    if parts["sign"]:
        offset_s = (int(parts["hours"]) * 3600 + int(parts["minutes"] or 0) * 60) * (-1 if parts["sign"] == "-" else 1)
    elif name := parts["zone"] or parts["named"]:
        offset_s = _zone_offset_s(name.strip("[]()"), zone)
        if math.isnan(offset_s):
            return Day()
    return Day(day, {"a": 0, "p": 12}.get(parts["half"], math.nan), offset_s)


def _days(text: str, order: str) -> float:
    if not re.fullmatch(r"[\w\s,.:/-]*", text):
        return math.nan
    numbers, names = re.findall(r"\d+", text), re.findall(r"[^\W\d]+", text)
    if not numbers and not names:
        return 0
    if len(numbers) == 1 and len(numbers[0]) == 8:
        numbers = [numbers[0][:4], numbers[0][4:6], numbers[0][6:]]
    if len(names) > 1 or len(numbers) + len(names) != 3:
        return math.nan
    if names:
        month = next((str(n) for n, pattern in enumerate(_MONTHS, 1) if re.match(pattern, names[0])), "0")
        numbers, order = [numbers[0], month, numbers[1]], "dmy"
    if len(numbers[0]) == 4:
        year, month, day = numbers
    else:
        day, month, year = numbers if order == "dmy" else (numbers[1], numbers[0], numbers[2])
    if len(year) not in (2, 4) or max(len(day), len(month)) > 2:
        return math.nan
    century = 0 if len(year) == 4 else 2000 if int(year) < 70 else 1900
    try:
        return (date(century + int(year), int(month), int(day)) - EPOCH).days
    except ValueError:
        return math.nan


def _zone_offset_s(name: str, zone: str) -> float:
    for month in (1, 7):
        instant = datetime(2024, month, 15, tzinfo=zoneinfo.ZoneInfo(zone))
        if (instant.tzname() or "").lower() == name and (offset := instant.utcoffset()) is not None:
            return offset.total_seconds()
    return _ZONE_HOURS.get(name, math.nan) * 3600


def numeric_dates(texts: Column) -> list[str]:
    """The distinct dates that are written like 01/02/2024."""
    return list(pc.unique(pc.extract_regex(texts, _NUMERIC_DATE).flatten()[0]).drop_null().to_pylist())


def settle_order(batches: Iterable[list[str]], name: str, kind: str) -> DateOrder | None:
    """The order that the dates show, read only as far as the first batch that tells. None if it does not matter."""
    unsettled = ""
    for dates in batches:
        shown: dict[DateOrder, str] = {}
        for text in dates:
            day_first, month_first = _days(text, "dmy"), _days(text, "mdy")
            if math.isnan(day_first) != math.isnan(month_first):
                shown.setdefault("dmy" if math.isnan(month_first) else "mdy", text)
            elif abs(day_first - month_first) > 0:
                unsettled = unsettled or text
        if len(shown) > 1:
            raise order_question(f"{name} has both {shown['dmy']}, day first, and {shown['mdy']}, month first.", kind)
        if shown:
            return next(iter(shown))
    if unsettled:
        raise order_question(f"{name} has dates such as {unsettled}, and none shows which number is the day.", kind)
    return None


def order_question(cause: str, kind: str) -> Refusal:
    day_first, month_first = "The day comes first", "The month comes first"
    return refusal(cause, Answer(day_first, "date_order", "dmy"), Answer(month_first, "date_order", "mdy"), kind=kind)
