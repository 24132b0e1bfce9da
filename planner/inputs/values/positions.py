"""Coordinates from pairs of columns, from points and from lines."""

import math
import re
import unicodedata
from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from planner.inputs.values.numbers import number
from planner.inputs.values.shapes import centres, from_text, geoarrow_points, wkb_centres
from planner.inputs.values.text import (
    Column,
    each_distinct,
    floats,
    is_number,
    is_opaque,
    matching,
    trimmed,
)
from planner.model.arrays import Bools, Floats, Longs

_PLAIN = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"
_X_FIRST = r"(?i)^(?:srid=\d+;)?\s*point|^[\[{]"
_PAIR = rf"(?P<a>{_PLAIN})(?:\s*[,;|]\s*|\s+)(?P<b>{_PLAIN})(?:[\s,]+{_PLAIN})?"  # a third number is the height
_ONE_POINT = rf"(?i)^(?:srid=\d+;)?[a-z\s\":,{{]*[(\[]?\s*{_PAIR}\s*[)\]]?[a-z\s\":,}}]*$"
# What a GIS or a database writes for anything but a plain point in degrees: WKT, or WKB in hexadecimal.
_WKT = r"srid=\d+;\s*(multi)?po|(multipoint|(multi)?polygon|geometrycollection|point ?zm)[ zm]*\("
_HEX_WKB = r"0[01]([0-9a-f]{2}){20,}$"
SHAPE = f"(?i)^({_WKT}|{_HEX_WKB})"
POINT = f"{_ONE_POINT}|^({_WKT}|{_HEX_WKB})"
LINE = r"(?i)^(\[\s*[\[(]|(srid=\d+;)?\s*(multi)?linestring)"
_SEXAGESIMAL = re.compile(
    r"(-?)(\d{1,3})[°º:d ] *([0-5]?\d(?:\.\d+)?)(?:['\u2032’:m ] *(?:([0-5]?\d(?:\.\d+)?)[\"'\u2032”s]*)?)?"
)


def degrees(column: Column) -> Floats:
    """A coordinate has no thousands, so a lone comma in one is always a decimal mark."""
    if is_number(column):
        return floats(column)
    texts = trimmed(column)
    if "," in "".join(texts[:20].to_pylist()):
        texts = pc.replace_substring(texts, ",", ".")
    with suppress(pa.ArrowInvalid):
        return floats(texts)
    plain, values = matching(texts, f"^{_PLAIN}$"), np.empty(len(texts))
    values[plain], values[~plain] = floats(texts.filter(plain)), each_distinct(texts.filter(~plain), _angle)
    return values


def _angle(text: str) -> float:
    """Such as `73.98 W` or `40°45'29"N`."""
    text = unicodedata.normalize("NFKC", text.replace("º", "°")).replace(",", ".").replace("−", "-")
    sides = re.findall(r"^[NSEW]|[NSEW]$", text)
    text = text.strip("NSEW °")
    if len(sides) > 1 or (sides and text.startswith("-")):
        return math.nan
    if match := _SEXAGESIMAL.fullmatch(text):
        value = (int(match[2]) + float(match[3]) / 60 + float(match[4] or 0) / 3600) * (-1 if match[1] else 1)
    else:
        value = number(text)
    return -value if sides in (["S"], ["W"]) else value


def points(column: Column, header: str) -> tuple[Floats, Floats]:
    """Latitudes and longitudes. WKT, WKB and JSON put longitude first; a plain pair only if its header does."""
    if is_opaque(column.type) and not pa.types.is_nested(column.type):
        return wkb_centres(column)[::-1]
    if pa.types.is_struct(column.type) and {"x", "y"} <= set(column.type.names):
        return geoarrow_points(column)[::-1]
    texts = trimmed(column)
    first, second = _pairs(texts, _ONE_POINT)
    x_first = matching(texts, _X_FIRST) | pa.types.is_nested(column.type)
    if order := re.search("lat.*(lon|lng)|(lon|lng).*lat", header.lower()):
        x_first = matching(texts, "(?i)point") | (not order[0].startswith("lat"))
    lat, lon = np.where(x_first, second, first), np.where(x_first, first, second)
    unread = np.flatnonzero(~(np.abs(lat) <= 90))
    if len(shaped := unread[matching(texts.take(unread), SHAPE)]):
        lon[shaped], lat[shaped] = centres(from_text(texts.take(shaped)))
    return lat, lon


def lines(column: Column) -> tuple[Longs, Floats, Floats]:
    """For each point of each line: which line it is on, its latitude and its longitude. An empty line has one NaN."""
    texts = trimmed(column)
    wkt = pc.invert(pc.starts_with(texts, "["))
    texts = pc.if_else(wkt, pc.replace_substring(texts, ",", "]"), pc.utf8_rtrim(texts, "]) "))
    pieces = pc.split_pattern(pc.replace_substring_regex(texts, r"\)\s*,", "]"), "]")
    lon, lat = _pairs(pieces.flatten(), rf"^(?:[^(\[]*[(\[])*\s*{_PAIR}[\s)]*$")
    return pc.list_parent_indices(pieces).to_numpy(), lat, lon


def _pairs(texts: Column, pattern: str) -> tuple[Floats, Floats]:
    first, second = pc.extract_regex(texts, pattern).flatten()
    return floats(first), floats(second)


def position_faults(lat: Floats, lon: Floats) -> dict[str, Bools]:
    return {
        "position is missing or unreadable": np.isnan(lat) | np.isnan(lon),
        "position is 0, 0": (lat == 0) & (lon == 0),
        "position is out of range": (np.abs(lat) > 90) | (np.abs(lon) > 180),
    }
