"""What one trajectories file holds, as guessed from its first rows: its shape, its columns and who its people are."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from planner.inputs.fields import DEMOGRAPHIC, VEHICLE
from planner.inputs.matching import unused
from planner.inputs.matching.columns import (
    describing,
    match_columns,
    named_columns,
    numbers_the_rows,
    require,
)
from planner.inputs.matching.coordinates import Places, check_degrees, read_places, require_position
from planner.inputs.matching.header_words import squashed
from planner.inputs.matching.matched_rows import warn_of_rounded_ids
from planner.inputs.movement.people import attribute_name, identifies, said
from planner.inputs.read_options import ReadOptions
from planner.inputs.report import Tally, naming_column
from planner.inputs.tables.table import Batch, Table
from planner.inputs.values.positions import lines
from planner.inputs.values.text import MISSING, Column, is_number, matching, mostly, trimmed
from planner.inputs.values.times import PER_SECOND, read_times
from planner.model.data_days import DAY_S
from planner.model.doubts import Answer, Doubt, Said, hint, refusal

Shape = Literal["pings", "trips", "lines"]
POINT_GAP_S = 15
TIME_FIELDS = ("start", "end", "date", "end_date")
_DURATION_S = {r"(ms|millis\w*)": 1e-3, "(min|mins|minutes)": 60.0, "(h|hrs?|hours)": 3600.0, "(s|secs?|seconds)": 1.0}
_FASTEST_M_S = 100
_EPOCH = r"^(\d{9,}(\.\d*)?|\d\.\d+e\+\d\d)$"
_ID_LIKE = r"^\pL+[-_]?\d|^[\da-f-]{16,}$"
_MEASURE = (
    "^(ele|alt|sat|acc|dist|temp|batt|hr$|fix|cad)|speed|heading|bearing|course|dop|accuracy|provider|mode|activity"
)
_OF_THE_RECORD = (
    r"(?i)(\b|_|(?-i:(?=I)))id$|time|date|offset|accuracy|speed|altitude|heading|bearing|geohash"
    r"|(\b|_)(lat|lon|lng)(g?itude)?(\b|_)|^(geom|column )"
)


@dataclass(frozen=True)
class Layout:
    """`number` is the file's place among the others. With no `user_id`, each trip is a person, or else `person` is.

    `attributes` maps names to headers. `undated` says that there are times of day only. `local_epochs` are the
    fields whose numbers count from 1970 on the local clock, not in UTC.
    """

    table: Table
    number: int
    columns: Mapping[str, str]
    shape: Shape
    swap_axes: bool
    utc: bool = False
    undated: bool = False
    local_epochs: tuple[str, ...] = ()
    duration_s: float = 0.0
    decimal: str = "."
    person: str = ""
    attributes: Mapping[str, str] = field(default_factory=dict)

    @property
    def named_by_file(self) -> bool:
        return "user_id" not in self.columns and self.shape == "pings"

    def first_places(self, sample: Batch) -> Places:
        if self.shape == "lines":
            return Places(*lines(sample.columns[self.columns["path"]][:200])[1:]).swapped(self.swap_axes)
        return read_places(sample.columns, self.columns).swapped(self.swap_axes)


def find_layout(table: Table, number: int, sample: Batch, options: ReadOptions, tally: Tally, alone: bool) -> Layout:
    """`alone` says that this is the only file."""
    columns, warnings = match_columns("trajectories", table, sample, options)
    travels = "end_point" in columns or {"end_lat", "end_lon"} <= set(columns)
    shape: Shape = "lines" if "path" in columns else "trips" if travels else "pings"

    def not_a_person(field: str, header: str) -> bool:
        if field != "user_id":
            return False
        if squashed(header) == "id":
            return table.personal or (len(sample.rows) > 1 and _labels_rows(sample.columns[header]))
        return shape != "pings" and bool(re.fullmatch(VEHICLE, squashed(header)))  # its riders change

    if "user_id" in columns and not_a_person("user_id", columns["user_id"]):
        columns, warnings = match_columns("trajectories", table, sample, options, not_a_person)
    for time, date in (("start", "date"), ("end", "end_date")):
        if time not in columns and date in columns:
            columns[time] = columns.pop(date)
    if shape != "pings" and squashed(columns.get("start", "")).startswith("arriv") and "end" in columns:
        columns["start"], columns["end"] = (
            columns["end"],
            columns["start"],
        )  # a stay begins with arriving; a trip ends so
    elif "start" not in columns and squashed(columns.get("end", "")).startswith("depart"):
        columns["start"] = columns.pop("end")
    require_position("trajectories", table, columns)
    require("trajectories", table, columns, "start")

    layout = Layout(
        table, number, columns, shape, options.swap_axes, decimal=options.decimal or _decimal(sample, columns)
    )
    check_degrees(layout.first_places(sample), table.file.name, "trajectories")
    layout = _with_times(layout, sample, options, warnings)
    layout = _with_local_epochs(layout, sample, warnings)
    layout = _with_people(layout, sample, options, warnings, alone)
    tally.warn(*table.warnings, *warnings, *_unused(layout, sample, options, warnings))
    if "user_id" in columns and not is_number(sample.columns[columns["user_id"]]):
        warn_of_rounded_ids(trimmed(sample.columns[columns["user_id"]]), tally)
    return layout


def _unused(layout: Layout, sample: Batch, options: ReadOptions, warnings: list[Said]) -> Iterator[Doubt]:
    """Columns that have not been spoken of yet."""
    declined = {field: "" for field, header in named_columns("trajectories", options).items() if not header}
    headers = [header for header in layout.table.headers if header not in layout.columns.values()]
    headers = [header for header in headers if not any(f"'{header}'" in str(warning) for warning in warnings)]
    return unused.of_movement(sample, headers, {**declined, **layout.columns}, list(layout.attributes.values()))


def _labels_rows(ids: Column) -> bool:
    return numbers_the_rows(ids) or (len(ids) >= 50 and len(pc.unique(trimmed(ids))) == len(ids))


def _decimal(sample: Batch, columns: Mapping[str, str]) -> str:
    as_text = "lat" in columns and not is_number(sample.columns[columns["lat"]])
    return "," if as_text and mostly(sample.columns[columns["lat"]], r"\d,\d") else "."


def _with_times(layout: Layout, sample: Batch, options: ReadOptions, warnings: list[Said]) -> Layout:
    columns, header = dict(layout.columns), layout.columns["start"]
    cells = sample.columns[header][:500]
    # Any order of day and month will do here: only whether there are dates and clocks matters.
    readings = [read_times(cells, order, options.timezone or "UTC", "date" in columns) for order in ("dmy", "mdy")]
    times = max(readings, key=lambda reading: int(np.isfinite(reading.wall_s).sum()))
    wall_s = times.wall_s[np.isfinite(times.wall_s)]
    if len(wall_s) < np.count_nonzero(~times.blank) / 2 and len(cells) > 2 and mostly(cells, r"^[\d.,]+$"):
        raise refusal(
            f"The numbers under '{header}' in {layout.table.file.name} are not times: neither epochs nor Excel dates. "
            "Write them as 2025-03-31 08:00:00.",
            naming_column("Name another column", "start"),
            kind="trajectories",
        )
    clock_only = np.count_nonzero(times.undated) > len(wall_s) / 2
    if len(wall_s) and not clock_only:
        columns.pop("date", None)
    if undated := clock_only and "date" not in columns:
        text = f"'{header}' has no dates, so all records are put on one day."
        warnings.append(Doubt(text, (naming_column("Name the column of dates", "date"),), column=header))
    if len(wall_s) > 1 and not (wall_s % DAY_S).any():
        text = f"'{header}' has no times of day, so records fall at midnight."
        warnings.append(Doubt(text, (naming_column("Name another column", "start"),), column=header))
    if any(
        mostly(sample.columns[columns[f]], r"^\d\d[./-]\d\d[./-]\d\d(\D|$)") for f in ("start", "date") if f in columns
    ):
        warnings.append("Dates have no four-digit year, so the last number is taken as the year. Check the date range.")

    duration_s = 0.0
    if (duration := columns.pop("duration", None)) and "end" not in columns:
        spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|[\W_]+", " ", duration).lower().strip()
        duration_s = next((s for unit, s in _DURATION_S.items() if re.search(rf"\b{unit}$", spaced)), 0.0)
        if pa.types.is_duration(sample.columns[duration].type):
            duration_s = 1 / PER_SECOND[sample.columns[duration].type.unit]
        if duration_s or mostly(sample.columns[duration], r"^\d+:\d\d:\d\d"):
            columns["duration"] = duration
        else:
            warnings.append(f"'{duration}' was not used, as it has no unit. Rename it duration_s or duration_min.")
    if "end" not in columns and "duration" not in columns and layout.shape != "pings":
        taken = (
            f"points are taken to be {POINT_GAP_S} seconds apart"
            if layout.shape == "lines"
            else "only their starts are used"
        )
        warnings.append(hint(f"Trips have no end time, so {taken}.", naming_column("Name its column", "end")))
    says_utc = any(re.search("utc|gmt", columns.get(field, "").lower()) for field in ("start", "date"))
    for other in layout.table.headers if np.isnan(times.offset_s).all() and not (says_utc or options.utc) else ():
        if other not in columns.values() and re.fullmatch(
            "minutes?|ampm|tz|timezone|(utc|tz|timezone)offset", squashed(other)
        ):
            if len(cells) and matching(trimmed(sample.columns[other]), r"(?i)^((etc/)?(utc|gmt)|z)$").all():
                says_utc = True
            else:
                warnings.append(
                    f"'{other}' was not used: times are local, as '{header}' has them. Join the two if needed."
                )
    utc = options.utc or layout.table.utc or says_utc
    return replace(layout, columns=columns, utc=utc, undated=bool(undated), duration_s=duration_s)


def _with_local_epochs(layout: Layout, sample: Batch, warnings: list[Said]) -> Layout:
    local = {
        field: header
        for field, header in layout.columns.items()
        if field in ("start", "end") and "local" in squashed(header) and mostly(sample.columns[header], _EPOCH)
    }
    if local and not layout.utc:
        text = f"The numbers under '{next(iter(local.values()))}' are taken as local clock times, as the header says."
        warnings.append(hint(text, Answer("They are true Unix times", "utc")))
    return replace(layout, local_epochs=tuple(local))


def _with_people(layout: Layout, sample: Batch, options: ReadOptions, warnings: list[Said], alone: bool) -> Layout:
    table, columns = layout.table, layout.columns
    others = [header for header in table.headers if header not in columns.values()]
    if layout.named_by_file:
        if (
            not table.personal
            and "user_id" not in named_columns("trajectories", options)
            and _is_crowd(layout, sample, others, alone)
        ):
            otherwise = naming_column("Each file is one person", "user_id", "")
            require("trajectories", table, columns, "user_id", otherwise=otherwise)
        text = "No column is a person, so each file or folder is taken as one."
        warnings.append(hint(text, naming_column("Name its column", "user_id")))
    elif "user_id" not in columns:
        warnings.append("No column is a person, so each trip is taken as one person, and reach counts trips.")

    ids = trimmed(sample.columns[columns["user_id"]]) if "user_id" in columns else None
    attributes = {}
    for header in describing("trajectories", table.headers, columns):
        if re.fullmatch(DEMOGRAPHIC, squashed(header)) or (
            ids is not None
            and table.header_row != 0
            and layout.shape == "pings"
            and _describes(header, sample.columns[header], ids)
        ):
            attributes[attribute_name(header)] = header
    reserved = ("interests", "weight")
    return replace(layout, attributes={name: header for name, header in attributes.items() if name not in reserved})


def _describes(header: str, cells: Column, ids: Column) -> bool:
    """Whether a column has one value for each person, and is neither a name for them nor a fact about the record."""
    if identifies(header) or re.search(_OF_THE_RECORD, header) or (len(cells) > 20 and numbers_the_rows(cells)):
        return False
    if pa.types.is_nested(cells.type) or pa.types.is_temporal(cells.type) or pa.types.is_floating(cells.type):
        return False
    people = said(ids, trimmed(cells))["id"]
    return 0 < len(people) == len(pc.unique(people))


def _is_crowd(layout: Layout, sample: Batch, others: list[str], alone: bool) -> bool:
    """Whether the rows are unlikely to be one person's: some column may name several, or they move too fast."""
    for header in others:
        cells = trimmed(sample.columns[header])
        values = len(pc.unique(cells.filter(~matching(cells, MISSING))))
        labels = re.search("(id|no|nr|number|name|code|key|hash)$", squashed(header)) or mostly(cells, _ID_LIKE)
        measures = (
            re.search(_MEASURE, squashed(header)) or matching(cells, r"(?i)^(0|1|true|false|-?\d+[.,]\d+|)$").all()
        )
        if (labels or (alone and not measures)) and 1 < values < len(cells):
            return True
    lat, lon = layout.first_places(sample)
    time_s = read_times(sample.columns[layout.columns["start"]], "mdy", "UTC", "date" in layout.columns).wall_s
    known = np.flatnonzero(np.isfinite(time_s + lat + lon))
    known = known if "date" in layout.columns else known[np.argsort(time_s[known], kind="stable")]
    steps_m = np.linalg.norm(np.diff(Places(lat[known], lon[known]).in_metres(), axis=0), axis=1)
    return bool(np.count_nonzero(steps_m > _FASTEST_M_S * (np.abs(np.diff(time_s[known])) + 1)) > len(steps_m) / 10)
