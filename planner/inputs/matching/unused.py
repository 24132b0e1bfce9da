"""Columns that were not read, though their headers and cells look as if they matter."""

import re
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from planner.inputs.fields import IN_MARKET
from planner.inputs.matching.header_words import english
from planner.inputs.matching.looks import AMOUNT, DATE
from planner.inputs.matching.meaning import FIGURES, UNKNOWN, meaning_of
from planner.inputs.report import naming_column
from planner.inputs.tables.table import Batch
from planner.inputs.values.periods import period_days
from planner.inputs.values.positions import degrees
from planner.inputs.values.statuses import is_free, mentions_taken
from planner.inputs.values.text import Column, distinct, matching, mostly, mostly_so
from planner.inputs.values.times import read_times
from planner.model.data_days import DAY_S
from planner.model.doubts import Doubt
from planner.model.errors import listed

_MONEY = r"^\D{0,4}\d"
_IN_A_CURRENCY = r"[$€£¥₹] ?\d|\d ?[€$]|\b(USD|EUR|GBP|INR|CHF|Rs\.?) ?\d|\d ?(USD|EUR|GBP|CHF)\b"


class _Look(NamedTuple):
    """A column may be a field if its header has one of these `roles` or `words`, and its cells look so."""

    roles: tuple[str, ...]
    words: str
    cells: str
    meaning: str


# The first that fits is offered.
_OF_PANELS = {
    "cpm": _Look(("cpm",), "", _MONEY, "the price of 1,000 impressions"),
    "discount": _Look(("discount",), "rebate|off", _MONEY, "a discount, in per cent, that is yet to be taken off"),
    "installation": _Look(("installation",), "", AMOUNT, "the cost of installation"),
    "production": _Look(("production",), "", _MONEY, "the cost of production"),
    "rate": _Look(("price", "fee", "budget", "net", "gross"), "", _MONEY, "the price"),
    "available_to": _Look((), r"end|until|expir\w*|to", DATE, "the last free day"),
    "available_from": _Look((), r"start|from|avail\w*", DATE, "the first free day"),
    "available": _Look((), r"avail\w*|booking|vacan\w*|(flight|campaign) dates", r"^\D|" + DATE, "the availability"),
    "loop_spots": _Look((), "spots|ads|advertisers|flips", r"^\d\d?$", "the number of ads in the loop"),
    "dec": _Look((), r"ots|dec(?! \d)|circulation", AMOUNT, "the chances to see it (DEC)"),
    "footfall": _Look((), "footfall|foot traffic|pedestrians?", AMOUNT, "the people who pass it"),
    "aadt": _Look((), "a?adt|imd|traffic|vehicles", AMOUNT, "the vehicles that pass it, both ways (AADT)"),
    "impressions": _Look((), "views|audience", AMOUNT, "the impressions"),
}
_COUNTS = ("dec", "footfall", "aadt")
_NO_FIELD_FOR = {
    r"\b(package|pkg|bundle) (\w+ )?(rate|price|cost)": "Put a package's price under the rate, on one of its rows.",
    r"\bhourly (rate|price|cost)|(rate|price|cost) hour": "Give the price of all hours for a period, or a cpm.",
}
# Dates under these words say nothing of when a face is free.
_HISTORY = r"\b(updated?|modified|created|edit\w*|install\w*|built|permit|photo|audit\w*|survey\w*|activat\w*|added)\b"
_YEAR = r"\b20\d\d\b|^\d\d?/\d\d?/\d\d\b"
_ROUND_SHARE = r"^-?([1-9]?[05]|\d?[27][.,]5)([.,]0+)? ?%$"
_NOTES = r"\b(notes?|comments?|remarks?)\b"
_ON_TOP = r"\b(commission|surcharge|uplift|markup)\b"
_MOST_TEXTS = 2000
_QUANTITY = r"(number )?(qty|quantity|count|units|faces|panels|screens)( (count|units|faces|panels|screens))?"
_COUNT = r"\b(counts?|trips|flows?|volume|people|persons|visitors|visits|devices|travell?ers|total|expansion|weight)\b"
_DWELL = r"\b(dwell|duration|stay|elapsed|spent)\b"
_TIME = r"\b(time|timestamp|datetime|ts|seen|until|left|ended|out)\b"
_BOOKKEEPING = r"\b(updated?|modified|ingest\w*|received|created|uploaded|processed|server|inserted|zone)\b"


def of_panels(
    unused: Mapping[str, Column], columns: Mapping[str, str], wording: Callable[[str], str]
) -> Iterator[Doubt]:
    for header, cells in unused.items():
        if doubt := _by_header(header, wording(header), cells, columns) or _by_cells(header, cells, columns):
            yield doubt


