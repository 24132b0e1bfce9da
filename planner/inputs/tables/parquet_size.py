"""What Parquet columns take once decoded. The file's own figures count a repeated text once, so they cannot say."""

import io
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from planner.inputs.tables import limits
from planner.inputs.tables.source import File
from planner.inputs.values.text import Column, stored

_NUMBER_BYTES = 8
_SMALL_BYTES = 1 << 20
_LONG_TEXT_BYTES = 1 << 16
_MOST_STRICT_BYTES = 1 << 40
_PROBE_ROWS = 4096


def check_column(file: File, name: str, size: int) -> None:
    fix = "Remove that column, or shorten the text that it repeats, or give the table as plain CSV."
    limits.check_growth(f"The column '{name}' of {file.name}", size, file.stored, fix, limits.FREE_PARQUET_BYTES)


def widest_row(file: File, content: Any, parquet: Any, group: int, names: Sequence[str]) -> int:
    """The bytes to allow for one row of these columns of a row group, found without decoding them."""
    _check_footer(parquet, group, names)
    chunks, total = parquet.metadata.row_group(group), 0
    inside = tuple(f"{name}." for name in names)
    for place in range(chunks.num_columns):
        leaf = parquet.schema.column(place)
        if leaf.path not in names and not leaf.path.startswith(inside):
            continue
        chunk, width = chunks.column(place), max(leaf.length, _NUMBER_BYTES)
        is_list = leaf.max_repetition_level > 0  # one row may hold every value, and a row is never split
        if is_list:
            limits.check_values(f"The column '{leaf.path}' of {file.name}", chunk.num_values, file.stored)
        if leaf.physical_type == "BYTE_ARRAY":
            width += _longest_text(chunk, _coded(content, parquet, group, chunk))
        if is_list and chunk.num_values * width > limits.most_unpacked(file.stored):
            texts = sum(map(text_bytes, _coded(content, parquet, group, chunk)))
            check_column(file, leaf.path, texts + chunk.num_values * leaf.length)
        total += width * chunk.num_values // max(chunks.num_rows, 1)
    return max(total, 1)


class _Reached(Exception):
    """The reader has accepted the footer, and asks for the data."""


class _Shut(io.BytesIO):
    def tell(self) -> int:
        return 1 << 60  # its length

    def read(self, size: int | None = -1) -> bytes:
        raise _Reached


def _check_footer(parquet: Any, group: int, names: Sequence[str]) -> None:
    """Asked about a damaged chunk, pyarrow aborts the process. Its reader raises an error instead, so it looks first.

    The reader is given a file that cannot be read, since even one row may be too large.
    """
    shut = pq.ParquetFile(_Shut(), metadata=parquet.metadata, buffer_size=1 << 10, pre_buffer=False)
    with suppress(_Reached):
        next(shut.iter_batches(1, [group], names, use_threads=False), None)


def _longest_text(chunk: Any, coded: Iterator[Column]) -> int:
    """Of those that are stored once for many rows. The others are bounded by the chunk, so their mean will do."""
    size, count = int(chunk.total_uncompressed_size), max(int(chunk.num_values), 1)
    if size * count <= _SMALL_BYTES:
        return size
    if "DELTA_BYTE_ARRAY" in chunk.encodings:
        # Each text may repeat the one before, and nothing says how long they are. A large chunk is trusted further,
        # since the strict bound would have it read a few rows at a time.
        small = chunk.total_compressed_size < _SMALL_BYTES
        return min(size, _MOST_STRICT_BYTES // count if small else _LONG_TEXT_BYTES)
    # Any batch that holds a text comes with the whole dictionary.
    lengths = (pc.max(pc.binary_length(cells.dictionary)).as_py() for cells in coded if len(cells.dictionary))
    return max(size // count, int(next(lengths, 0)))


def _coded(content: Any, parquet: Any, group: int, chunk: Any) -> Iterator[Column]:
    """A chunk's texts, batch by batch, as numbers in its dictionary. Nothing if it has no dictionary."""
    name, encodings = chunk.path_in_schema, " ".join(chunk.encodings)
    if "DICTIONARY" not in encodings or "DELTA_" in encodings:
        return
    with pq.ParquetFile(content, metadata=parquet.metadata, read_dictionary=[name], buffer_size=1 << 20) as coded:
        for batch in coded.iter_batches(_PROBE_ROWS, [group], [name], use_threads=False):
            for cells in batch.columns:
                yield from _dictionaries(cells)


def _dictionaries(cells: Column) -> Iterator[Column]:
    cells = stored(cells)
    if pa.types.is_dictionary(cells.type):
        yield cells
    elif pa.types.is_nested(cells.type):
        for inner in cells.flatten() if pa.types.is_struct(cells.type) else [cells.values]:
            yield from _dictionaries(inner)


def text_bytes(cells: Column) -> int:
    """As they will be once a dictionary is decoded. Numbers count for nothing: the limit on rows bounds them."""
    if not pa.types.is_dictionary(cells.type):
        return 0 if pa.types.is_primitive(cells.type) else int(cells.nbytes)
    if pa.types.is_primitive(cells.type.value_type):
        return 0
    return int(pc.sum(pc.binary_length(cells.dictionary).take(cells.indices)).as_py() or 0)
