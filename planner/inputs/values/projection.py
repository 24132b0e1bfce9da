"""Coordinates in the system that their file names, as WGS 84 degrees. pyproj is loaded only if one needs it."""

import re
from functools import lru_cache
from typing import Any

import numpy as np

from planner.model.arrays import Floats

# What a file says of its system: a code such as EPSG:2263, WKT or PROJJSON. Empty is WGS 84.
System = str

_CODE = re.compile(r"(?i)\b(epsg|esri|ogc|srid)(?:[:/][\d.]*[:/]|[:/=]|\.xml#)(crs\d\d|\d{1,6})(?![\d.:])")
_WGS84 = ("", "EPSG:4326", "EPSG:4979", "OGC:CRS84", "EPSG:0")
_DEFINITION = re.compile(r"\s*(\{|\w+\s*\[)")
# A definition may carry a PROJ string, whose options name files to open.
_PROJ_STRING = re.compile(r"(?i)\b(proj|init|\w*grids|file)\s*=|\\")
_PROJ_EXTENSION = re.compile(r',\s*EXTENSION\["[^"]*",\s*"[^"]*"\]')


def named_system(text: str) -> System:
    """An address that holds a code, as `http://www.opengis.net/def/crs/EPSG/0/2263` does, is only that code."""
    if not _DEFINITION.match(text) and (code := _CODE.search(text)):
        text = f"{code[1]}:{code[2]}".upper().replace("SRID", "EPSG")
    return "" if text.strip() in _WGS84 else text.strip()


def system_warnings(system: System, name: str) -> tuple[str, ...]:
    if not system or _transformer(system):
        return ()
    return (f"The coordinate system of {name} is not known, so positions are taken as WGS 84. Check them on the map.",)


def in_degrees(x: Floats, y: Floats, system: System) -> tuple[Floats, Floats]:
    """Longitudes and latitudes. Every format read here puts east first, whatever order its system defines."""
    transformer = _transformer(system) if system else None
    if transformer is None:
        return x, y
    # A label often outlives a conversion to degrees, and nothing real lies within 180 m of a projection's origin.
    if transformer.source_crs.is_projected and not ((np.abs(x) > 180) | (np.abs(y) > 90)).any():
        return x, y
    lon, lat = np.array(transformer.transform(x.tolist(), y.tolist()) if len(x) == 1 else transformer.transform(x, y))
    converted = np.isfinite(lon) & np.isfinite(lat)
    return np.where(converted, lon, np.nan), np.where(converted, lat, np.nan)


@lru_cache(maxsize=32)
def _transformer(system: System) -> Any:
    """None for a system that is unknown, is not on the Earth's surface, or refers to another file."""
    import pyproj

    system = _PROJ_EXTENSION.sub("", system)
    is_code = _CODE.fullmatch(system)
    if not is_code and (not _DEFINITION.match(system) or _PROJ_STRING.search(system)):
        return None
    try:
        crs = pyproj.CRS.from_user_input(system)
        names_a_file = '"value":"' in crs.to_json()  # every other parameter is a number
        if names_a_file or not (crs.is_projected or crs.is_geographic):
            return None
        return pyproj.Transformer.from_crs(crs, "OGC:CRS84", always_xy=True)
    except (pyproj.exceptions.ProjError, ValueError):
        return None
