"""Files of places: stores, schools, districts."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from planner.inputs.matching import coordinates
from planner.inputs.matching.matched_rows import Sheet, read_sheets, sheets_report
from planner.inputs.read_options import NO_OPTIONS, ReadOptions
from planner.inputs.report import Report
from planner.inputs.tables.source import Source
from planner.inputs.values.areas import areas_of, shapes_in_degrees, wkt
from planner.inputs.values.positions import SHAPE, position_faults
from planner.inputs.values.shapes import Shapes, centres, from_text, from_wkb
from planner.inputs.values.text import is_opaque, matching, trimmed
from planner.model.arrays import Texts
from planner.model.errors import InputError
from planner.model.places import Place

_SHAPE_OR_LINE = rf"{SHAPE}|^(srid=\d+;)?\s*(multi)?linestring"


def read_places(
    sources: Source | Sequence[Source], options: ReadOptions = NO_OPTIONS
) -> tuple[tuple[Place, ...], Report]:
    """A file with no column of sets is one set, with the file's name. Polygons are kept as areas."""
    sheets = read_sheets(sources, "places", options, _complete)
    places = tuple(place for sheet in sheets for place in _places(sheet))
    sheets[0].tally.records = len(places)
    sheets[0].tally.require_records(sheets[0].table.file.name)
    return places, sheets_report(sheets)


def _complete(sheet: Sheet) -> Sheet:
    coordinates.require_position("places", sheet.table, sheet.columns)
    return sheet


def _places(listed: Sheet) -> list[Place]:
    positions, outlines = _located(listed)
    coordinates.check_degrees(positions, listed.table.file.name, "places")
    sheet, kept = listed.without(position_faults(*positions)), positions.is_valid()
    lat, lon = positions.valid()
    sheet.tally.cover(lat=lat, lon=lon)
    sets = _spelled_alike(sheet.texts("set"))
    if "set" in sheet:
        sheet.refuse(sets == "", "there is no set", "Name the set that the place belongs to, as in stores.")
    own_name = re.sub(r"[|&:=]", " ", sheet.table.file.stem)
    places = []
    for row, name_of_set, *fields in zip(
        sheet.rows, sets, lat.tolist(), lon.tolist(), sheet.texts("name"), outlines[kept], strict=True
    ):
        try:
            places.append(Place(name_of_set or own_name, *fields))
        except InputError as error:
            sheet.fail([row], error)
    return places


def _spelled_alike(names: Texts) -> Texts:
    """`Schools` and `schools.` get their commonest spelling, or a rule would miss some of the set."""
    commonest: dict[str, str] = {}
    spelling = {}
    for name, _ in Counter(names).most_common():
        spelling[name] = commonest.setdefault(unicodedata.normalize("NFKC", name).casefold().strip(" .,;"), name)
    return np.array([spelling[name] for name in names], dtype=object)


def _located(sheet: Sheet) -> tuple[coordinates.Places, Texts]:
    """Each row's position, and its outline or empty text. An area's position is a point inside it."""
    lat, lon = map(np.array, coordinates.read_places(sheet.content.columns, sheet.columns))
    positions = coordinates.Places(lat, lon).swapped(sheet.options.swap_axes)
    outlines = np.full(len(sheet), "", dtype=object)
    if (shapes := _shapes(sheet)) is None:
        return positions, outlines
    import shapely  # slow to import, and most places are points

    if sheet.options.swap_axes:
        shapes = shapely.transform(shapes, np.fliplr)
    areas = areas_of(shapes)
    is_area = ~shapely.is_missing(areas)
    outlines[is_area] = wkt(areas[is_area])
    positions.lon[is_area], positions.lat[is_area] = centres(shapely.point_on_surface(areas[is_area]))
    west, south, east, north = shapely.bounds(areas).T
    off_the_map = (np.maximum(-west, east) > 180) | (np.maximum(-south, north) > 90)
    positions.lat[off_the_map & positions.is_valid()] = np.inf  # so that it is dropped as out of range

    if (thin := ~is_area & (shapely.get_num_coordinates(shapes) > 1)).any():
        positions.lon[thin], positions.lat[thin] = centres(shapes[thin])
        sheet.tally.warn(
            f"A line or a group of points is taken as one point, at its centre ({sheet.where(thin)}). "
            "Draw it as an area, or give each point a row."
        )
    return positions, outlines


def _shapes(sheet: Sheet) -> Shapes | None:
    """In degrees, from the column of positions, or from another beside `lat` and `lon`."""
    for header in [sheet.columns["point"]] if "point" in sheet else sheet.unmatched:
        cells = sheet.content.columns[header]
        if "point" in sheet and is_opaque(cells.type) and not pa.types.is_nested(cells.type):
            return shapes_in_degrees(from_wkb(cells))
        if (written := matching(trimmed(cells), _SHAPE_OR_LINE)).any():
            shapes = np.full(len(sheet), None)
            shapes[written] = shapes_in_degrees(from_text(trimmed(cells).filter(written)))
            broken = written & np.array([shape is None for shape in shapes])
            if "point" in sheet or not broken.any():  # a row with no position is dropped and counted
                return shapes
            if (broken & matching(trimmed(cells), r"\(")).any():  # hexadecimal text may be only an id
                sheet.fail(sheet.rows[broken], f"the shape under '{header}' is unreadable. Correct it, or empty it.")
    return None
