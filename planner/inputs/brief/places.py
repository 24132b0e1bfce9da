"""Files of places: stores, schools, districts."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from planner.inputs.matching import coordinates
from planner.inputs.matching.appearance import KEPT, doubt_cells, unseen_rows
from planner.inputs.matching.columns import named_columns
from planner.inputs.matching.header_words import squashed
from planner.inputs.matching.matched_rows import read_sheets, sheets_report
from planner.inputs.matching.sheet import Sheet
from planner.inputs.matching.strays import MEND, is_slip, mended, stray_panels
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
    """A file with no column `set` is a set, with the file's name. Polygons are kept as areas.

    A column such as `type` names further sets, and a place is then in both.
    """
    sheets = read_sheets(sources, "places", options, with_position)
    tally, places = sheets[0].tally, list[Place]()
    for sheet in sheets:
        in_each_set = _places(sheet)
        tally.records += len(in_each_set)
        places += [place for copies in in_each_set for place in copies]
    tally.require_records(sheets[0].table.file.name)
    return tuple(places), sheets_report(sheets, sets=dict(Counter(place.set for place in places)))


def with_position(sheet: Sheet) -> Sheet:
    coordinates.require_position("places", sheet.table, sheet.columns)
    return sheet


def located(whole: Sheet) -> tuple[Sheet, coordinates.Places, Texts]:
    """The rows that have a position, with those, and with their outlines or empty text."""
    positions, outlines = _positions(whole)
    coordinates.check_degrees(positions, whole.table.file.name, "places")
    if whole.options.mend_positions:
        positions = mended(positions)
    valid, slips = (
        positions.is_valid(),
        {cause: rows for cause, rows in stray_panels(positions).items() if is_slip(cause)},
    )
    for cause, slipped in slips.items():
        if (rows := slipped & (outlines == "")).any():
            whole.doubt(f"A rule will miss places whose {cause} ({whole.where(rows)}).", "", rows, MEND)
    unseen_rows(whole, KEPT)
    doubt_cells(whole)
    sheet = whole.without_doubtful(position_faults(*positions), lambda _: ())
    lat, lon = positions.valid()
    sheet.tally.cover(lat=lat, lon=lon)
    return sheet, positions.valid(), outlines[valid]


def _places(whole: Sheet) -> list[list[Place]]:
    """For each row that has a position, its place in each of its sets."""
    sheet, (lat, lon), outlines = located(whole)
    sets, own_name = _spelled_alike(sheet.texts("set")), re.sub(r"[|&:=]", " ", sheet.table.file.stem)
    if names_its_sets := _names_its_sets(sheet):
        sheet.refuse(sets == "", "there is no set", "Name the set that the place belongs to, as in stores.")
    places = []
    for row, name_of_set, *fields in zip(
        sheet.rows, sets, lat.tolist(), lon.tolist(), sheet.texts("name"), outlines, strict=True
    ):
        names = (
            [name_of_set]
            if names_its_sets or name_of_set.casefold() == own_name.casefold()
            else [name_of_set, own_name]
        )
        try:
            places.append([Place(name, *fields) for name in names if name])
        except InputError as error:
            sheet.fail([row], error)
    return places


def _names_its_sets(sheet: Sheet) -> bool:
    """Whether a column is there to name the sets, and is not some type or group that the places happen to have."""
    if "set" not in sheet:
        return False
    return "set" in named_columns("places", sheet.options) or "set" in squashed(sheet.columns["set"])


def _spelled_alike(names: Texts) -> Texts:
    """`Schools` and `schools.` get their commonest spelling, or a rule would miss some of the set."""
    commonest: dict[str, str] = {}
    spelling = {}
    for name, _ in Counter(names).most_common():
        spelling[name] = commonest.setdefault(unicodedata.normalize("NFKC", name).casefold().strip(" .,;"), name)
    return np.array([spelling[name] for name in names], dtype=object)


def _positions(sheet: Sheet) -> tuple[coordinates.Places, Texts]:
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
