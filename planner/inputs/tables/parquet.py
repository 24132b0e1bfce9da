"""Parquet, whose columns keep their types."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from planner.inputs.read_options import Kind
from planner.inputs.tables import limits
from planner.inputs.tables.parquet_columns import Stored, stored_columns
from planner.inputs.tables.parquet_size import check_column, text_bytes, widest_row
from planner.inputs.tables.source import File, naming_damage
from planner.inputs.tables.table import SAMPLE_ROWS, Batch, Span, Table, batch_of
from planner.inputs.values.projection import system_warnings
from planner.model.errors import InputError

BATCH_ROWS = 1 << 19
BATCH_BYTES = 1 << 26
SAMPLE_BYTES = 1 << 23


@dataclass(frozen=True, kw_only=True)
class ParquetTable(Table):
    """`groups` holds the rows and the unpacked bytes of each row group."""

    groups: tuple[tuple[int, int], ...]
    columns: Mapping[str, Stored]

    def batches(self, wanted: Sequence[str], span: Span | None = None) -> Iterator[Batch]:
        return self._batches(wanted, span or Span(0, len(self.groups), 1), BATCH_ROWS, BATCH_BYTES)

    def sample(self) -> Batch:
        batches = self._batches(self.headers, Span(0, len(self.groups), 1), SAMPLE_ROWS, SAMPLE_BYTES)
        return next(batches, batch_of(self.headers, [], []))

    def spans(self, size_bytes: int) -> list[Span | None]:
        spans: list[Span | None] = []
        start, first_row, rows, size = 0, 1, 0, 0
        for stop, (group_rows, group_bytes) in enumerate(self.groups, 1):
            rows, size = rows + group_rows, size + group_bytes
            if size >= size_bytes or stop == len(self.groups):
                spans.append(Span(start, stop, first_row))
                start, first_row, rows, size = stop, first_row + rows, 0, 0
        return spans

    def _batches(self, wanted: Sequence[str], span: Span, most_rows: int, most_bytes: int) -> Iterator[Batch]:
        row, columns = span.first_row, {header: self.columns[header] for header in wanted}
        names = list(dict.fromkeys(column.name for column in columns.values()))
        decoded: Counter[str] = Counter()
        with _opened(self.file) as (content, parquet):
            # One group at a time, or pyarrow reads ahead without bound.
            for group in range(span.start, span.stop):
                safe_rows = max(1, most_bytes // widest_row(self.file, content, parquet, group, names))
                pieces = parquet.iter_batches(min(most_rows, safe_rows), [group], names, use_threads=False)
                for batch in _joined(self._counted(pieces, decoded), most_rows, most_bytes):
                    cells = {header: column.read(batch) for header, column in columns.items()}
                    yield Batch(cells, np.arange(row, row + len(batch)))
                    row += len(batch)

    def _counted(self, pieces: Iterator[Any], decoded: Counter[str]) -> Iterator[tuple[Any, int]]:
        """Each piece with its size, for as long as the text so far is in proportion to the file."""
        for piece in pieces:
            before = decoded.total()
            for name, cells in zip(piece.schema.names, piece.columns, strict=True):
                decoded[name] += text_bytes(cells)
            check_column(self.file, max(decoded, key=decoded.__getitem__, default=""), decoded.total())
            yield piece, max(decoded.total() - before, piece.nbytes)


def _joined(pieces: Iterator[tuple[Any, int]], most_rows: int, most_bytes: int) -> Iterator[Any]:
    """Pieces are cut for the longest text that a row might hold. Most rows hold less, and small batches are slow."""
    held, rows, size = [], 0, 0
    for piece, piece_bytes in pieces:
        held.append(piece)
        rows, size = rows + len(piece), size + piece_bytes
        if rows + len(piece) > most_rows or size + piece_bytes > most_bytes:
            yield pa.concat_batches(held) if held[1:] else piece
            held, rows, size = [], 0, 0
    if held:
        yield pa.concat_batches(held) if held[1:] else held[0]


def open_parquet(file: File, kind: Kind) -> ParquetTable:
    with _opened(file) as (_, parquet):
        limits.check_columns(file.name, len(parquet.schema))
        groups = map(parquet.metadata.row_group, range(parquet.num_row_groups))
        sizes = tuple((group.num_rows, group.total_byte_size) for group in groups)
        largest = max((size for _, size in sizes), default=0)
        limits.check_growth(file.name, largest, file.stored, free=limits.FREE_PARQUET_BYTES)
        columns = stored_columns(parquet, kind)
    shapes = {header: column.geometry for header, column in columns.items() if column.geometry}
    warnings = tuple({text for shape in shapes.values() for text in system_warnings(shape.system, file.name)})
    known = {}
    if len(shapes) == 1 and not any(re.search(r"(?i)lat(itude)?(\b|_)", header) for header in columns):
        known = {"path" if shape.lines else "point": header for header, shape in shapes.items()}
    return ParquetTable(
        file=file, headers=tuple(columns), groups=sizes, columns=columns, decimal=".", known=known, warnings=warnings
    )


@contextmanager
def _opened(file: File) -> Iterator[tuple[Any, Any]]:
    """What was opened, and its reader."""
    content = file.source if isinstance(file.source, Path) and file.seekable else pa.py_buffer(file.whole())
    settings = {"buffer_size": 1 << 20, "pre_buffer": False, "coerce_int96_timestamp_unit": "us"}
    try:
        with naming_damage(file.name), pq.ParquetFile(content, **settings) as parquet:
            yield content, parquet
    except InputError:
        raise
    except (AttributeError, TypeError, ValueError, LookupError, RecursionError):
        raise InputError(f"The columns of {file.name} are not as the file describes them. Export it again.") from None
