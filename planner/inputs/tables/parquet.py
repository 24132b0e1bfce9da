"""Parquet, whose columns keep their types."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from planner.inputs.tables.source import File, naming_damage
from planner.inputs.tables.table import SAMPLE_ROWS, Batch, Span, Table, batch_of

BATCH_ROWS = 1 << 19


@dataclass(frozen=True, kw_only=True)
class ParquetTable(Table):
    """`groups` holds the rows and the unpacked bytes of each row group."""

    groups: tuple[tuple[int, int], ...]

    def batches(self, wanted: Sequence[str], span: Span | None = None) -> Iterator[Batch]:
        return self._batches(wanted, span or Span(0, len(self.groups), 1), BATCH_ROWS)

    def sample(self) -> Batch:
        batches = self._batches(self.headers, Span(0, len(self.groups), 1), SAMPLE_ROWS)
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

    def _batches(self, wanted: Sequence[str], span: Span, batch_rows: int) -> Iterator[Batch]:
        row, names = span.first_row, list(dict.fromkeys(wanted))
        with _opened(self.file) as parquet:
            # One group at a time, or pyarrow reads ahead without bound.
            for group in range(span.start, span.stop):
                for batch in parquet.iter_batches(batch_rows, [group], names, use_threads=False):
                    yield Batch({name: batch[name] for name in names}, np.arange(row, row + len(batch)))
                    row += len(batch)


def open_parquet(file: File) -> ParquetTable:
    with _opened(file) as parquet:
        groups = map(parquet.metadata.row_group, range(parquet.num_row_groups))
        sizes = tuple((group.num_rows, group.total_byte_size) for group in groups)
        headers = tuple(name for name in parquet.schema_arrow.names if not name.startswith("__index_level_"))
    return ParquetTable(file=file, headers=headers, groups=sizes, decimal=".")


@contextmanager
def _opened(file: File) -> Iterator[Any]:
    content = file.source if isinstance(file.source, Path) and file.seekable else pa.BufferReader(file.whole())
    with naming_damage(file.name), pq.ParquetFile(content, buffer_size=1 << 20, pre_buffer=False) as parquet:
        yield parquet
