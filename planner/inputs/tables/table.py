"""What every container is read as."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, time, timedelta
from typing import Any, Literal, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from planner.inputs.tables.source import File
from planner.inputs.values.numbers import reads_two_ways
from planner.inputs.values.text import Column, flags, trimmed
from planner.model.arrays import Longs
from planner.model.doubts import Answer, Said

SAMPLE_ROWS = 5_000
_MOST_OFFERED = 4
TOO_LONG = "row has more cells than there are headers"
CUT_SHORT = "last row is cut short"

# How a workbook's cells look: for each mark, the rows that have it under each header. A hidden column lists no rows.
Mark = Literal["hidden", "struck", "unresolved", "merged"]
Marks = Mapping[Mark, Mapping[str, Sequence[int]]]
WHOLE_ROW = ""


class Span(NamedTuple):
    """A stretch of a table, in its container's own units (bytes or row groups), and the number of its first row."""

    start: int
    stop: int
    first_row: int


@dataclass(frozen=True)
class Batch:
    """Rows that hold something, numbered as a spreadsheet shows them. `broken` rows, by reason, are not among them."""

    columns: Mapping[str, Column]
    rows: Longs
    broken: Mapping[str, Longs] = field(default_factory=dict)
    warnings: tuple[Said, ...] = ()

    @property
    def rows_read(self) -> int:
        return len(self.rows) + sum(map(len, self.broken.values()))

    def where(self, kept: Any) -> "Batch":
        columns = {header: column.filter(kept) for header, column in self.columns.items()}
        return Batch(columns, self.rows[kept], self.broken, self.warnings)

    def without_blank_rows(self) -> "Batch":
        blank = np.arange(len(self.rows))
        for column in self.columns.values():
            cells = trimmed(column if len(blank) == len(column) else column.take(blank))
            blank = blank[flags(pc.or_(pc.equal(cells, ""), pc.starts_with(cells, "```")))]
            if not len(blank):
                return self
        return self.where(~np.isin(np.arange(len(self.rows)), blank))


@dataclass(frozen=True, kw_only=True)
class Table:
    """A file's headers, how it was saved, and the means to read its rows. It can be pickled.

    `header_row` is 0 where the file has no headers, and None where its form names the columns. `known` maps the
    fields that the form itself fixes. `utc` is for times with no offset; a `personal` form holds one person.
    `above` are the rows above the headers.
    """

    file: File
    headers: tuple[str, ...]
    header_row: int | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    sheets: tuple[str, ...] = ()
    known: Mapping[str, str] = field(default_factory=dict)
    utc: bool = False
    personal: bool = False
    warnings: tuple[Said, ...] = ()
    above: tuple[tuple[str, ...], ...] = ()
    marks: Marks = field(default_factory=dict)

    @property
    def guarded(self) -> bool:
        """Whether text may have been guarded against running as a formula."""
        return self.separator is not None

    def batches(self, wanted: Sequence[str], span: Span | None = None) -> Iterator[Batch]:
        """At least the wanted columns, in bounded memory."""
        raise NotImplementedError

    def sample(self) -> Batch:
        """The first rows of every column, to guess from."""
        raise NotImplementedError

    def spans(self, size_bytes: int) -> list[Span | None]:
        """Stretches that can be read apart from each other. None is the whole table."""
        return [None]


@dataclass(frozen=True, kw_only=True)
class HeldTable(Table):
    """A table from a form that has to be read whole."""

    content: Batch = field(repr=False)

    def batches(self, wanted: Sequence[str], span: Span | None = None) -> Iterator[Batch]:
        yield self.content

    def sample(self) -> Batch:
        return self.content.where(np.arange(len(self.content.rows)) < SAMPLE_ROWS)


def batch_of(headers: Sequence[str], cells: Sequence[Sequence[str]], rows: Sequence[int]) -> Batch:
    """From rows of text that are at least as wide as the headers."""
    columns = {header: pa.array([row[place] for row in cells], pa.string()) for place, header in enumerate(headers)}
    return Batch(columns, np.array(rows, dtype=np.int64)).without_blank_rows()


def cell_text(cell: object) -> str:
    """A typed cell of a workbook or a shapefile."""
    if cell is None or cell != cell:
        return ""
    if isinstance(cell, float):
        text = f"{cell:.0f}" if cell.is_integer() and abs(cell) < 1e15 else repr(cell)
        # A number cell is never in doubt, whatever decimal mark the text cells around it use.
        return f"{text}0" if text[-4:-3] == "." and reads_two_ways(text) else text
    if isinstance(cell, time):
        cell = datetime.combine(datetime.min, cell) - datetime.min
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60:02d}:{minutes % 60:02d}:{seconds:02d}"
    if isinstance(cell, datetime) and cell.year < 9999:
        return str((cell + timedelta(seconds=0.5)).replace(microsecond=0))
    return str(cell)


def reading_only(parts: Sequence[str]) -> tuple[Answer, ...]:
    """The answers that pick one of a file's sheets, folders or lists."""
    return tuple(Answer(f"Read {part}", "sheet", part) for part in parts[:_MOST_OFFERED])
