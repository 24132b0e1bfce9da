"""The one table reader: a file's first bytes, not its name, say what it is."""

from collections.abc import Sequence
from dataclasses import replace

from planner.inputs.matching.columns import recogniser
from planner.inputs.read_options import Kind, ReadOptions
from planner.inputs.tables import limits
from planner.inputs.tables.delimited import HEAD_BYTES, open_text
from planner.inputs.tables.documents import open_gpx, open_json
from planner.inputs.tables.encoding import find_encoding
from planner.inputs.tables.parquet import ParquetTable, open_parquet
from planner.inputs.tables.source import Archive, File, Source, find_files
from planner.inputs.tables.table import Table
from planner.inputs.tables.workbook import open_workbook

FEW_MEMBERS = 10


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
    tables = [_open_table(file, kind, options) for file in files]
    stored = [group for table in tables if isinstance(table, ParquetTable) for group in table.groups]
    if limited and sum(rows for rows, _ in stored) > limits.MOST_ROWS:
        limits.refuse("The data", limits.MOST_ROWS, "rows")
    if limited and sum(size for _, size in stored) > limits.MOST_BYTES:
        limits.refuse("The data, unpacked,", limits.MOST_BYTES, "bytes")
    if 1 < len(members) <= FEW_MEMBERS:
        tables = [replace(table, sheets=table.sheets or members) for table in tables]
    return tables


def _open_table(file: File, kind: Kind, options: ReadOptions) -> Table:
    head, recognise = file.head(HEAD_BYTES), recogniser(kind, options)
    if head.startswith(b"PAR1"):
        return open_parquet(file)
    if head.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return open_workbook(file, kind, options, recognise)
    encoding, warnings = find_encoding(head, options.encoding, file.name)
    start = "".join(head[:400].decode(encoding, "ignore").replace("\ufeff", "").split()).lower()
    if start.startswith(('{"', "[{", "[]", "{}")):
        return open_json(file, encoding, kind, warnings)
    if start.startswith(("<?xml", "<gpx", "<!", "<html", "<kml")):
        return open_gpx(file, kind)
    return open_text(file, head, kind, options, recognise, encoding, warnings)
