"""Where a file's rows are: its coordinates, whether they make sense, and the time zone there."""

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from planner.inputs.matching.columns import require
from planner.inputs.matching.header_words import squashed
from planner.inputs.read_options import Kind
from planner.inputs.report import naming_column
from planner.inputs.tables.table import Table
from planner.inputs.values.positions import degrees, points, position_faults
from planner.inputs.values.text import Column
from planner.model.arrays import Bools, Floats, Longs
from planner.model.doubts import Answer, Doubt, Refusal, hint, refusal
from planner.model.errors import InputError
from planner.model.places import on_globe

_NEAR_DEGREES = 0.2
_SWAP = Answer("Swap latitude and longitude", "swap_axes")


class Places(NamedTuple):
    lat: Floats
    lon: Floats

    def swapped(self, swap: bool = True) -> "Places":
        return Places(self.lon, self.lat) if swap else self

    def is_valid(self) -> Bools:
        return np.asarray(~np.any(list(position_faults(*self).values()), axis=0))

    def valid(self) -> "Places":
        kept = self.is_valid()
        return Places(self.lat[kept], self.lon[kept])

    def middle(self) -> tuple[float, float]:
        """One of the places, not a point between two clusters of them."""
        lat, lon = (axis[:: len(axis) // 20_000 + 1] for axis in self)
        nearest = np.argmin(np.abs(lat - np.median(lat)) + np.abs(lon - np.median(lon)))
        return float(lat[nearest]), float(lon[nearest])

    def in_metres(self) -> Floats:
        """Points in space, whose straight distances are those on the ground over the length of a city."""
        return on_globe(self.lat, self.lon)


def require_position(kind: Kind, table: Table, columns: Mapping[str, str]) -> None:
    if not {"point", "path"} & set(columns):
        otherwise = None if {"lat", "lon"} & set(columns) else naming_column("Name a column that holds both", "point")
        require(kind, table, columns, "lat", "lon", otherwise=otherwise)


def read_places(cells: Mapping[str, Column], columns: Mapping[str, str], prefix: str = "") -> Places:
    """From the fields `lat` and `lon`, or else `point`, each after the prefix."""
    if f"{prefix}lat" not in columns or f"{prefix}lon" not in columns:
        header = columns[f"{prefix}point"]
        return Places(*points(cells[header], header))
    axes = []
    for header in (columns[f"{prefix}lat"], columns[f"{prefix}lon"]):
        scaled = re.search(r"e([67])$", squashed(header))
        axes.append(degrees(cells[header]) / 10 ** int(scaled[1]) if scaled else degrees(cells[header]))
    return Places(*axes)


def check_degrees(places: Places, name: str, kind: Kind) -> None:
    """Refuse coordinates that are mostly impossible, with the likely reason."""
    given = np.isfinite(places.lat) & np.isfinite(places.lon) & ((places.lat != 0) | (places.lon != 0))
    lat, lon = np.abs(places.lat[given]), np.abs(places.lon[given])
    if np.count_nonzero(np.maximum(lat, lon) > 1000) > len(lat) / 2:
        raise InputError(
            f"The coordinates in {name} are not degrees: they look projected, in metres or feet, as in UTM or a state "
            "plane. Export them again as latitude and longitude (WGS 84, EPSG:4326)."
        )
    if np.count_nonzero((lat > 90) & (lat <= 180) & (lon <= 90)) > len(lat) / 2:
        raise _swapped(name, "its latitudes go beyond 90", kind)


def _swapped(name: str, cause: str, kind: Kind) -> Refusal:
    return refusal(f"Latitude and longitude look swapped in {name}: {cause}.", _SWAP, kind=kind)


def zone_at(places: Places) -> str:
    import tzfpy  # slow to start, and a city folder states its zone

    lat, lon = places.middle()
    return str(tzfpy.get_tz(lon, lat) or "UTC")


def habitability(places: Places) -> int:
    """0 for impossible places, 1 for the poles, 2 for the open sea and 3 for land."""
    if len((valid := places.valid()).lat) <= len(places.swapped().valid().lat) / 2:
        return 0
    return 1 if not -60 < valid.middle()[0] < 80 else 2 if zone_at(valid).startswith("Etc/") else 3


def check_on_land(places: Places, name: str, kind: Kind) -> list[Doubt]:
    """For data with nothing to hold it against. Ships and made-up data are at sea, so that is only a warning."""
    here = habitability(places)
    if here == 1 and habitability(places.swapped()) > 1:
        raise _swapped(name, "as written, it lies near a pole", kind)
    if here == 2 and habitability(places.swapped()) == 3:
        return [hint("The positions lie in the open sea, and would lie on land if the axes were swapped.", _SWAP)]
    return []


def share_near(places: Places, others: Places) -> float:
    """The share of places that have one of the others within some tens of kilometres."""

    def cells(of: Places) -> Longs:
        return ((of.lat + 91) / _NEAR_DEGREES).astype(np.int64) * 10_000 + ((of.lon + 181) / _NEAR_DEGREES).astype(
            np.int64
        )

    around = np.unique(cells(others.valid()))[:, None] + [row * 10_000 + at for row in (-1, 0, 1) for at in (-1, 0, 1)]
    return float(np.isin(cells(places.valid()), around).sum() / max(len(places.lat), 1))


def likelier_swapped(movement: Places, panels: Places) -> Kind:
    return "billboards" if habitability(panels) < habitability(movement) else "trajectories"


def check_together(movement: Places, panels: Places) -> None:
    """Refuse panels that are nowhere near the trajectories, with the swap of axes if that would bring them there."""
    some = Places(*(axis[:: len(axis) // 50_000 + 1] for axis in movement))
    near = share_near(some, panels)
    if near < 0.1 and share_near(some.swapped(), panels) > 10 * near:
        kind = likelier_swapped(some, panels)
        cause = "the trajectories and the faces lie together only when they are exchanged"
        raise _swapped(f"the {kind}", cause, kind)
    if not near and not share_near(movement, panels):
        (lat, lon), (panel_lat, panel_lon) = some.middle(), panels.middle()
        raise InputError(
            f"The faces are nowhere near the trajectories: the faces lie around {panel_lat:.1f}, {panel_lon:.1f} and "
            f"the trajectories around {lat:.1f}, {lon:.1f}. Check that both files are of the same city, and that no "
            "minus sign is missing."
        )
