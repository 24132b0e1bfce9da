"""Files of places: stores, schools, districts."""

import re
from collections.abc import Sequence

from planner.inputs.matching import coordinates
from planner.inputs.matching.matched_rows import Sheet, read_sheets, sheets_report
from planner.inputs.read_options import NO_OPTIONS, ReadOptions
from planner.inputs.report import Report
from planner.inputs.tables.source import Source
from planner.inputs.values.positions import position_faults
from planner.model.errors import InputError
from planner.model.places import Place


def read_places(
    sources: Source | Sequence[Source], options: ReadOptions = NO_OPTIONS
) -> tuple[tuple[Place, ...], Report]:
    """A file with no column of sets is one set, with the file's name."""
    sheets = [_located(sheet) for sheet in read_sheets(sources, "places", options, _complete)]
    places = tuple(place for sheet in sheets for place in _places(sheet))
    sheets[0].tally.records = len(places)
    sheets[0].tally.require_records(sheets[0].table.file.name)
    return places, sheets_report(sheets)


def _complete(sheet: Sheet) -> Sheet:
    coordinates.require_position("places", sheet.table, sheet.columns)
    return sheet


def _positions(sheet: Sheet) -> coordinates.Places:
    return coordinates.read_places(sheet.content.columns, sheet.columns).swapped(sheet.options.swap_axes)


def _located(sheet: Sheet) -> Sheet:
    coordinates.check_degrees(_positions(sheet), sheet.table.file.name, "places")
    return sheet.without(position_faults(*_positions(sheet)))


def _places(sheet: Sheet) -> list[Place]:
    lat, lon = _positions(sheet)
    sheet.tally.cover(lat=lat, lon=lon)
    sets = sheet.texts("set")
    if "set" in sheet:
        sheet.refuse(sets == "", "there is no set", "Name the set that the place belongs to, as in stores.")
    own_name = re.sub(r"[|&:=]", " ", sheet.table.file.stem)
    places = []
    for row, name_of_set, *fields in zip(
        sheet.rows, sets, lat.tolist(), lon.tolist(), sheet.texts("name"), strict=True
    ):
        try:
            places.append(Place(name_of_set or own_name, *fields))
        except InputError as error:
            sheet.fail([row], error)
    return places
