"""Columns of times to seconds since 1970. Typed and ISO columns are converted whole; other text is split by pattern."""

import re
import unicodedata
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from planner.inputs.read_options import DateOrder
from planner.inputs.values.dates import read_day
from planner.inputs.values.positions import degrees
from planner.inputs.values.text import (
    MISSING,
    Column,
    blank_as_null,
    distinct,
    flags,
    floats,
    is_number,
    matching,
    mostly,
    trimmed,
)
from planner.model.arrays import Bools, Floats
from planner.model.data_days import DAY_S

EARLIEST_S, LATEST_S = 365 * DAY_S, 47_482 * DAY_S  # 1971 and 2100: beyond them lie the stand-ins for "no time"
_EPOCHS_FROM_S = 7_305 * DAY_S  # 1990: a smaller number is more likely a count than a time
_EXCEL_1970 = 25_569
PER_SECOND = {"s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9}
_CLOCK = r"^(?P<before>(?:.*?\D)??)(?P<h>\d\d?):(?P<m>[0-5]\d)(?::(?P<s>[0-6]\d(?:[.,]\d+)?))?(?P<after>(?:[^\d:].*)?)$"
_RESPELLINGS = (
    (r"^((?:19|20)\d{6})[T _]?(\d\d)(\d\d)(\d\d(?:\.\d+)?)?(?!\d)", r"\1 \2:\3:\4"),
    (r"(^|[ T])(\d\d?)[.h](\d\d)(?:\.(\d\d))?(?![\d./-])", r"\1\2:\3:\4"),
    (r"(?i)(^| )(\d\d?) ?([ap]\.?m)", r"\1\2:00 \3"),
    (r":(?!\d)", ""),
    (r"^([^:]*\d[^:]*)$", r"\1 00:00"),
)


class Times(NamedTuple):
    """`wall_s` is the time as written, NaN if unreadable; with no date it lies on day 0. `offset_s` is NaN for none."""

    wall_s: Floats
    offset_s: Floats
    blank: Bools
    in_doubt: Bools

    @property
    def undated(self) -> Bools:
        return (self.wall_s >= 0) & (self.wall_s < 2 * DAY_S)


def read_times(column: Column, order: DateOrder | None, zone: str, of_day: bool = False) -> Times:
    """`of_day` says that the dates are elsewhere, so that a small number is an hour or a part of a day."""
    if pa.types.is_dictionary(column.type):
        column = column.dictionary_decode()
    if pa.types.is_timestamp(column.type):
        wall_s = floats(column.cast(pa.int64())) / PER_SECOND[column.type.unit]
        wall_s = np.round(wall_s, 5) if column.type.unit == "ns" else wall_s
        return _plain(wall_s, np.full(len(column), 0.0 if column.type.tz else np.nan), np.isnan(wall_s))
    if is_number(column) and not _compact(column):
        return _from_numbers(floats(column), of_day)
    texts = trimmed(column)
    if of_day and mostly(texts, r"^\d{4}(\d\d)?$"):  # 0810 or 081000
        texts = pc.utf8_rtrim(pc.replace_substring_regex(texts, r"^(\d\d)(\d\d)(\d\d)?$", r"\1:\2:\3"), ":")
    present = blank_as_null(texts)
    first = present.drop_null()[:1]
    for kind in (pa.timestamp("us"), pa.timestamp("us", "UTC"), pa.float64()):
        with suppress(pa.ArrowInvalid):
            # A cast that fails on every cell is slow, so one is tried first.
            if not _compact(first.cast(kind)) and not _compact(typed := present.cast(kind)):
                return read_times(typed, order, zone, of_day)
    times = _from_text(texts, order, zone)
    if (unread := np.isnan(times.wall_s) & ~times.in_doubt).any():
        for whole, part in zip(times, _from_rare_text(texts.filter(unread), order, zone, of_day), strict=True):
            whole[unread] = part
    return times


def _compact(column: Column) -> bool:
    """Whether these numbers are dates without separators, such as 20250303 or 20250303081000."""
    top = (pc.max(column).as_py() or 0) if is_number(column) else 0
    return any(1970 * scale < top < 2100 * scale for scale in (1e4, 1e8, 1e10))


def _plain(wall_s: Floats, offset_s: Floats, blank: Bools) -> Times:
    return Times(wall_s, offset_s, blank, np.zeros(len(wall_s), dtype=bool))


def _from_numbers(values: Floats, of_day: bool) -> Times:
    """The size of a number tells its unit, since the units' plausible ranges lie far apart."""
    wall_s, offset_s, blank = np.full(len(values), np.nan), np.zeros(len(values)), np.isnan(values)
    for scale in PER_SECOND.values():
        if (fits := (values >= _EPOCHS_FROM_S * scale) & (values < LATEST_S * scale)).all():
            return _plain(values if scale == 1 else np.round(values / scale, 5), offset_s, blank)
        wall_s[fits] = np.round(values[fits] / scale, 5)
    offset_s[np.isnan(wall_s)] = np.nan
    if of_day:
        wall_s = np.where((values >= 0) & (values < 1), np.round(values * DAY_S), wall_s)
        wall_s = np.where(np.isin(values, range(25)), values * 3600, wall_s)
    else:
        excel_s = np.round((values.clip(0, LATEST_S) - _EXCEL_1970) * DAY_S)
        wall_s = np.where((excel_s >= _EPOCHS_FROM_S) & (excel_s < LATEST_S), excel_s, wall_s)
    return _plain(wall_s, offset_s, blank)


def _from_text(texts: Column, order: DateOrder | None, zone: str) -> Times:
    before, hours, minutes, seconds, after = pc.extract_regex(texts, _CLOCK).flatten()
    codes, around = distinct(pc.fill_null(pc.binary_join_element_wise(before, after, "\n"), "?\n"))
    known = [read_day(*text.partition("\n")[::2], order, zone) for text in around]
    days, half, offset_s, in_doubt = np.array(known, dtype=np.float64).reshape(-1, 4)[codes].T
    hour = floats(hours)
    hour = np.where(np.isnan(half), hour, np.where(hour <= 12, hour % 12 + half, np.where(half == 12, hour, np.nan)))
    clock_s = (
        hour * 3600
        + floats(minutes) * 60
        + np.nan_to_num(floats(blank_as_null(pc.replace_substring(seconds, ",", "."))))
    )
    clock_s[clock_s > np.where(days == 0, 2 * DAY_S - 1, DAY_S)] = np.nan
    return Times(days * DAY_S + clock_s, offset_s.copy(), flags(pc.equal(texts, "")), in_doubt > 0)


def _from_rare_text(texts: Column, order: DateOrder | None, zone: str, of_day: bool) -> Times:
    """Numbers among other text, dates alone, and clocks with no colon."""
    numbers = _from_numbers(degrees(pc.if_else(matching(texts, r"^[\d.,eE+]+$"), texts, "nan")), of_day)
    is_read = ~np.isnan(numbers.wall_s)
    codes, spellings = distinct(pc.if_else(is_read, "", texts))
    respelled = _from_text(pa.array(map(_respelled, spellings), pa.string()), order, zone)
    wall_s, offset_s = (np.where(is_read, numbers[part], respelled[part][codes]) for part in (0, 1))
    return Times(wall_s, offset_s, matching(texts, MISSING), respelled.in_doubt[codes])


def _respelled(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).replace("−", "-")
    for pattern, replacement in _RESPELLINGS:
        text = re.sub(pattern, replacement, text)
    return text


def on_dates(times: Times, dates: Times) -> Times:
    """Times of day put on their dates. A time that has a date of its own keeps it."""
    wall_s = np.where(times.undated, dates.wall_s // DAY_S * DAY_S + times.wall_s, times.wall_s)
    return times._replace(wall_s=wall_s, in_doubt=times.in_doubt | (times.undated & dates.in_doubt))


def local_seconds(times: Times, zone: str, utc: bool) -> Floats:
    """Wall-clock time in the zone, NaN outside 1971 to 2099. `utc` is for the times that have no offset."""
    local_s = np.where((times.wall_s >= EARLIEST_S) & (times.wall_s < LATEST_S), times.wall_s, np.nan)
    instant_s = local_s - (np.nan_to_num(times.offset_s) if utc else times.offset_s)
    known = ~np.isnan(instant_s)
    if known.any():
        where = slice(None) if known.all() else known
        # Clocks change on a quarter of an hour, so the zone is asked once for each.
        codes = (instant_s[where] / 900).astype(np.int64)
        first, last = codes.min(), codes.max()
        codes, quarters = (codes - first, np.arange(first, last + 1)) if last - first < 10_000 else pd.factorize(codes)
        instants = pd.DatetimeIndex((quarters * 900).astype("datetime64[s]"))
        shifts = instants.tz_localize("UTC").tz_convert(zone).tz_localize(None) - instants
        local_s[where] = instant_s[where] + shifts.total_seconds().to_numpy()[codes]
    return local_s


def in_repeated_hour(local_s: Floats, zone: str) -> Bools:
    """Whether each wall-clock time happens twice, on the night that the clocks go back."""
    times = pd.DatetimeIndex(local_s.astype(np.int64).astype("datetime64[s]"))
    return np.asarray(times.tz_localize(zone, ambiguous="NaT", nonexistent="shift_forward").isna())
