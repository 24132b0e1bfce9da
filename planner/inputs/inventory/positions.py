"""Where each face of a billboards file stands, and what becomes of those that do not say."""

from dataclasses import replace
from typing import Literal

import numpy as np
import pyarrow as pa

from planner.geography.whereabouts import MARKET_HEADER
from planner.inputs.description import field_label
from planner.inputs.inventory import figures, traffic
from planner.inputs.matching.coordinates import Places, check_degrees, read_places, require_position
from planner.inputs.matching.sheet import Sheet
from planner.inputs.matching.strays import FAR_POSITION, MEND, is_slip, mended, stray_panels
from planner.inputs.report import Tally, choosing_column
from planner.inputs.tables.source import Archive
from planner.inputs.values.positions import position_faults
from planner.model.arrays import Bools
from planner.model.doubts import Answer, Refusal

# Which faces with no position are kept. Movements can use none. The `counted` have impressions or a traffic count,
# and `all` adds those of a sheet that has no positions at all.
Unplaced = Literal["none", "counted", "all"]
# Keys that no header can have, since headers are trimmed.
LAT, LON = " lat", " lon"
_FIELDS = {"lat", "lon", "point", "path"}


def require_positions(sheet: Sheet, unplaced: Unplaced) -> None:
    """A sheet without them must have figures, or ids and prices, or any table would pass for faces."""
    has_figures = any(figures.figure_header(sheet, header) for header in sheet.table.headers)
    has_figures |= bool({"impressions", *traffic.COUNTS} & set(sheet.columns))
    is_a_list = unplaced == "all" and "billboard_id" in sheet and bool({"rate", "cpm", "format"} & set(sheet.columns))
    is_a_list &= not isinstance(sheet.table.file.source, Archive)
    if unplaced == "none" or _FIELDS & set(sheet.columns) or not (has_figures or is_a_list):
        require_position("billboards", sheet.table, sheet.columns)


def placed(sheet: Sheet, unplaced: Unplaced) -> Sheet:
    """With the columns LAT and LON, and without the rows whose position is lacking, or far from all the others."""
    continued = sheet.marked("merged", sheet.columns.get("billboard_id", "?"))
    sheet = sheet.without_doubtful({"id is merged with the one above": continued}, lambda _: ())
    if not _FIELDS & set(sheet.columns):
        axes = (
            choosing_column(f"Name the column of {field_label(axis).lower()}s", axis, sheet.unmatched)
            for axis in ("lat", "lon")
        )
        sheet.doubt("No positions were found, so these faces are not on the map.", "", None, *axes)
        return _at(sheet, Places(*np.full((2, len(sheet)), np.nan)))
    places = _stated(sheet)
    strays = {} if sheet.options.keep_strays else stray_panels(places)
    if FAR_POSITION in strays:
        strays[FAR_POSITION] &= ~_in_markets_of_their_own(sheet, strays[FAR_POSITION])
    faults = strays | position_faults(*places)
    lacking = np.isnan(places.lat + places.lon) | (places.lat == 0) & (places.lon == 0)
    if unplaced != "none" and lacking.any() and (kept := lacking & _is_counted(sheet)).any():
        sheet.doubt(f"On sale but not on the map, as the position is missing ({sheet.where(kept)}).", "", kept)
        faults = {cause: rows & ~kept for cause, rows in faults.items()}
        places = Places(*np.where(kept, np.nan, places))

    def answers(cause: str) -> list[Answer]:
        return [MEND] if is_slip(cause) else [Answer("Keep them", "keep_strays")] if cause in strays else []

    return _at(sheet, places).without_doubtful(faults, answers)


def _stated(sheet: Sheet) -> Places:
    places = read_places(sheet.content.columns, sheet.columns).swapped(sheet.options.swap_axes)
    try:
        check_degrees(places, sheet.table.file.name, "billboards")
    except Refusal as asked:
        sheet.tally.ask(*asked.doubts)
        places = places.swapped()
    return mended(places) if sheet.options.mend_positions else places


def _at(sheet: Sheet, places: Places) -> Sheet:
    cells = {**sheet.content.columns, LAT: pa.array(places.lat), LON: pa.array(places.lon)}
    return replace(sheet, content=replace(sheet.content, columns=cells))


def _is_counted(sheet: Sheet) -> Bools:
    """A row with no id and no position may be a total, however it is labelled."""
    quiet = figures.with_figures(replace(sheet, tally=Tally(patient=True), held_back=set()))
    has_figure = (figures.amounts(quiet, "impressions") > 0) | traffic.has_count(quiet)
    return has_figure & ~sheet.blank("billboard_id") & ("cost" not in sheet)


def _in_markets_of_their_own(sheet: Sheet, far: Bools) -> Bools:
    """A small market may lie far from all the others, and its faces are then no strays."""
    if not (header := sheet.columns.get("market") or next(filter(MARKET_HEADER.fullmatch, sheet.unmatched), None)):
        return np.zeros(len(sheet), dtype=bool)
    names = sheet.under(header).to_numpy(zero_copy_only=False)
    return np.asarray(~np.isin(names, ["", *set(names[~far])]))
