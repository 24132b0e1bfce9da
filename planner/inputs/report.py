"""How files were read."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import PurePath
from typing import Any, Self

import numpy as np

from planner.inputs.fields import SPELLINGS
from planner.inputs.read_options import Kind
from planner.model.arrays import Bools, Floats, Longs
from planner.model.doubts import Answer, Doubt, Refusal, Said, doubts_in, refusal, unsettled
from planner.model.errors import InputError, listed

FIELDS: dict[Kind, tuple[str, ...]] = {kind: tuple(fields) for kind, fields in SPELLINGS.items()}
ROWS_SHOWN = 20
# The reasons for dropping a row that never was data.
TOTALS_ROW, REPEATED_HEADERS = "totals row", "headers are repeated"
UNITS_ROW, NOTE_ROW = "row of units", "title or note"
NOT_DATA = TOTALS_ROW, REPEATED_HEADERS, UNITS_ROW, NOTE_ROW


@dataclass(frozen=True)
class Report:
    """How the files of one kind were read.

    `dropped` gives the first row numbers for each reason, as a spreadsheet shows them, and `dropped_counts` how many
    there were in all. `first` and `last` are local ISO times; `bounds` is west, south, east, north.
    `dropped_in` says which file each of those rows is in, counting from 1. `sheets` lists the choices for the `sheet`
    setting: a workbook's sheets, or the files of a small archive.

    `warnings` has all that is said about the files, as the commands word it, and `doubts` has those of them that have
    answers. `sets` counts the places in each set.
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
    doubts: tuple[Doubt, ...] = ()
    sets: Mapping[str, int] | None = None

    @property
    def unsettled(self) -> tuple[Doubt, ...]:
        return unsettled(self.doubts)

    @property
    def notes(self) -> list[str | Doubt]:
        """The warnings that are not doubts to be settled."""
        typed = {str(doubt): doubt for doubt in self.doubts}
        return [typed.get(text, text) for text in self.warnings if text not in typed or typed[text].minor]

    def accepting(self, keys: Collection[str]) -> Self:
        """Without the doubts that have these keys."""
        settled = {str(doubt) for doubt in self.doubts if doubt.key in keys}
        doubts = tuple(doubt for doubt in self.doubts if doubt.key not in keys)
        return replace(self, warnings=tuple(text for text in self.warnings if text not in settled), doubts=doubts)

    def to_json(self) -> dict[str, Any]:
        dropped = {"dropped": dict(self.dropped_counts), "dropped_rows": dict(self.dropped)}
        return vars(self) | dropped | {"doubts": [doubt.to_json() for doubt in self.unsettled]}


@dataclass
class Tally:
    """What has been read so far. The tallies of batches add up, in any order, to that of the whole.

    A `patient` reading goes on past a fault, and gathers all its `refusals`, so that the user is asked once.
    """

    rows_read: int = 0
    records: int = 0
    dropped_counts: Counter[str] = field(default_factory=Counter)
    dropped: dict[str, list[tuple[int, int]]] = field(default_factory=dict)
    warnings: list[Said] = field(default_factory=list)
    ranges: dict[str, tuple[float, float]] = field(default_factory=dict)
    patient: bool = False
    refusals: list[Doubt] = field(default_factory=list)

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

    def ask(self, *questions: Doubt) -> None:
        """The files cannot be used until these are answered. A patient reading goes on with a guess meanwhile."""
        asked = {(each.answers[0].flag, each.answers[-1].flag) for each in self.refusals if len(each.answers) > 1}
        for each in questions:
            repeats = len(each.answers) > 1 and (each.answers[0].flag, each.answers[-1].flag) in asked
            if not repeats and each not in self.refusals:
                self.refusals.append(each)
        if not self.patient:
            self.stop_if_refused()

    def stop_if_refused(self) -> None:
        if self.refusals:
            raise Refusal(*self.refusals)

    @contextmanager
    def asking_once(self) -> Iterator[None]:
        """A fault that ends the reading is raised together with the questions that came before it."""
        try:
            yield
        except InputError as error:
            if not self.refusals:
                raise
            raise Refusal(*dict.fromkeys((*self.refusals, *doubts_in(error)))) from None
        self.stop_if_refused()

    @contextmanager
    def going_on(self, kind: Kind) -> Iterator[None]:
        """Keep the questions that refuse files of this kind, and go on to the others."""
        try:
            yield
        except Refusal as error:
            self.refusals += [replace(doubt, kind=doubt.kind or kind) for doubt in error.doubts]

    def warn(self, *warnings: Said) -> None:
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
        other_columns = Answer("Name other columns", "columns", blank="FIELD=HEADER")
        raise refusal(f"No row of {name} can be used: {reasons}. Correct them.", other_columns)

    def facts(self, kind: Kind, file: str) -> dict[str, Any]:
        """The fields of a Report that come from counting. A doubt that names no file is about the first, `file`."""
        said = [each if isinstance(each, str) else placed(each, kind, file) for each in self.warnings]
        facts: dict[str, Any] = {
            "rows_read": self.rows_read,
            "records": self.records,
            "dropped": {reason: tuple(row for _, row in places) for reason, places in self.dropped.items()},
            "dropped_in": {reason: tuple(file + 1 for file, _ in places) for reason, places in self.dropped.items()},
            "dropped_counts": dict(self.dropped_counts),
            "warnings": tuple(dict.fromkeys(map(str, said))),
            "doubts": tuple(each for each in said if isinstance(each, Doubt)),
        }
        if "lat" in self.ranges:
            (south, north), (west, east) = self.ranges["lat"], self.ranges["lon"]
            facts["bounds"] = west, south, east, north
        if "time" in self.ranges:
            facts["first"], facts["last"] = (str(np.datetime64(int(end), "s")) for end in self.ranges["time"])
        return facts


def placed(doubt: Doubt, kind: Kind, file: str) -> Doubt:
    """With its kind, and with this file unless it names one. Only the file's name is kept, and not its folder."""
    return replace(doubt, kind=kind, file=doubt.file or PurePath(file).name)


def naming_column(label: str, field: str, header: str | None = None) -> Answer:
    """The answer that a field is under this header. An empty one is no column, and None is for the user to name."""
    return Answer(label, "columns", f"{field}={header or ''}", "HEADER" if header is None else "")


def rows_named(rows: Longs | Sequence[int], count: int = 0, most: int = 5) -> str:
    """`row 3`, or `rows 3, 4 and 20 more` where there are `count` in all."""
    more = max(count, len(rows)) - len(rows[:most])
    return f"row{'s' * (len(rows) > 1)} {listed(rows[:most], most)}" + (f" and {more:,} more" if more else "")


def choosing_column(label: str, field: str, headers: Sequence[str]) -> Answer:
    """As `naming_column`, where the user picks one of these headers."""
    return replace(naming_column(label, field), choices=tuple(headers))
