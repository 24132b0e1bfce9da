"""How files were read."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from planner.inputs.fields import SPELLINGS
from planner.inputs.read_options import Kind
from planner.model.arrays import Bools, Floats, Longs
from planner.model.errors import InputError, listed

FIELDS: dict[Kind, tuple[str, ...]] = {kind: tuple(fields) for kind, fields in SPELLINGS.items()}
ROWS_SHOWN = 20


class Ambiguous(InputError):
    """A fault that the ReadOptions field `setting` would settle, for files of this `kind`."""

    def __init__(self, message: str, setting: str = "", kind: str = "") -> None:
        super().__init__(message)
        self.setting, self.kind = setting, kind


@dataclass(frozen=True)
class Report:
    """How the files of one kind were read.

    `dropped` gives the first row numbers for each reason, as a spreadsheet shows them, and `dropped_counts` how many
    there were in all. `first` and `last` are local ISO times; `bounds` is west, south, east, north.
    `dropped_in` says which file each of those rows is in, counting from 1. `sheets` lists the choices for the `sheet`
    setting: a workbook's sheets, or the files of a small archive.
    """

    kind: Kind
    files: tuple[str, ...]
    headers: tuple[str, ...] = ()
    columns: Mapping[str, str] = field(default_factory=dict)
    rows_read: int = 0
    records: int = 0
    people: int | None = None
    dropped: Mapping[str, tuple[int, ...]] = field(default_factory=dict)
    dropped_counts: Mapping[str, int] = field(default_factory=dict)
    timezone: str | None = None
    first: str | None = None
    last: str | None = None
    bounds: tuple[float, float, float, float] | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    sheet: str | None = None
    sheets: tuple[str, ...] = ()
    header_row: int | None = None
    warnings: tuple[str, ...] = ()
    dropped_in: Mapping[str, tuple[int, ...]] = field(default_factory=dict)

    def to_json(self) -> dict[str, Any]:
        return {**vars(self), "dropped": dict(self.dropped_counts), "dropped_rows": dict(self.dropped)}


@dataclass
class Tally:
    """What has been read so far. The tallies of batches add up, in any order, to that of the whole."""

    rows_read: int = 0
    records: int = 0
    dropped_counts: Counter[str] = field(default_factory=Counter)
    dropped: dict[str, list[tuple[int, int]]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    ranges: dict[str, tuple[float, float]] = field(default_factory=dict)

    def drop(self, reason: str, files: Longs | int, rows: Longs) -> None:
        if len(rows):
            places = zip(np.broadcast_to(files, len(rows)).tolist(), rows[:ROWS_SHOWN].tolist(), strict=False)
            self.add(Tally(dropped_counts=Counter({reason: len(rows)}), dropped={reason: list(places)}))

    def sift(self, faults: Mapping[str, Bools], files: Longs | int, rows: Longs) -> Bools:
        """Which rows have no fault. The others are counted, each under its first."""
        kept = np.ones(len(rows), dtype=bool)
        for reason, faulty in faults.items():
            if faulty.any():
                self.drop(reason, files if isinstance(files, int) else files[kept & faulty], rows[kept & faulty])
                kept &= ~faulty
        return kept

    def warn(self, *warnings: str) -> None:
        self.warnings = list(dict.fromkeys([*self.warnings, *warnings]))

    def cover(self, **values: Floats) -> None:
        self.add(Tally(ranges={key: (float(got.min()), float(got.max())) for key, got in values.items() if len(got)}))

    def add(self, other: "Tally") -> None:
        self.rows_read += other.rows_read
        self.records += other.records
        self.dropped_counts.update(other.dropped_counts)
        self.warn(*other.warnings)
        for reason, places in other.dropped.items():
            self.dropped[reason] = sorted({*self.dropped.get(reason, ()), *places})[:ROWS_SHOWN]
        for key, ends in other.ranges.items():
            both = (*ends, *self.ranges.get(key, ()))
            self.ranges[key] = min(both), max(both)

    def require_records(self, name: str) -> None:
        if self.records:
            return
        if not self.dropped_counts:
            raise InputError(f"{name} has no rows of data. Add at least one below the headers.")
        reasons = "; ".join(
            f"{reason} ({rows_named([row for _, row in self.dropped[reason]], count)})"
            for reason, count in self.dropped_counts.items()
        )
        raise InputError(f"No row of {name} can be used: {reasons}. Correct them, or name other columns with --column.")

    def facts(self) -> dict[str, Any]:
        """The fields of a Report that come from counting."""
        facts: dict[str, Any] = {
            "rows_read": self.rows_read,
            "records": self.records,
            "dropped": {reason: tuple(row for _, row in places) for reason, places in self.dropped.items()},
            "dropped_in": {reason: tuple(file + 1 for file, _ in places) for reason, places in self.dropped.items()},
            "dropped_counts": dict(self.dropped_counts),
            "warnings": tuple(self.warnings),
        }
        if "lat" in self.ranges:
            (south, north), (west, east) = self.ranges["lat"], self.ranges["lon"]
            facts["bounds"] = west, south, east, north
        if "time" in self.ranges:
            facts["first"], facts["last"] = (str(np.datetime64(int(end), "s")) for end in self.ranges["time"])
        return facts


def rows_named(rows: Longs | list[int] | tuple[int, ...], count: int = 0, most: int = 5) -> str:
    """`row 3`, or `rows 3, 4 and 20 more` where there are `count` in all."""
    more = max(count, len(rows)) - len(rows[:most])
    return f"row{'s' * (len(rows) > 1)} {listed(rows[:most], most)}" + (f" and {more:,} more" if more else "")
