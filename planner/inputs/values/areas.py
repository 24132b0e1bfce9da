"""Shapes kept whole, for files of places. shapely is loaded on first use."""

import numpy as np

from planner.inputs.values.projection import System, in_degrees
from planner.inputs.values.shapes import Shapes, point_texts


@np.errstate(all="ignore")
def shapes_in_degrees(shapes: Shapes, system: System = "") -> Shapes:
    """A shape's own code outranks `system`. None for a shape with a corner that has no position."""
    import shapely

    converted, codes = np.full(len(shapes), None), shapely.get_srid(shapes)
    for code in np.unique(codes):
        members = np.flatnonzero(codes == code)
        corners, owner = shapely.get_coordinates(shapes[members], return_index=True)
        x, y = corners.T
        corners = np.column_stack(in_degrees(x, y, f"EPSG:{code}" if code > 0 else system))
        faulty = owner[~np.isfinite(corners).all(axis=1)]
        sound = np.delete(members, faulty)
        converted[sound] = shapely.set_coordinates(shapely.force_2d(shapes[sound]), corners[~np.isin(owner, faulty)])
    return converted


@np.errstate(all="ignore")
def whole_texts(shapes: Shapes, system: System) -> list[str]:
    """A point as `[lon,lat]`, and any other shape as WKT in degrees."""
    import shapely

    texts, wide = point_texts(shapes, system), np.flatnonzero(shapely.get_num_coordinates(shapes) > 1)
    for at, text in zip(wide, wkt(shapes_in_degrees(shapes[wide], system)), strict=True):
        texts[at] = text or ""
    return texts


def wkt(shapes: Shapes) -> list[str | None]:
    """With every digit."""
    import shapely

    return list(shapely.to_wkt(shapes, rounding_precision=-1))


@np.errstate(all="ignore")
def areas_of(shapes: Shapes) -> Shapes:
    """The polygons in each shape as one, or None if it has none. One that crosses itself is mended."""
    import shapely

    areas = np.full(len(shapes), None)
    for at in np.flatnonzero(shapely.get_dimensions(shapes) == 2):
        if polygons := _polygons([shapely.make_valid(each) for each in _polygons([shapes[at]])]):
            areas[at] = shapely.union_all(polygons) if len(polygons) > 1 else polygons[0]
    return areas


def _polygons(shapes: Shapes) -> list[Shapes]:
    found, waiting = [], list(shapes)
    while waiting:
        shape = waiting.pop()
        if shape.geom_type == "Polygon" and not shape.is_empty:
            found.append(shape)
        waiting += getattr(shape, "geoms", ())
    return found
