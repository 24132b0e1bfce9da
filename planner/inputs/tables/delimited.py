"""CSV and its kin. Text is cut into blocks of whole rows; pyarrow reads the regular blocks, and Python the ragged."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice, pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from planner.inputs.read_options import Kind, ReadOptions
from planner.inputs.tables import limits
from planner.inputs.tables.encoding import STRAY_BYTES, utf8_pieces
from planner.inputs.tables.heading import ROWS_SEARCHED, Heading, Recognise, commonest, find_heading
from planner.inputs.tables.source import File, count_lines
from planner.inputs.tables.table import CUT_SHORT, TOO_LONG, Batch, Span, Table, batch_of
from planner.model.doubts import Answer, Said, refusal
from planner.model.errors import InputError

BLOCK_BYTES = 1 << 22
HEAD_BYTES = 1 << 18
_FEW_COLUMNS = 10
_PLT_HEADERS = ("latitude", "longitude", "reserved", "altitude", "days", "date", "time")
_FOURSQUARE_HEADERS = (
    "userId",
    "venueId",
    "venueCategoryId",
    "venueCategory",
    "latitude",
    "longitude",
    "timezoneOffset",
    "utcTimestamp",
)
_FOURSQUARE_ROW = re.compile(r"\d+\t[0-9a-f]{24}\t[0-9a-f]{24}(\t[^\t\n]*){4}\t\w{3} \w{3} ")
_SPLIT_NUMBER = re.compile(r"(^|,)[^\d,]{0,3}\d{1,3},\d{3}(\.\d+)?,")

csv.field_size_limit(max(csv.field_size_limit(), 2 * limits.MOST_ROW_BYTES))


@dataclass(frozen=True, kw_only=True)
class TextTable(Table):
    """`skipped` rows come before the data. `padded` says that spaces after a separator belong to it."""

    encoding: str
    separator: str
    kind: Kind
    skipped: int
    padded: bool = False

    def batches(self, wanted: Sequence[str], span: Span | None = None) -> Iterator[Batch]:
        return self._batches(span or Span(0, 1 << 62, 1), BLOCK_BYTES)

    def sample(self) -> Batch:
        batches = self._batches(Span(0, 1 << 62, 1), HEAD_BYTES)
        return next((batch for batch in islice(batches, 64) if batch.rows_read), batch_of(self.headers, [], []))

    def spans(self, size_bytes: int) -> list[Span | None]:
        """Byte ranges, where a line is a row. Lines are counted here, so that each range knows its row numbers."""
        if self.file.size <= size_bytes or self.encoding.startswith(("utf-16", "utf-32")) or not self.file.seekable:
            return [None]
        if any(pc.any(pc.match_substring(cells, "\n")).as_py() for cells in self.sample().columns.values()):
            return [None]
        cuts, row = [(0, 1)], 1
        with self.file.open() as stream:
            while block := stream.read(min(size_bytes, BLOCK_BYTES)) + stream.readline(limits.MOST_ROW_BYTES):
                row += count_lines(block)
                due = stream.tell() - cuts[-1][0] >= size_bytes and stream.tell() < self.file.size
                if due and row > self.skipped and block.endswith(b"\n"):
                    cuts.append((stream.tell(), row))
        return [Span(start, stop, first) for (start, first), (stop, _) in pairwise([*cuts, (self.file.size, 0)])]

    def _batches(self, span: Span, block_bytes: int) -> Iterator[Batch]:
        row, rest, warnings = span.first_row, b"", self.warnings[:0]
        with self.file.open() as stream:
            stream.seek(span.start)
            pieces = utf8_pieces(stream, self.encoding, block_bytes, span.stop - span.start, self.file.name, self.kind)
            following = next(pieces, None)
            while following:
                (piece, strays), following = following, next(pieces, None)
                warnings = (STRAY_BYTES,) if strays else warnings
                block, rest = self._whole_rows(rest + piece, last=not following)
                if block:
                    batch, count = self._parse(block, row)
                    row += count
                    yield replace(batch, warnings=warnings)
                if len(rest) > limits.MOST_ROW_BYTES:
                    fix = "Look there for a quotation mark that is never closed."
                    limits.refuse(f"Row {row} of {self.file.name}", limits.MOST_ROW_BYTES, "bytes", fix)
        if b"\n" in rest or b"\r" in rest:
            raise InputError(f"Row {row} of {self.file.name} opens a quotation mark and never closes it. Close it.")
        if rest:
            yield replace(batch_of(self.headers, [], []), broken={CUT_SHORT: np.array([row])})

    def _whole_rows(self, data: bytes, last: bool) -> tuple[bytes, bytes]:
        """Cut after the last line end that is outside quotation marks."""
        cut = len(data) if last else _line_start(data, len(data) - data.endswith(b"\r"))
        if b'"' in data:
            mark, pad = re.escape(self.separator.encode()), rb" *+" * self.padded
            starts = rb"(?<![^%b\r\n%b])" % (mark, b" " * self.padded)
            # A quoted cell that runs over a line end must close properly, or a stray mark would swallow whole rows.
            # Atomic groups stand for `(...)*+`, which Python before 3.11.5 gets wrong.
            quoted = rb'"(?>(?:[^"]+|"")*)"(?=%b(?:%b|[\r\n]|\Z))|"(?>(?:[^"\r\n]+|"")*)"' % (pad, mark)
            closed = re.compile(rb'(?:[^"]++|%b(?:%b)|(?!%b)"|(?<=[\d\'] )")*' % (starts, quoted, starts))
            while (match := closed.match(data, 0, cut)) and match.end() < cut:
                cut = _line_start(data, match.end())
        return data[:cut], data[cut:]

    def _parse(self, block: bytes, first_row: int) -> tuple[Batch, int]:
        """The block's data, and how many rows it spans."""
        above = 0
        if first_row <= self.skipped:
            stream = io.StringIO(block.decode(), newline="")
            above = len(list(islice(_reader(stream, self.separator, self.padded), self.skipped - first_row + 1)))
            block = stream.read().encode()
        if len(self.headers) > _FEW_COLUMNS:  # short and blank rows are filled out to the full width
            cells = (count_lines(block) or block.count(b"\r")) * len(self.headers)
            limits.check_values(self.file.name, cells, len(block), "Remove the blank rows and columns.", "cells")
        batch, count = self._regular(block, first_row + above) or self._ragged(block, first_row + above)
        return batch, above + count

    def _regular(self, block: bytes, first_row: int) -> tuple[Batch, int] | None:
        if self.separator == " " or (self.padded and b'"' in block):
            return None
        try:
            table = arrow_csv.read_csv(
                pa.BufferReader(block),
                arrow_csv.ReadOptions(column_names=self.headers, use_threads=False, block_size=len(block) + 1),
                arrow_csv.ParseOptions(delimiter=self.separator, newlines_in_values=True, ignore_empty_lines=False),
                arrow_csv.ConvertOptions(column_types=dict.fromkeys(self.headers, pa.string()), check_utf8=False),
            )
        except pa.ArrowInvalid:
            return None
        columns = {header: table[header].combine_chunks() for header in self.headers}
        batch = Batch(columns, first_row + np.arange(len(table)))
        unended = self.kind == "trajectories" and not block.endswith((b"\n", b"\r"))
        if unended and _stops_in_a_cell(columns[self.headers[-1]][-200:].to_pylist()):
            batch = replace(batch.where(batch.rows < batch.rows[-1]), broken={CUT_SHORT: batch.rows[-1:]})
        return batch.without_blank_rows(), len(table)

    def _ragged(self, block: bytes, first_row: int) -> tuple[Batch, int]:
        """Cells left off the end of a row are empty. Cells beyond the headers mean that the row's columns have slid."""
        width, cells, rows = len(self.headers), [], []
        broken: dict[str, list[int]] = {TOO_LONG: [], CUT_SHORT: []}
        lines = list(_reader(io.StringIO(block.decode(), newline=""), self.separator, self.padded))
        short = [row for row, line in enumerate(lines, first_row) if len(line) < width and "".join(line).strip("` ")]
        cut = not block.endswith((b"\n", b"\r")) and len(lines) > 1 and self.kind not in ("products", "plan")
        for row, line in enumerate(lines, first_row):
            if len(line) > width and ("".join(line[width:]).strip() or self._has_split_number(line, lines)):
                broken[TOO_LONG].append(row)
            elif cut and short == [row] == [first_row + len(lines) - 1]:
                broken[CUT_SHORT].append(row)
            elif line:
                cells.append(line + [""] * (width - len(line)))
                rows.append(row)
        found = {reason: np.array(numbers) for reason, numbers in broken.items() if numbers}
        return replace(batch_of(self.headers, cells, rows), broken=found), len(lines)

    def _has_split_number(self, line: list[str], lines: list[list[str]]) -> bool:
        """An unquoted `1,250` pushes an empty last cell past the headers, in its own row only."""
        uneven = any(len(other) == len(self.headers) for other in lines[:50])
        return self.separator == "," and uneven and bool(_SPLIT_NUMBER.search(",".join(line)))


