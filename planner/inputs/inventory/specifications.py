"""What a billboards file says of each panel's size, facing and chance of being seen."""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from planner.inputs.matching.header_words import squashed
from planner.inputs.matching.sheet import Sheet
from planner.inputs.report import Tally, rows_named
from planner.inputs.values import sizes
from planner.inputs.values.numbers import number
from planner.inputs.values.text import distinct, each_distinct, matching
from planner.model.arrays import Bools, Floats
from planner.model.errors import InputError
from planner.model.panels import DEFAULT_PROBABILITY, MAX_RADIUS_M

_FEWEST_PIXELS = 144


def read(sheet: Sheet) -> dict[str, Floats]:
    """Each row's size, facing and probability, or NaN where it does not say. `area` is in squares of `unit_m`."""
    area, unit_m, in_pixels = areas(sheet)
    probability = _share(sheet, "probability")
    sheet.refuse(matching(sheet.cells("size"), r"^-\d"), "the size is negative", "Give an area above 0.")
    unsized = np.isnan(area) & np.isnan(probability)
    if (unsized & in_pixels).any():
        where = sheet.where(unsized & in_pixels)
        sheet.tally.warn(f"A size looks like pixels, and is not used ({where}). If it is a length, add its unit.")
    if ("size" in sheet or "width" in sheet) and (unsized & ~in_pixels).any():
        where = sheet.where(unsized & ~in_pixels)
        sheet.tally.warn(f"A size is missing or unreadable ({where}). Write it as 672, 14' x 48' or 6 x 3 m.")

    facing_deg = each_distinct(sheet.cells("facing"), sizes.facing)
    if (unread := np.isnan(facing_deg) & ~sheet.blank("facing")).any():
        where = sheet.where(unread)
        sheet.tally.warn(f"A facing is not one direction ({where}), so the face is taken to be seen from all sides.")

    radius, radius_unit_m = _measures(sheet, "radius", sizes.length).T
    radius_m = radius * np.nan_to_num(radius_unit_m, nan=1.0)
    wrong = ~sheet.blank("radius") & ~((radius_m > 0) & (radius_m <= MAX_RADIUS_M))
    sheet.refuse(wrong, "the radius is not usable", f"Give metres, above 0 and up to {MAX_RADIUS_M:,.0f}.")
    found = {"area": area, "unit_m": unit_m, "probability": probability, "facing_deg": facing_deg, "radius_m": radius_m}
    return found | {"loop_share": _share(sheet, "loop_share")}


def areas(sheet: Sheet) -> tuple[Floats, Floats, Bools]:
    """Each face's area or NaN, the metres in its unit of length or NaN, and which sizes are in pixels."""
    area, unit_m = _measures(sheet, "size", sizes.area).T
    in_pixels = _in_pixels(sheet, list(sheet.texts("size")), area, unit_m)
    area = np.where(in_pixels, np.nan, area)
    if "width" in sheet:
        sides = zip(_measures(sheet, "width", sizes.length), _measures(sheet, "height", sizes.length), strict=True)
        product = np.array([sizes.rectangle(width, height) for width, height in sides]).reshape(-1, 2).T
        sides_in_pixels = _in_pixels(sheet, list(sheet.texts("width") + "x" + sheet.texts("height")), *product)
        product[0, sides_in_pixels] = np.nan
        in_pixels |= sides_in_pixels
        area, unit_m = np.where(np.isnan(area), product, [area, unit_m])
    return np.where(area > 0, area, np.nan), unit_m, in_pixels


def probabilities(sites: pd.DataFrame, tally: Tally) -> Floats:
    """The probability if given, else the size over the largest size, else the default."""
    given, area, unit_m = (sites[key].to_numpy() for key in ("probability", "area", "unit_m"))
    if not np.isnan(given).any():
        return np.asarray(given)
    if np.isnan(area).all():
        tally.warn(f"Faces with no size or probability are given a probability of {DEFAULT_PROBABILITY}.")
        return np.where(np.isnan(given), DEFAULT_PROBABILITY, given)
    units = np.unique(unit_m[~np.isnan(unit_m) & ~np.isnan(area)])
    if len(units) and (bare := np.isnan(unit_m) & ~np.isnan(area)).any():
        where = rows_named(sites["row"].to_numpy()[bare])
        if len(units) > 1:
            raise InputError(f"The faces' sizes are in several units, and some have none ({where}). Add the unit.")
        tally.warn(f"A size with no unit is taken to be in that of the others ({where}).")
    if len(units) > 1:
        area = area * unit_m**2
    if (np.isnan(area) & np.isnan(given)).any():
        tally.warn("Faces with no size or probability are given the median size of the others.")
    return np.where(np.isnan(given), np.nan_to_num(area, nan=np.nanmedian(area)) / np.nanmax(area), given)


