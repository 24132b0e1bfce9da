"""Shapefiles, through GDAL. It is given a copy in memory under fixed names, so it sees no other file."""

import io
import zipfile

import pyarrow as pa

from planner.inputs.read_options import Kind, ReadOptions
from planner.inputs.tables import limits
from planner.inputs.tables.apart import read_apart
from planner.inputs.tables.encoding import guessed_as
from planner.inputs.tables.heading import unique_headers
from planner.inputs.tables.records import Feature, NoPlaces, feature_table
from planner.inputs.tables.source import File
from planner.inputs.tables.table import HeldTable, cell_text
from planner.inputs.values.projection import named_system
from planner.inputs.values.shapes import from_wkb
from planner.model.doubts import Said
from planner.model.errors import InputError

SHAPEFILE_MARK = b"\0\0\x27\x0a"
_FAULTS = {
    "damage": "is damaged, or its .shx and .dbf files belong to another. Export the shapefile again.",
    "memory": "Export the shapefile again, or save the table as CSV.",
}
_CODE_PAGE_BYTE = 29


def open_shapefile(file: File, kind: Kind, options: ReadOptions) -> HeldTable:
    parts = {".shp": file.whole()} | {side.suffix: side.whole() for side in file.sides}
    if missing := [suffix for suffix in (".shx", ".dbf") if suffix not in parts]:
        fix = "Give the .shp, .shx, .dbf and .prj files together, or a zip of them."
        raise InputError(f"The shapefile {file.name} lacks its {' and '.join(missing)}. {fix}")
    system = named_system(parts.pop(".prj", b"").decode("utf-8-sig", "replace"))
    encoding, warnings = (options.encoding, ()) if options.encoding or ".cpg" in parts else _encoding(parts[".dbf"])
    _check_counts(file, parts[".shx"], parts[".dbf"])

    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for suffix, content in parts.items():
            archive.writestr(f"layer{suffix}", content)
    names, fields, geometries = read_apart(file, "shapefile", (packed.getvalue(), encoding), _FAULTS)
    if not geometries:
        raise NoPlaces(f"{file.name} has no shapes. Export a file that has some.")
    limits.check_cells(file.name, len(names) * len(geometries), file.stored)
    headers, shapes = unique_headers(names), from_wkb(pa.array(geometries, pa.binary()))
    features = [
        Feature(row, dict(zip(headers, map(cell_text, cells), strict=True)), shape)
        for row, (shape, *cells) in enumerate(zip(shapes, *fields, strict=True), 1)
    ]
    return feature_table(file, kind, features, system, warnings)


def _check_counts(file: File, index: bytes, table: bytes) -> None:
    """Shapes and rows are paired by their order alone, and GDAL reads a pair of files that do not match."""
    shapes, rows = (len(index) - 100) // 8, int.from_bytes(table[4:8], "little")
    start, width = (int.from_bytes(table[at : at + 2], "little") for at in (8, 10))
    if shapes != rows or len(table) < start + rows * width:
        raise InputError(f"{file.name} {_FAULTS['damage']}")


def _encoding(table: bytes) -> tuple[str | None, tuple[Said, ...]]:
    """For a shapefile with no .cpg. None leaves it to the code page that the .dbf declares."""
    rows = table[int.from_bytes(table[8:10], "little") :]
    if rows.isascii():
        return None, ()
    try:
        rows.decode()
    except UnicodeError:
        if table[_CODE_PAGE_BYTE]:
            return None, ()
        return "cp1252", (guessed_as("cp1252"),)
    return "utf-8", ()