def _by_header(header: str, said: str, cells: Column, columns: Mapping[str, str]) -> Doubt | None:
    words, meaning = " ".join(english(said)), meaning_of(said)
    if re.fullmatch(_QUANTITY, words) and (degrees(cells) > 1).any():
        return _unused(header, "Each row is one face, at its one price. Give each face a row of its own.")
    for named, instead in _NO_FIELD_FOR.items():
        if re.search(named, words) and mostly(cells, _MONEY):
            return _unused(header, instead)
    if "loop length" in words and not {"loop_spots", "loop_share"} & set(columns):
        return _unused(header, "If a price is for one spot, give the number of ads in the loop as loop_spots.")
    if re.search(_ON_TOP, words) and mostly(cells, AMOUNT):
        return _unused(header, "Nothing is added to the prices for it, or taken off them.")
    if meaning.has("in_market") and meaning.has("percent") and not meaning.has("reach") and IN_MARKET not in columns:
        return _unused(header, "Rating points count all the impressions. Give the in-market ones as a number.")
    is_a_figure = meaning.has(*FIGURES)
    if is_a_figure and meaning.has(UNKNOWN) and mostly(cells, AMOUNT):
        field = next(figure for figure in FIGURES if meaning.has(figure))
        lacking = field not in columns and (field == "impressions" or not {"reach", "frequency"} & set(columns))
        return _offer(header, field, f"the {field}") if lacking else None
    for field, look in () if is_a_figure and not meaning.has("cpm") else _OF_PANELS.items():
        named_so = meaning.has(*look.roles) or (look.words and re.search(rf"\b({look.words})\b", words))
        if named_so and mostly(cells, look.cells) and (look.cells != _MONEY or not mostly(cells, DATE)):
            has_it = {field, "impressions" if field in _COUNTS else field} & set(columns)
            return _offer(header, field, look.meaning) if field == "rate" or not has_it else None
    return None


def _by_cells(header: str, cells: Column, columns: Mapping[str, str]) -> Doubt | None:
    """Whatever language its header is in."""
    words, texts = " ".join(english(header)), distinct(cells)[1][:_MOST_TEXTS]
    counts_time = period_days(header) > 0 and mostly(cells, r"^\d{1,3}$")
    if "rate" in columns and "period" not in columns and (counts_time or mostly_so(cells, _is_period)):
        return _offer(header, "period", "what each price buys")
    if "status" not in columns and any(is_free(text) is False for text in texts):
        return _offer(header, "status", "what marks a face as sold")
    if re.search(_NOTES, words):
        telling = [text for text in texts if mentions_taken(text) or re.search(_IN_A_CURRENCY, text)]
        return _unused(header, f'It speaks of money or of bookings: "{telling[0][:80]}".') if telling else None
    if mostly(cells, AMOUNT) and matching(cells, _IN_A_CURRENCY).any() and not meaning_of(header).has("cpm"):
        return _offer(header, "rate", "the price")
    if "rate" in columns and mostly_so(cells, _is_basis):
        return _unused(header, f'It says "{texts[0][:40]}", but each price is taken to be for a whole face.')
    if "rate" in columns and not meaning_of(header).has("percent", "reach", "tax") and mostly(cells, _ROUND_SHARE):
        return _offer(header, "discount", _OF_PANELS["discount"].meaning)
    if words == "status" and "status" not in columns and len(texts) > 1:
        return _unused(header, f"Its words are not known ({listed(texts, 3)}), so it takes no face off sale.")
    could_date_it = not {"available_from", "available_to"} & set(columns) and not re.search(_HISTORY, words)
    if could_date_it and mostly(cells, _YEAR) and mostly(cells, rf"^\D{{0,12}}\d*({DATE})"):
        return _offer(header, "available", "when each face is free")
    return None


def _is_basis(text: str) -> bool:
    """Such as `per sq ft`."""
    meaning = meaning_of(text)
    return meaning.has("area", "basis") and not meaning.has(UNKNOWN) and meaning.has("plain")


def _is_period(text: str) -> bool:
    return period_days(text) > 0


def of_movement(sample: Batch, unused: list[str], columns: Mapping[str, str], steady: list[str]) -> Iterator[Doubt]:
    """`steady` are the headers that have one value for each person, as a weight must."""
    timeless = not {"end", "duration"} & set(columns)
    for header in unused:
        words, cells = " ".join(english(header)), sample.columns[header][:500]
        if re.search(_DWELL, words) and timeless and mostly(cells, r"^\d[\d.,:]*$"):
            yield _unused(header, "If it is the length of each stay, rename it duration_s or duration_min.")
        elif re.search(_COUNT, words) and "weight" not in columns and (degrees(cells) > 1).any():
            if header in steady or not columns.get("user_id"):
                yield _offer(header, "weight", "the number of people that each stands for")
            else:
                yield _unused(header, "Each row is one record of one person, whatever it counts.")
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


def _offer(header: str, field: str, meaning: str) -> Doubt:
    return Doubt(f"'{header}' was not used.", (naming_column(f"It is {meaning}", field, header),), column=header)


def _unused(header: str, why: str) -> Doubt:
    return Doubt(f"'{header}' was not used. {why}", column=header)
