"""One batch of a trajectories file to records. Nothing is guessed here, so any process gives the same answer."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from planner.inputs.matching.coordinates import Places, read_places
from planner.inputs.matching.matched_rows import TOTALS
from planner.inputs.movement.census import Census, Strays
from planner.inputs.movement.file_layout import POINT_GAP_S, Layout
from planner.inputs.movement.people import Traits, merged_traits, said
from planner.inputs.read_options import DateOrder
from planner.inputs.report import Tally, naming_column, rows_named
from planner.inputs.tables.table import Batch, Span
from planner.inputs.values.codes import coded
from planner.inputs.values.dates import order_question
from planner.inputs.values.numbers import number
from planner.inputs.values.positions import degrees, lines, position_faults
from planner.inputs.values.text import (
    Column,
    blanks,
    distinct,
    each_distinct,
    flags,
    floats,
    is_number,
    matching,
    slug,
    stored,
    trimmed,
    words,
)
from planner.inputs.values.times import Times, in_repeated_hour, local_seconds, on_dates, read_times
from planner.model.arrays import Bools, Floats, Ints, Longs
from planner.model.data_days import DAY_S
from planner.model.doubts import refusal

_OPTED_OUT = "00000000-0000-0000-0000-000000000000"  # the id of every phone that has opted out
_ANY_MONDAY_S = 19_723 * DAY_S  # 1 January 2024, for files that have no dates


@dataclass(frozen=True)
class Visits:
    """A batch's usable records, in the file's order. Times are local, as in Records.

    `person` indexes `ids`, a pyarrow array of the distinct ids in this batch: int64 where the file stores integers,
    and else text. `id_texts` is always text, as are the ids in `traits`.
    """

    ids: Column
    person: Ints
    lat: Floats
    lon: Floats
    start_s: Floats
    end_s: Floats
    traits: Traits
    tally: Tally
    census: Census

    @property
    def id_texts(self) -> Column:
        return self.ids.cast(pa.string())


@dataclass(frozen=True)
class Part:
    """A stretch of one file, with all that is needed to read it. It is small, and can be pickled.

    A date against a `date_order` that was only guessed stops the reading; against one that was given, it is dropped.
    """

    layout: Layout
    timezone: str
    date_order: DateOrder | None
    order_given: bool
    span: Span | None = None
    strays: Strays = field(default_factory=Strays)

    def visits(self) -> Iterator[Visits]:
        """Batch by batch, in bounded memory. A damaged file raises an InputError that names it."""
        wanted = [*self.layout.columns.values(), *self.layout.attributes.values()]
        return map(self._read, self.layout.table.batches(wanted, self.span))

    def _read(self, batch: Batch) -> Visits:
        layout, tally = self.layout, Tally(rows_read=batch.rows_read, warnings=list(batch.warnings))
        for reason, rows in batch.broken.items():
            tally.drop(reason, layout.number, rows)
        ids, person, nobody = self._people(batch)
        start_s, end_s, faults = self._times(batch)
        row, places, start_s, end_s = self._records(batch, start_s, end_s)
        lat, lon = places.swapped(layout.swap_axes)
        faults = self._not_data(batch, faults["time is missing or unreadable"]) | {"person is missing": nobody} | faults
        faults = {reason: faulty[row] for reason, faulty in faults.items()} | position_faults(lat, lon)
        faults["trip has no end time"] = np.isnan(start_s)
        faults |= self.strays.faults(lat, lon, start_s, end_s)
        kept = tally.sift(faults, layout.number, batch.rows[row])
        if not kept.all():
            row = np.arange(len(person))[row][kept]
            lat, lon, start_s, end_s = lat[kept], lon[kept], start_s[kept], end_s[kept]
        present = np.bincount(person[row], minlength=len(ids)) > 0
        traits = self._traits(batch, ids, person, row)
        person = person[row] if present.all() else (np.cumsum(present, dtype=np.int32) - 1)[person[row]]
        tally.records = len(person)
        tally.cover(lat=lat, lon=lon, time=start_s)
        tally.cover(time=end_s)
        census = Census.of(lat, lon, start_s, end_s)
        return Visits(ids.filter(present), person, lat, lon, start_s, end_s, traits, tally, census)

    def _people(self, batch: Batch) -> tuple[Column, Ints, Bools]:
        """The distinct ids, each row's place among them, and the rows that name nobody."""
        layout, count = self.layout, len(batch.rows)
        if layout.named_by_file:
            return pa.array([layout.person]), np.zeros(count, dtype=np.int32), np.zeros(count, dtype=bool)
        if "user_id" not in layout.columns:
            rows = pc.utf8_lpad(pa.array(batch.rows).cast(pa.string()), 10, "0")
            ids = pc.binary_join_element_wise(f"trip {layout.number + 1:05d}", rows, "-")
            return ids, np.arange(count, dtype=np.int32), np.zeros(count, dtype=bool)
        cells = batch.columns[layout.columns["user_id"]]
        cells = stored(cells) if not pa.types.is_nested(cells.type) else trimmed(cells)
        if pa.types.is_dictionary(cells.type) and cells.null_count:
            cells = cells.dictionary_decode()
        if pa.types.is_dictionary(cells.type):
            ids, person = cells.dictionary, cells.indices.to_numpy().astype(np.int32, copy=False)
        else:
            ids, person = coded(cells.cast(pa.string()) if pa.types.is_large_string(cells.type) else cells)
        if pa.types.is_integer(ids.type) and ids.type != pa.uint64():
            return ids.cast(pa.int64()), person, flags(ids.is_null())[person]
        if not (tidy := words(ids, layout.table.guarded)).equals(ids):
            merged = tidy.dictionary_encode()
            ids, person = merged.dictionary, merged.indices.to_numpy()[person]
        return ids, person, flags(pc.or_(pc.equal(ids, ""), pc.equal(ids, _OPTED_OUT)))[person]

    def _times(self, batch: Batch) -> tuple[Floats, Floats, dict[str, Bools]]:
        """Each row's local start and end, the end NaN where it has none, and the rows at fault."""
        layout, cells = self.layout, {field: batch.columns[header] for field, header in self.layout.columns.items()}

        def read(field: str, dates: Times | None = None) -> Times:
            times = read_times(cells[field], self.date_order, self.timezone, "date" in cells)
            if field in layout.local_epochs:
                times = times._replace(offset_s=np.full(len(times.wall_s), np.nan))
            return times if dates is None else on_dates(times, dates)

        def dates(field: str) -> Times | None:
            return read_times(cells[field], self.date_order, self.timezone) if field in cells else None

        start = read("start", dates("date"))
        if layout.undated:
            start = start._replace(wall_s=np.where(start.undated, start.wall_s + _ANY_MONDAY_S, np.nan))
        start_s = local_seconds(start, self.timezone, layout.utc)
        end_s, in_doubt, ended = np.full(len(start_s), np.nan), start.in_doubt, np.zeros(len(start_s), dtype=bool)
        if "end" in cells:
            end = read("end", dates("end_date"))
            overnight = end.undated & (end.wall_s < start.wall_s % DAY_S)
            end = on_dates(end, start._replace(wall_s=start.wall_s + overnight * DAY_S))
            end_s, in_doubt, ended = local_seconds(end, self.timezone, layout.utc), in_doubt | end.in_doubt, ~end.blank
        elif "duration" in cells:
            length = cells["duration"]
            length = length.cast(pa.int64()) if pa.types.is_duration(length.type) else length
            length_s = (
                degrees(length) * layout.duration_s if layout.duration_s else read_times(length, None, "UTC").wall_s
            )
            end_s, ended = (
                start_s + np.where(length_s < 3660 * DAY_S, length_s, np.nan),
                ~blanks(length),
            )
        if in_doubt.any() and not self.order_given:
            where = f"{layout.table.file.name}, {rows_named(batch.rows[in_doubt])}"
            raise order_question(f"{where}: the date is not written like the dates before it.", "trajectories")

        backwards = end_s < start_s
        if backwards.any():
            # When the clocks go back, 01:50 can come before 01:10. Such a stay is kept within the hour that repeats.
            at = np.flatnonzero(backwards)
            at = at[in_repeated_hour(start_s[at], self.timezone) & (start_s[at] - end_s[at] < 3600)]
            end_s[at], backwards[at] = np.minimum(end_s[at] + 3600, start_s[at] // 3600 * 3600 + 3600), False
        faults = {
            "date is not in the order given": in_doubt,
            "time is missing or unreadable": np.isnan(start_s),
            "end is unreadable": ended & np.isnan(end_s),
            "end is before start": backwards,
        }
        return start_s, end_s, faults

    def _records(self, batch: Batch, start_s: Floats, end_s: Floats) -> tuple[Longs | slice, Places, Floats, Floats]:
        """For each record: its row in the batch, its place, its start and its end."""
        layout = self.layout
        if layout.shape == "lines":
            row, lat, lon = lines(batch.columns[layout.columns["path"]])
            step, steps = np.arange(len(row)) - np.searchsorted(row, row), np.maximum(np.bincount(row) - 1, 1)[row]
            time_s = start_s[row] + step * np.nan_to_num((end_s - start_s)[row] / steps, nan=POINT_GAP_S)
            return row, Places(lat, lon), time_s, time_s
        places = read_places(batch.columns, layout.columns)
        if layout.shape == "pings" or not {"end", "duration"} & set(layout.columns):
            return slice(None), places, start_s, np.fmax(end_s, start_s)
        both = zip((*places, start_s), (*read_places(batch.columns, layout.columns, "end_"), end_s), strict=True)
        lat, lon, time_s = (np.column_stack(pair).ravel() for pair in both)
        return np.arange(len(time_s)) // 2, Places(lat, lon), time_s, time_s

    def _not_data(self, batch: Batch, timeless: Bools) -> dict[str, Bools]:
        """Rows that are not records at all. They have no time, so only those rows are looked at."""
        totals, repeats = np.zeros((2, len(timeless)), dtype=bool)
        if timeless.any():
            header = self.layout.columns["start"]
            cells = {header: trimmed(column.filter(timeless)) for header, column in batch.columns.items()}
            totals[timeless] = np.any([matching(column, TOTALS) for column in cells.values()], axis=0)
            repeats[timeless] = flags(pc.equal(cells[header], header))
        return {"totals row": totals, "headers are repeated": repeats}

    def _traits(self, batch: Batch, ids: Column, person: Ints, row: Longs | slice) -> Traits:
        layout = self.layout
        headers = {
            **layout.attributes,
            **{f: h for f, h in layout.columns.items() if f in ("interests", "weight", "category")},
        }
        if not headers:
            return {}
        row = np.arange(len(person))[row]
        found = []
        for name, header in headers.items():
            cells = batch.columns[header].take(row)
            if name == "weight":
                values = self._weights(cells, batch.rows[row])
            elif name == "category":
                codes, texts = distinct(words(cells))
                values = pa.array(["|".join(map(slug, text.split("|"))) for text in texts], pa.string()).take(codes)
            else:
                values = words(cells, layout.table.guarded)
            pairs = said(pa.array(person[row]), values)
            table = pairs.set_column(0, "id", ids.take(pairs["id"]).cast(pa.string()))
            found.append({"interests" if name == "category" else name: table})
        return merged_traits(found)

    def _weights(self, cells: Column, rows: Longs) -> Column:
        decimal = self.layout.decimal
        weight = (
            floats(cells) if is_number(cells) else each_distinct(trimmed(cells), lambda text: number(text, decimal))
        )
        if (wrong := ~blanks(cells) & ~(weight >= 0)).any():
            where = f"{self.layout.table.file.name}, {rows_named(rows[wrong])}"
            fault = f"{where}: the weight is negative or unreadable. Give 0 or more."
            raise refusal(fault, naming_column("Leave the weights unread", "weight", ""), kind="trajectories")
        return pa.array(weight, from_pandas=True)
