"""The day, start and end of plan rows and avails, respelled as the plan file has them."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from planner.inputs.matching.sheet import Sheet
from planner.inputs.read_options import DateOrder
from planner.inputs.values.dates import numeric_dates, order_question, settle_order
from planner.inputs.values.text import distinct, floats, matching
from planner.inputs.values.times import EARLIEST_S, read_times
from planner.model.arrays import Bools, Floats
from planner.model.clock import DAY_MINUTES, clock_label, day_label, parse_day
from planner.model.data_days import DAY_S
from planner.model.errors import InputError

_EXCEL_DAY_ONE = (
    r"^(1900-01-01|1899-12-31|0?1[/.]0?1[/.]1900)( 0?0:00(:00)?| 12:00:00 AM)?$"  # what Excel makes of 24:00
)
_EVERY_DAY = ("every day", "everyday", "all", "all days", "mon-sun")


def read_windows(sheet: Sheet) -> tuple[list[tuple[str, str, str]], DateOrder | None]:
    """Each is empty where the file has nothing. A start that has a date gives the day too."""
    dates = [text for field in ("day", "start", "end") for text in numeric_dates(sheet.cells(field))]
    dates = [text for text in dates if not text.endswith("1900")]
    order = sheet.options.date_order or settle_order([dates], sheet.table.file.name, sheet.kind)
    (start_day, start), (end_day, end) = (_clock(sheet, field, order) for field in ("start", "end"))
    end = end + np.nan_to_num(end_day - start_day) * DAY_MINUTES
    codes, texts = distinct(sheet.cells("day"))
    labels = [_day(sheet, text, order, codes == code) for code, text in enumerate(texts)]
    days = [
        labels[c] if np.isnan(day) else day_label("calendar", int(day)) for c, day in zip(codes, start_day, strict=True)
    ]
    clocks = [
        ["" if minute != minute else clock_label(int(minute)) for minute in each.tolist()] for each in (start, end)
    ]
    return list(zip(days, *clocks, strict=True)), order


def _clock(sheet: Sheet, field: str, order: DateOrder | None) -> tuple[Floats, Floats]:
    """Days since 1970, NaN where there is no date, and minutes since midnight."""
    cells = sheet.cells(field)
    times = read_times(cells, order, "UTC", of_day=True)
    # The last window of a long cycle may end days after it starts, as 72:00.
    hours = pc.extract_regex(cells, r"^(?P<h>\d+):(?P<m>[0-5]\d)(?::00)?$").flatten()
    plain_s = np.where(matching(cells, _EXCEL_DAY_ONE), DAY_S, floats(hours[0]) * 3600 + floats(hours[1]) * 60)
    wall_s = np.where(np.isnan(plain_s), times.wall_s, plain_s)
    if field == "end":
        wall_s = np.where(np.isnan(plain_s) & (wall_s % 60 == 59), wall_s + 1, wall_s)
    unreadable = ~times.blank & ~(wall_s % 60 == 0)
    example = cells.filter(unreadable)[:1].to_pylist()
    sheet.refuse(unreadable, f"the {field} '{''.join(example)}' is not a time of day", "Write it as 08:00 or 24:00.")
    sheet.refuse(
        ~np.isnan(times.offset_s) & ~times.blank, f"the {field} has a time zone", "Give local times, as 08:00."
    )
    day = np.where(wall_s >= EARLIEST_S, wall_s // DAY_S, np.nan)
    return day, (wall_s - np.nan_to_num(day) * DAY_S) / 60


def _day(sheet: Sheet, text: str, order: DateOrder | None, where: Bools) -> str:
    if not text or text.lower() in _EVERY_DAY:
        return text and "daily"
    date = read_times(pa.array([text]), order, "UTC")
    if date.wall_s[0] >= EARLIEST_S:
        return day_label("calendar", int(date.wall_s[0] // DAY_S))
    if date.in_doubt[0]:
        raise order_question(f"{sheet.table.file.name} has the date {text}, which is not in that order.", sheet.kind)
    try:
        return day_label(*parse_day(text.rstrip(".")))
    except InputError as error:
        sheet.fail(sheet.rows[where], error)
