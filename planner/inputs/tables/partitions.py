"""Hive partitions: the folders `date=2025-03-14/city=NYC/` are columns of every row of the files inside."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from pathlib import PurePosixPath
from urllib.parse import unquote

import pyarrow as pa

from planner.inputs.tables.heading import Recognise, adds_a_field
from planner.inputs.tables.table import Batch, Span, Table

_FOLDER = re.compile(r"([^\W\d][\w .%-]*)=(.*)")
_DATE = re.compile(r"(?:19|20)\d\d(-?)[01]\d\1[0-3]\d")
_DATE_KEY = re.compile(r"(?i)(.*_)?(d|dt|ds|day|date)")
_NO_VALUE = "__HIVE_DEFAULT_PARTITION__"


@dataclass(frozen=True, kw_only=True)
class PartitionTable(Table):
    inner: Table
    values: Mapping[str, str]

    def batches(self, wanted: Sequence[str], span: Span | None = None) -> Iterator[Batch]:
        own = [header for header in wanted if header not in self.values] or self.inner.headers[:1]
        return (self._filled(batch, wanted) for batch in self.inner.batches(own, span))

    def sample(self) -> Batch:
        return self._filled(self.inner.sample(), self.headers)

    def spans(self, size_bytes: int) -> list[Span | None]:
        return self.inner.spans(size_bytes)

    def _filled(self, batch: Batch, wanted: Sequence[str]) -> Batch:
        added = {key: pa.repeat(value, len(batch.rows)) for key, value in self.values.items() if key in wanted}
        return replace(batch, columns={**batch.columns, **added})


def with_partitions(table: Table, recognise: Recognise) -> Table:
    """What the file itself has a column for is taken from there: a folder's date is often only that of delivery."""
    own = {header.casefold() for header in table.headers}
    values = {
        key: value
        for key, value in _with_date(_folder_values(table.file.path)).items()
        if key.casefold() not in own and (adds_a_field(key, table.headers, recognise) or not recognise([key]))
    }
    if not values:
        return table
    facts = {each.name: getattr(table, each.name) for each in fields(Table)}
    return PartitionTable(**facts | {"headers": (*table.headers, *values)}, inner=table, values=values)


def _folder_values(path: str) -> dict[str, str]:
    """Of the unbroken run of such folders nearest to the file."""
    values: dict[str, str] = {}
    for folder in PurePosixPath(path).parent.parts:
        if match := _FOLDER.fullmatch(folder.encode(errors="replace").decode()):
            values[unquote(match[1])] = "" if match[2] == _NO_VALUE else unquote(match[2])
        else:
            values.clear()
    return values


def _with_date(values: dict[str, str]) -> dict[str, str]:
    """`dt=20250314` and `year=2025/month=3/day=14` are both the column `date`."""
    keys = {key.casefold(): key for key in values}
    if {"year", "month", "day"} <= set(keys):
        year, month, day = (values.pop(keys[part]) for part in ("year", "month", "day"))
        return {"date": f"{year}-{month:0>2}-{day:0>2}", **values}
    dated = [key for key, value in values.items() if _DATE_KEY.fullmatch(key) and _DATE.fullmatch(value)]
    if len(dated) == 1 and "date" not in keys:
        values["date"] = values.pop(dated[0])
    return values
