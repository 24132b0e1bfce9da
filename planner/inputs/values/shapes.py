"""Geometries in any encoding, and the one position that stands for each. shapely is loaded on first use."""

from itertools import pairwise
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from planner.inputs.values.projection import System, in_degrees
from planner.inputs.values.text import Column, flags, floats, stored
from planner.model.arrays import Bools, Floats

Shapes = Any  # a numpy array of shapely geometries, with None where there is none

GEOARROW_DEPTHS = {"linestring": 1, "multipoint": 1, "polygon": 2, "multilinestring": 2, "multipolygon": 3}
_POINT, _COLLECTION = 0, 7
_LINES = (1, 5)
_PLAIN_POINT = np.dtype([("start", "S5"), ("x", "<f8"), ("y", "<f8")])


def from_wkb(column: Column) -> Shapes:
    import shapely

    return shapely.from_wkb(stored(column).to_numpy(zero_copy_only=False), on_invalid="ignore")


def wkb_centres(column: Column) -> tuple[Floats, Floats]:
    """Plain points are read in place: a feed may hold billions, and an object for each takes 12 times as long."""
    column = stored(column).cast(pa.binary())
    is_plain = pc.and_(pc.equal(pc.binary_length(column), 21), pc.starts_with(column, b"\1\1\0\0\0"))
    plain = flags(pc.fill_null(is_plain, False))
    x, y = np.empty((2, len(column)))
    if plain.any():
        packed = column.filter(plain).cast(pa.binary(21))
        found = np.frombuffer(packed.buffers()[1], _PLAIN_POINT, len(packed))
        x[plain], y[plain] = found["x"], found["y"]
    if not plain.all():
        x[~plain], y[~plain] = centres(from_wkb(column.filter(~plain)))
    return x, y


@np.errstate(all="ignore")
def from_text(texts: Column) -> Shapes:
    """From WKT, with or without `SRID=2263;` before it, or from WKB in hexadecimal, as PostGIS exports them."""
    import shapely

    srid, body = pc.extract_regex(texts, r"(?is)^(?:srid=(?P<srid>\d{1,6});)?(?P<body>.*)$").flatten()
    hexadecimal, body = flags(pc.starts_with(body, "0")), body.to_numpy(zero_copy_only=False)
    shapes = np.empty(len(body), dtype=object)
    shapes[hexadecimal] = shapely.from_wkb(body[hexadecimal], on_invalid="ignore")
    shapes[~hexadecimal] = shapely.from_wkt(body[~hexadecimal], on_invalid="ignore")
    written = pc.utf8_lpad(srid, 1, "0").cast(pa.int32()).to_numpy()
    return shapely.set_srid(shapes, np.maximum(written, shapely.get_srid(shapes)))


def geoarrow_points(column: Column) -> tuple[Floats, Floats]:
    """From separate x and y, or from a list of the two."""
    column = stored(column)
    if pa.types.is_struct(column.type):
        return floats(pc.struct_field(column, "x")), floats(pc.struct_field(column, "y"))
    pairs = pc.list_slice(column, 0, 2, return_fixed_size_list=True)
    return floats(pc.list_element(pairs, 0)), floats(pc.list_element(pairs, 1))


def from_geoarrow(column: Column, encoding: str) -> Shapes:
    """Lines, polygons and their multiples, which are lists of lists of points.

    They are built one by one, since shapely's `from_ragged_array` ends the process on a polygon with no rings.
    """
    column, levels = stored(column), []
    for _ in range(GEOARROW_DEPTHS[encoding]):
        lengths = pc.fill_null(pc.list_value_length(column), 0).to_numpy()
        levels.append([0, *np.cumsum(lengths).tolist()])
        column = column.flatten()
    nested = np.column_stack(geoarrow_points(column)).tolist()
    for offsets in reversed(levels):
        nested = [nested[start:stop] for start, stop in pairwise(offsets)]
    return np.fromiter((from_geojson({"type": encoding, "coordinates": each}) for each in nested), dtype=object)


def from_geojson(geometry: dict[str, Any]) -> Any:
    """None for one that is missing or faulty, whose row is then dropped and counted."""
    import shapely

    try:
        if geometry["type"] == "GeometryCollection":
            return shapely.GeometryCollection([part for part in map(from_geojson, geometry["geometries"]) if part])
        places = _numbers(geometry["coordinates"])
        if geometry["type"] == "Point":
            return shapely.points(places[0], places[1])
        if geometry["type"] == "LineString" and len(places) == 1:
            return shapely.points(places[0])
        return shapely.geometry.shape({"type": geometry["type"], "coordinates": places})
    except (shapely.errors.ShapelyError, TypeError, ValueError, LookupError):
        return None


def _numbers(places: list[Any]) -> list[Any]:
    """Heights are left off."""
    if places and isinstance(places[0], list):
        return [_numbers(inner) for inner in places]
    return [np.nan if value is None else float(value) for value in places[:2]]


@np.errstate(all="ignore")
def centres(shapes: Shapes) -> tuple[Floats, Floats]:
    """Each shape's centroid, NaN where it has none. One that carries the code of its system comes in degrees."""
    import shapely

    shapes, codes = shapes.copy(), shapely.get_srid(shapes)
    for at in np.flatnonzero(shapely.get_type_id(shapes) == _COLLECTION):
        # A pin drawn together with a shape, such as the area that sees it, is the place itself.
        pins = [part for part in shapes[at].geoms if part.geom_type == "Point"]
        shapes[at] = pins[0] if len(pins) == 1 else shapes[at]
    wide = shapely.get_type_id(shapes) != _POINT
    shapes[wide] = shapely.centroid(shapes[wide])
    x, y = shapely.bounds(shapes).T[:2].copy()
    for code in np.setdiff1d(codes, [0, -1, 4326]):
        coded = codes == code
        x[coded], y[coded] = in_degrees(x[coded], y[coded], f"EPSG:{code}")
    return x, y


def are_lines(shapes: Shapes) -> Bools:
    import shapely

    return np.isin(shapely.get_type_id(shapes), _LINES)


def count_wide(shapes: Shapes) -> int:
    """How many are more than one position."""
    import shapely

    return int(np.count_nonzero(shapely.get_num_coordinates(shapes) > 1))


def point_texts(shapes: Shapes, system: System) -> list[str]:
    """Each centre as `[lon,lat]`, or else empty."""
    lon, lat = in_degrees(*centres(shapes), system)
    return ["" if x != x or y != y else f"[{x},{y}]" for x, y in zip(lon.tolist(), lat.tolist(), strict=True)]


def path_texts(shapes: Shapes, system: System) -> list[str]:
    """Each line as `[[lon,lat],...]`. Any other shape is its centre."""
    import shapely

    texts, lines = point_texts(shapes, system), np.flatnonzero(are_lines(shapes))
    x, y = shapely.get_coordinates(shapes[lines]).T
    lon, lat = in_degrees(x, y, system)
    places = [f"[{x},{y}]" for x, y in zip(lon.tolist(), lat.tolist(), strict=True)]
    counts = shapely.get_num_coordinates(shapes[lines])
    for at, count, end in zip(lines, counts, np.cumsum(counts), strict=True):
        texts[at] = f"[{','.join(places[end - count : end])}]"
    return texts