def paper_probabilities(sites: pd.DataFrame) -> Floats | None:
    """The probabilities in the paper's model, or None if they are the usual ones.

    That model has only the panels with a rate, so a panel's size is set against the largest of those.
    """
    if "rate" not in sites:
        return None
    rated = sites["rate"].notna().to_numpy()
    if rated.all() or not rated.any():
        return None
    among_all = probabilities(sites, Tally())
    among_rated = among_all.copy()
    among_rated[rated] = probabilities(sites[rated], Tally())
    return None if np.array_equal(among_all, among_rated) else among_rated


def _in_pixels(sheet: Sheet, texts: list[str], area: Floats, unit_m: Floats) -> Bools:
    """Which sizes with no unit are pixels: a usual screen's or among such, as in a pixel column, or far too large."""
    found = {text: (sizes.is_resolution(text), *sizes.bare_sides(text)) for text in set(texts)}
    known, short, long = np.array([found[text] for text in texts], dtype=np.int64).reshape(-1, 3).T
    large = short >= _FEWEST_PIXELS
    repeated = np.zeros(len(sheet), dtype=bool)
    for header in (header for header in sheet.unmatched if re.search(sizes.PIXELS, header)):
        cells = sheet.under(header)
        repeated |= each_distinct(cells, lambda text: sizes.bare_sides(text)[1] or number(text)) == long
    dwarfs = bool(((area < _FEWEST_PIXELS**2 / 10) & ~(unit_m < sizes.FOOT_M)).any())
    among_screens = bool(known.any()) and 2 * (known > 0).sum() >= large.sum()
    return np.asarray(np.isnan(unit_m) & ((known > 0) | large & (repeated | dwarfs | among_screens)))


def _measures(sheet: Sheet, field: str, measure: Callable[[str, str], sizes.Measure]) -> Floats:
    codes, texts = distinct(sheet.cells(field))
    mark = sheet.decimal_for(field, [figure for text in texts for figure in re.findall(r"\d[\d.,]*\d", text)])
    found = np.array([measure(text, mark) for text in texts], dtype=np.float64).reshape(-1, 2)
    found = found[codes]
    for unit_m in (_unit_column(sheet, field), sizes.header_unit_m(sheet.wording.of(sheet.columns.get(field, "")))):
        found[:, 1] = np.where(np.isnan(found[:, 1]), unit_m, found[:, 1])
    return found


def _unit_column(sheet: Sheet, field: str) -> Floats | float:
    """The metres in each row's unit, from a column such as `Width Unit` or, for any size, `Size Unit`."""
    of_any = "" if field == "radius" else "|(size|dimensions?|measure(ment)?)?"
    for subject in () if field not in sheet else (field, f"{field}{of_any}"):
        for header in sheet.table.headers:
            if re.fullmatch(f"({subject})(units?|uom|unitofmeasure)", squashed(header)):
                return each_distinct(sheet.under(header), lambda text: sizes.header_unit_m(f"({text})"))
    return np.nan


def _share(sheet: Sheet, field: str) -> Floats:
    values = sheet.amounts(field, r"\s*%$")
    in_header = "%" in sheet.wording.of(sheet.columns.get(field, "")) and bool((values > 1).any())
    values = np.where(matching(sheet.cells(field), "%$") | in_header, values / 100, values)
    wrong = ~sheet.blank(field) & ~((values >= 0) & (values <= 1))
    sheet.refuse(wrong, f"the {field} is not from 0 to 1", "Write it as 0.3 or 30%.")
    return values
