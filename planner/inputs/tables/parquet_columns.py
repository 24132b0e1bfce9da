"""A Parquet schema as plain columns: structs are flattened, geometries become degrees, and INT96 times are UTC."""

import json
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from planner.inputs.read_options import Kind
from planner.inputs.values.areas import whole_texts
from planner.inputs.values.projection import System, in_degrees, named_system
from planner.inputs.values.shapes import (
    GEOARROW_DEPTHS,
    are_lines,
    centres,
    from_geoarrow,
    from_wkb,
    geoarrow_points,
    path_texts,
    wkb_centres,
)
from planner.inputs.values.text import Column

_ROWS_SEEN = 8
_ENCODINGS = ("wkb", "point", *GEOARROW_DEPTHS)


@dataclass(frozen=True)
class Geometry:
    """`lines` says that the shapes are paths, and not places. `whole` says that none is cut down to its centre."""

    encoding: str
    system: System = ""
    lines: bool = False
    whole: bool = False

    def read(self, cells: Column) -> Column:
        if self.lines:
            return pa.array(path_texts(self._shapes(cells), self.system), pa.string())
        if self.whole and self.encoding != "point":
            return pa.array(whole_texts(self._shapes(cells), self.system), pa.string())
        if self.encoding in ("wkb", "point"):
            x, y = wkb_centres(cells) if self.encoding == "wkb" else geoarrow_points(cells)
        else:
            x, y = centres(self._shapes(cells))
        return pa.StructArray.from_arrays(in_degrees(x, y, self.system), ["x", "y"])

    def _shapes(self, cells: Column) -> Any:
        return from_wkb(cells) if self.encoding == "wkb" else from_geoarrow(cells, self.encoding)


@dataclass(frozen=True)
class Stored:
    """Where a header's cells are. `path` leads through structs, and `repeat` tells apart columns of one name."""

    path: tuple[str, ...]
    repeat: int = 0
    utc: bool = False
    geometry: Geometry | None = None

    @property
    def name(self) -> str:
        return ".".join(self.path)

    def read(self, batch: Any) -> Column:
        cells = batch.column(batch.schema.get_all_field_indices(self.path[0])[self.repeat])
        for name in self.path[1:]:
            cells = pc.struct_field(cells, cells.type.get_all_field_indices(name)[:1])
        if self.geometry:
            return self.geometry.read(cells)
        if self.utc and pa.types.is_timestamp(cells.type):
            return cells.cast(pa.timestamp(cells.type.unit, "UTC"))
        if pa.types.is_list(cells.type) and pa.types.is_dictionary(cells.type.value_type):  # slow to spell out
            return cells.cast(pa.list_(cells.type.value_type.value_type))
        if pa.types.is_string_view(cells.type) or pa.types.is_binary_view(cells.type):  # few functions take these
            return cells.cast(pa.string() if pa.types.is_string_view(cells.type) else pa.binary())
        return cells


def stored_columns(parquet: Any, kind: Kind) -> dict[str, Stored]:
    """By header."""
    leaves = {leaf.path: leaf for leaf in map(parquet.schema.column, range(len(parquet.schema)))}
    metadata = parquet.metadata.metadata or {}
    described = json.loads(metadata.get(b"geo", b"{}")).get("columns", {})
    columns: dict[str, Stored] = {}
    seen: Counter[str] = Counter()
    for place, field in enumerate(parquet.schema_arrow, 1):
        if field.name.startswith("__index_level_"):
            continue
        geometry = _geometry(field, described.get(field.name), leaves.get(field.name), metadata)
        if geometry and kind == "places":
            geometry = replace(geometry, whole=True)
        elif geometry and kind == "trajectories":
            geometry = replace(geometry, lines=_holds_lines(parquet, field.name, geometry.encoding))
        for path in [(field.name,)] if geometry else _paths(field):
            column = Stored(path, seen[field.name])
            utc = column.name in leaves and leaves[column.name].physical_type == "INT96"
            header = f"{column.name} ({place})" if column.name in columns else column.name
            columns[header] = replace(column, utc=utc, geometry=geometry)
        seen[field.name] += 1
    return columns


def _paths(field: Any) -> Iterator[tuple[str, ...]]:
    if pa.types.is_struct(field.type):
        yield from ((field.name, *path) for child in field.type for path in _paths(child))
    else:
        yield (field.name,)


def _geometry(field: Any, described: Any, leaf: Any, metadata: Mapping[bytes, bytes]) -> Geometry | None:
    """As GeoParquet's metadata says, or Parquet's own geometry types, or GeoArrow's mark on the field."""
    logical = json.loads(leaf.logical_type.to_json(), strict=False) if leaf and _is_spatial(leaf) else None
    marks = field.metadata or {}
    extension = getattr(field.type, "extension_name", None) or marks.get(b"ARROW:extension:name", b"").decode()
    if described:
        encoding, crs = described.get("encoding", "wkb").lower(), described.get("crs")
    elif logical:
        encoding, crs = "wkb", logical.get("crs")
        if isinstance(crs, str) and crs.startswith("projjson:"):
            crs = metadata.get(crs.removeprefix("projjson:").encode(), b"unknown").decode()
    elif extension.startswith("geoarrow."):
        encoding = extension.removeprefix("geoarrow.")
        crs = json.loads(marks.get(b"ARROW:extension:metadata") or b"{}").get("crs")
    else:
        axes = [child.name for child in field.type] if pa.types.is_struct(field.type) else []
        return Geometry("point") if axes in (["x", "y"], ["x", "y", "z"]) else None
    return Geometry(encoding, _system(crs)) if encoding in _ENCODINGS else None


def _holds_lines(parquet: Any, name: str, encoding: str) -> bool:
    """A file need not list its kinds of shape, so its first rows are looked at."""
    if encoding != "wkb":
        return encoding.endswith("linestring")
    groups = range(min(parquet.num_row_groups, 1))
    first = next(parquet.iter_batches(_ROWS_SEEN, groups, [name], use_threads=False), None)
    return first is not None and bool(are_lines(from_wkb(first.column(0))).any())


def _is_spatial(leaf: Any) -> bool:
    return str(leaf.logical_type).startswith(("Geometry", "Geography"))


def _system(crs: Any) -> System:
    if not isinstance(crs, dict):
        return named_system(crs or "")
    code = crs.get("id", {})
    if code.get("authority") in ("EPSG", "OGC", "ESRI"):
        return named_system(f"{code['authority']}:{code['code']}")
    return json.dumps(crs, ensure_ascii=False)
