"""Columns that were not read, though their headers and cells look as if they matter."""

import re
from collections.abc import Iterator, Mapping

import numpy as np

from planner.inputs.matching.header_words import english
from planner.inputs.matching.looks import AMOUNT, DATE
from planner.inputs.tables.table import Batch
from planner.inputs.values.periods import period_days
from planner.inputs.values.positions import degrees
from planner.inputs.values.statuses import is_free
from planner.inputs.values.text import Column, distinct, mostly, mostly_so
from planner.inputs.values.times import read_times
from planner.model.data_days import DAY_S

_MONEY = r"^\D{0,4}\d"
# For each field: the words of a header, the look of its cells, and what it would be. The first that fits is offered.
_OF_PANELS = {
    "cpm": (r"\bcpm\b", _MONEY, "the price of 1,000 impressions"),
    "installation": (r"\b(install\w*|posting)\b.*\b(cost|fee|charge|price)", _MONEY, "the cost of installation"),
    "production": (r"\b(production|print\w*|vinyl)\b", _MONEY, "the cost of production"),
    "rate": (r"\b(rates?|prices?|costs?|fees?|rent|rental|investment|spend)\b", _MONEY, "the price"),
    "available_to": (r"\b(end|until|expir\w*|to)\b", DATE, "the last free day"),
    "available_from": (r"\b(start|from|avail\w*)\b", DATE, "the first free day"),
    "available": (r"\b(avail\w*|booking|vacan\w*)\b|\b(flight|campaign) dates\b", r"^\D|" + DATE, "the availability"),
    "loop_spots": (r"\b(spots|ads|advertisers|flips)\b", r"^\d\d?$", "the number of ads in the loop"),
    "impressions": (r"\b(ots|dec|circulation|traffic|footfall|views|audience)\b", AMOUNT, "the impressions"),
}
_NO_FIELD_FOR = {
    r"\b(package|pkg|bundle) (\w+ )?(rate|price|cost)": "Put a package's price under the rate, on one of its rows.",
    r"\bhourly (rate|price|cost)|(rate|price|cost) (per )?hour": "Give the price of all hours for a period, or a cpm.",
}
_MOST_TEXTS = 2000
_QUANTITY = r"(number )?(qty|quantity|count|units|faces|panels|screens)( (count|units|faces|panels|screens))?"
_COUNT = r"\b(counts?|trips|flows?|volume|people|persons|visitors|visits|devices|travell?ers|total|expansion|weight)\b"
_DWELL = r"\b(dwell|duration|stay|elapsed|spent)\b"
_TIME = r"\b(time|timestamp|datetime|ts|seen|until|left|ended|out)\b"
_BOOKKEEPING = r"\b(updated?|modified|ingest\w*|received|created|uploaded|processed|server|inserted|zone)\b"


def of_panels(unused: Mapping[str, Column], columns: Mapping[str, str]) -> Iterator[str]:
    for header, cells in unused.items():
        if warning := _of_a_panel_column(header, cells, columns):
            yield warning


def _of_a_panel_column(header: str, cells: Column, columns: Mapping[str, str]) -> str:
    words = " ".join(english(header))
    if re.fullmatch(_QUANTITY, words) and (degrees(cells) > 1).any():
        return f"'{header}' was not used: each row is one face, at its one price. Give each face a row of its own."
    for named, instead in _NO_FIELD_FOR.items():
        if re.search(named, words) and mostly(cells, _MONEY):
            return f"'{header}' was not used. {instead}"
    if "loop length" in words and not {"loop_spots", "loop_share"} & set(columns):
        return f"'{header}' was not used. If a price is for one spot, give the number of ads in the loop as loop_spots."
    for field, (named, look, meaning) in _OF_PANELS.items():
        if re.search(named, words) and mostly(cells, look):
            return _offer(header, field, meaning) if field == "rate" or field not in columns else ""
    counts_time = period_days(header) > 0 and mostly(cells, r"^\d{1,3}$")
    if "rate" in columns and "period" not in columns and (counts_time or mostly_so(cells, _is_period)):
        return _offer(header, "period", "what each price buys")
    if "status" not in columns and any(is_free(text) is False for text in distinct(cells)[1][:_MOST_TEXTS]):
        return _offer(header, "status", "what marks a face as sold")
    return ""


def _is_period(text: str) -> bool:
    return period_days(text) > 0


def of_movement(sample: Batch, unused: list[str], columns: Mapping[str, str], steady: list[str]) -> Iterator[str]:
    """`steady` are the headers that have one value for each person, as a weight must."""
    timeless = not {"end", "duration"} & set(columns)
    for header in unused:
        words, cells = " ".join(english(header)), sample.columns[header][:500]
        if re.search(_DWELL, words) and timeless and mostly(cells, r"^\d[\d.,:]*$"):
            yield f"'{header}' was not used. If it is the length of each stay, rename it duration_s or duration_min."
        elif re.search(_COUNT, words) and "weight" not in columns and (degrees(cells) > 1).any():
            if header in steady or not columns.get("user_id"):
                yield _offer(header, "weight", "the number of people that each stands for")
            else:
                yield f"'{header}' was not used: each row is one record of one person, whatever it counts."
        elif re.search(_TIME, words) and timeless:
            starts = sample.columns[columns["start"]][:500]
            if not re.search(_BOOKKEEPING, words) and _comes_after(cells, starts):
                yield _offer(header, "end", "when each record ends")


def _comes_after(cells: Column, starts: Column) -> bool:
    """Later by a varying time, and so not the same instant on another clock."""
    later_s = read_times(cells, "mdy", "UTC").wall_s - read_times(starts, "mdy", "UTC").wall_s
    later_s = later_s[np.isfinite(later_s)]
    if not len(later_s) or not 0 < np.median(later_s) < DAY_S:
        return False
    return bool(np.ptp(later_s) > 3600 or (later_s % 1800).max() > 1)


def _offer(header: str, field: str, meaning: str) -> str:
    return f"'{header}' was not used. If it is {meaning}, give --column \"{field}={header}\"."
