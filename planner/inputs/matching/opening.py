"""The one table reader: a file's first bytes, not its name, say what it is."""

from collections.abc import Sequence
from dataclasses import replace

from planner.inputs.matching.columns import recogniser
from planner.inputs.read_options import ALL_SHEETS, Kind, ReadOptions
from planner.inputs.tables import limits
from planner.inputs.tables.delimited import HEAD_BYTES, open_text
from planner.inputs.tables.documents import open_json
from planner.inputs.tables.encoding import find_encoding
from planner.inputs.tables.kml import KML_ROOTS, open_kml
from planner.inputs.tables.markup import open_gpx, read_markup
from planner.inputs.tables.parquet import ParquetTable, open_parquet
from planner.inputs.tables.partitions import with_partitions
from planner.inputs.tables.records import NoPlaces
from planner.inputs.tables.shapefile import SHAPEFILE_MARK, open_shapefile
from planner.inputs.tables.source import FORMS, Archive, File, Source, find_files
from planner.inputs.tables.table import Table
from planner.inputs.tables.workbook import open_workbook
from planner.model.errors import InputError

FEW_MEMBERS = 10
_AS_CSV = "Remove the columns that are not needed, or give the table as plain CSV."


@limits.within_memory()
def open_tables(
    sources: Source | Sequence[Source], kind: Kind, options: ReadOptions, limited: bool = True
) -> list[Table]:
    """The `sheet` setting also picks one file of an archive, by its name or a part of it."""
    files = find_files(sources, limited)
    members = tuple(file.path for file in files if isinstance(file.source, Archive))
    if options.sheet and (picked := [path for path in members if options.sheet.casefold() in path.casefold()]):
        picked = [options.sheet] if options.sheet in members else picked
        files = [file for file in files if file.path in picked or not isinstance(file.source, Archive)]
        options = replace(options, sheet=None)
    tables = _open_each(files, kind, options)
    if limited:
        _check_parquet([table for table in tables if isinstance(table, ParquetTable)], kind)
    if 1 < len(members) <= FEW_MEMBERS:
        tables = [replace(table, sheets=table.sheets or members) for table in tables]
    return [with_partitions(table, recogniser(kind, options)) for table in tables]


def _open_each(files: Sequence[File], kind: Kind, options: ReadOptions) -> list[Table]:
    tables, empty = list[Table](), []
    for file in files:
        try:
            tables += _open_file(file, kind, options)
        except NoPlaces as error:
            if not isinstance(file.source, Archive):
                raise
            empty.append(error)
    if not tables:
        raise empty[0]
    return tables


def _check_parquet(tables: Sequence[ParquetTable], kind: Kind) -> None:
    """Its rows are declared, not counted as lines. Only trajectories are read some columns at a time."""
    groups = [(rows, size, len(table.headers)) for table in tables for rows, size in table.groups]
    stored = sum(table.file.stored for table in tables)
    if sum(rows for rows, _, _ in groups) > limits.MOST_ROWS:
        limits.refuse("The data", limits.MOST_ROWS, "rows")
    if sum(size for _, size, _ in groups) > limits.MOST_BYTES:
        limits.refuse("The data, unpacked,", limits.MOST_BYTES, "bytes")
    if kind == "trajectories":
        limits.check_values("The data", sum(rows for rows, _, _ in groups), stored, limits.STREAM_IT, "rows")
    else:
        limits.check_values("The data", sum(rows * width for rows, _, width in groups), stored, _AS_CSV, "cells")


def _open_file(file: File, kind: Kind, options: ReadOptions) -> Sequence[Table]:
    head = file.head(HEAD_BYTES)
    if head.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return open_workbook(file, kind, options, recogniser(kind, options))
    return [_open_table(file, head, kind, replace(options, sheet=None) if options.sheet == ALL_SHEETS else options)]


def _open_table(file: File, head: bytes, kind: Kind, options: ReadOptions) -> Table:
    recognise = recogniser(kind, options)
    if head.startswith(b"PAR1"):
        return open_parquet(file, kind)
    if head.startswith(SHAPEFILE_MARK):
        return open_shapefile(file, kind, options)
    if head.startswith(b"SQLite format 3"):
        raise InputError(f"{file.name} is a GeoPackage or another database. Export the layer as GeoJSON or CSV.")
    encoding, warnings = find_encoding(head, options.encoding, file.name)
    start = "".join(head[:400].decode(encoding, "ignore").replace("\ufeff", "").split()).lower()
    if start.startswith(('{"', "[{", "[]", "{}")):
        return open_json(file, encoding, kind, recognise, warnings, options.sheet)
    if start.startswith(("<?xml", "<gpx", "<!", "<html", "<kml", "<document", "<ogr")):
        return _open_markup(file, kind, options)
    return open_text(file, head, kind, options, recognise, encoding, warnings)


def _open_markup(file: File, kind: Kind, options: ReadOptions) -> Table:
    root = read_markup(file)
    if root.tag in KML_ROOTS:
        return open_kml(file, root, kind, options)
    if root.tag == "gpx":
        return open_gpx(file, root, kind)
    raise InputError(f"{file.name} is XML or HTML, but not KML or GPX. Give a {FORMS} file.")
