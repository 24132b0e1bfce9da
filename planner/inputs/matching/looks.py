"""What a column must look like, where its header alone could mean something else."""

import re
from collections.abc import Callable

import numpy as np

from planner.inputs.matching.meaning import meaning_of
from planner.inputs.values import sizes, statuses
from planner.inputs.values.numbers import number
from planner.inputs.values.periods import period_days
from planner.inputs.values.positions import LINE, POINT, SHAPE, degrees
from planner.inputs.values.text import Column, is_opaque, mostly, mostly_so, some_texts

AMOUNT = r"^\D{0,4}\d[\d\s.,'%]*\D{0,4}$"
DATE = r"\d[./-]\d\d?[./-]\d|\d[ -]\pL{3,9}\.?,?[ -]\d|\pL{3} \d\d?, \d{4}"
_SEASON = r"(?i)\b(19|20)\d\d\b|\d[./]\d|\bq[1-4]\b|\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
_YEAR = re.compile(r"20[0-3]\d")
_LARGEST_FACE_NUMBER = 10
# Over small numbers, such a header counts a site's faces.
_COUNTED = r"(?i)(screen|face|panel|unit|board|display|frame|sign)s"


def fits(field: str, header: str, cells: Column, loosely: bool) -> bool:
    """A header that is the field's own name is mostly taken at its word, so that faulty cells are refused by row."""
    if field in _ALWAYS:
        return _ALWAYS[field](cells)
    if field == "billboard_id" and re.fullmatch(_COUNTED, header):
        return not mostly(cells, r"^\d\d?$")
    if field == "period":
        return _is_period(header, cells)
    if field in ("size", "width", "height") and re.search(sizes.PIXELS, header):
        return False
    if field in ("lat", "lon") and loosely:
        return bool(np.isfinite(degrees(cells[:200])).any())
    if field in _FIGURES and loosely and (texts := some_texts(cells)) and not re.search(r"\d", "".join(texts)):
        return False
    if header == field or field not in _LOOKS:
        return True
    if header.lower() == field and field not in _DOUBTED_BY_ANY_NAME:
        return True
    return _LOOKS[field](cells) or (field in _MAY_BEGIN_EMPTY and not some_texts(cells))


def is_point(cells: Column) -> bool:
    if is_opaque(cells.type) or mostly(cells, SHAPE):
        return True
    return mostly(cells, POINT) and mostly(cells, r"(?i)point|\d\.\d")


def is_degrees(cells: Column) -> bool:
    return bool((np.abs(degrees(cells[:200])) <= 180).any())


def _is_period(header: str, cells: Column) -> bool:
    if mostly_so(cells, lambda text: period_days(text) > 0) or (
        meaning_of(header).days > 0 and mostly(cells, r"^\d+$")
    ):
        return True
    return header.lower() in ("period", "cycle type") and not mostly(cells, _SEASON)


def _is_facing(cells: Column) -> bool:
    """Neither `Portrait`, nor an aspect ratio, nor the number of a face."""
    figures = [value for text in some_texts(cells) if (value := number(text)) > 0]
    bearings = not figures or max(figures) > _LARGEST_FACE_NUMBER
    return mostly_so(cells, lambda text: sizes.is_direction(text) and (bearings or not number(text) > 0))


def _is_charge(cells: Column) -> bool:
    return (_has_an_amount(cells) or mostly(cells, "(?i)^(incl|free|tb[acd])")) and not mostly(cells, DATE)


def _has_an_amount(cells: Column) -> bool:
    return any(re.match(r"\D{0,4}\d", text) for text in some_texts(cells))


def _names_places(cells: Column) -> bool:
    """As `stores:800` does, and a Proximity of `high` does not."""
    return any(re.search(r"\D:\s*\d", text) for text in some_texts(cells))


def _is_name(cells: Column) -> bool:
    return not mostly(cells, "(?i)^(y|n|yes|no|true|false)$") or not mostly_so(cells, _is_flag, share=1)


def _is_flag(text: str) -> bool:
    return statuses.yes_or_no(text) is not None


def _is_a_count(cells: Column) -> bool:
    """`Traffic Count Year` says when it was taken."""
    return _has_an_amount(cells) and not mostly_so(cells, lambda text: bool(_YEAR.fullmatch(text)), share=1)


def _is_status(cells: Column) -> bool:
    return any(statuses.is_free(text) is not None for text in some_texts(cells))


_ALWAYS: dict[str, Callable[[Column], bool]] = {
    "point": is_point,
    "path": lambda cells: mostly(cells, LINE),
    "date": lambda cells: mostly(cells, r"\d\D+\d|\d{5}"),
    "status": _is_status,
    "selected": lambda cells: mostly_so(cells, lambda text: statuses.is_chosen(text) is not None),
    "sold": lambda cells: mostly_so(cells, _is_flag) or _is_status(cells),
}
_LOOKS: dict[str, Callable[[Column], bool]] = {
    "end_point": is_point,
    "demand": lambda cells: not mostly(cells, r"^\pL\D*($|=)"),
    "audience": lambda cells: not mostly(cells, AMOUNT),
    "category": lambda cells: not mostly(cells, r"^[\d.]+$|^[0-9a-f]{24}$"),
    "size": lambda cells: mostly(cells, r"\d") and not mostly_so(cells, sizes.is_resolution, share=1),
    "width": _has_an_amount,
    "height": _has_an_amount,
    "facing": _is_facing,
    "format": lambda cells: not mostly_so(cells, lambda text: period_days(text) > 0),
    "sold_as": lambda cells: mostly_so(cells, lambda text: bool(statuses.sold_as(text))),
    "cycles": lambda cells: mostly(cells, r"^\d+([.,]\d+)?$"),
    "cpm": _has_an_amount,
    "production": _is_charge,
    "installation": _is_charge,
    "loop_spots": lambda cells: mostly(cells, r"(?i)^\d{1,3}([.,]0+)?( ?(spots?|ads?|slots?))?$|^n/?a\b|^static"),
    "spots": lambda cells: mostly(cells, r"(?i)^\d\d?([.,]0+)?( ?(spots?|ads?|slots?))?$|^n/?a\b|^static"),
    "package": _is_name,
    "near": _names_places,
    "avoid": _names_places,
    **dict.fromkeys(("dec", "aadt", "footfall"), _is_a_count),
    "frequency": lambda cells: mostly(cells, r"^\d+([.,]\d+)? ?[x×]?$"),
}
_FIGURES = ("probability", "radius", "loop_share", "weight", "budget", "max_slots", "end", "end_date", "duration")
_DOUBTED_BY_ANY_NAME: tuple[str, ...] = (
    "size",
    "facing",
    "cycles",
    "production",
    "installation",
    "spots",
    "package",
    "frequency",
)
_DOUBTED_BY_ANY_NAME += ("dec", "aadt", "footfall")
_MAY_BEGIN_EMPTY = ("width", "height", "facing", "sold_as", "cpm", "production", "installation", "loop_spots", "spots")