def open_text(
    file: File,
    head: bytes,
    kind: Kind,
    options: ReadOptions,
    recognise: Recognise,
    encoding: str,
    warnings: tuple[Said, ...],
) -> TextTable:
    text = b"".join(
        piece for piece, _ in utf8_pieces(io.BytesIO(head), encoding, len(head), len(head), file.name, kind)
    ).decode()
    if not text.strip() and len(head) < HEAD_BYTES:
        raise InputError(f"{file.name} is empty. Export it again, with its headers and rows.")
    table = TextTable(file=file, headers=(), encoding=encoding, separator=",", kind=kind, skipped=0, warnings=warnings)
    if text.lower().startswith("geolife trajectory"):
        return replace(table, headers=_PLT_HEADERS, skipped=6, utc=True, personal=True)
    if _FOURSQUARE_ROW.match(text):
        return replace(table, headers=_FOURSQUARE_HEADERS, separator="\t")

    def fit(separator: str) -> tuple[tuple[int, float], Heading, str, bool]:
        padded = separator == " " or f'{separator} "' in text
        reader = _reader(io.StringIO(text, newline=""), separator, padded)
        rows = list(islice(reader, ROWS_SEARCHED + min(options.header_row or 0, HEAD_BYTES)))
        heading = find_heading(rows, recognise, options.header_row, file.name)
        widths = [len(row) for row in rows[max(heading.skipped - 1, 0) :] if row]
        usual = commonest(widths)
        evenness = widths.count(usual) / len(widths) if usual > 1 + (separator == " ") else 0
        return (heading.recognised, round(evenness * 4)), heading, separator, padded

    declared = re.match(r'"?sep=(.)"?[\r\n]', text)
    # Among equals the first wins: a file split evenly by semicolons and by commas has decimal commas.
    separators = [mark for mark in "\t;,|" if mark in text] or ([" "] if kind == "trajectories" else [","])
    if options.separator or declared:
        separators = [options.separator or (declared[1] if declared else ",")]
    _, heading, separator, padded = max(map(fit, separators), key=lambda found: found[0])
    if not heading.headers:
        other_row = Answer("Name the row of the headers", "header_row", blank="ROW")
        raise refusal(f"{file.name} has nothing in row {heading.row or 1}.", other_row, kind=kind)
    saved = {"header_row": heading.row, "skipped": heading.skipped, "separator": separator, "padded": padded}
    return replace(table, headers=heading.headers, above=heading.above, **saved)  # type: ignore[arg-type]


def _stops_in_a_cell(last_column: list[str]) -> bool:
    """Whether the last cell is a time without its clock, or a number much shorter than very many above it."""
    *above, last = last_column
    if not re.match(r"-?\d", last):
        return False
    timeless = all(":" in cell for cell in above) and ":" not in last and len(above) > 1
    return timeless or (len(above) > 50 and len(last) < min(map(len, above)) - 2)


def _reader(stream: io.StringIO, separator: str, padded: bool) -> Iterator[list[str]]:
    return csv.reader(stream, delimiter=separator, skipinitialspace=padded)


def _line_start(data: bytes, position: int) -> int:
    return max(data.rfind(b"\n", 0, position), data.rfind(b"\r", 0, position)) + 1
