"""Named sets of places, such as stores or schools, and how far positions are from them."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from planner.model.arrays import Floats, Longs
from planner.model.errors import InputError, suggestion

EARTH_RADIUS_M = 6_371_008.8
METRES_PER_DEGREE = EARTH_RADIUS_M * np.pi / 180


@dataclass(frozen=True)
class Place:
    """A point in a named set. With an `outline`, a polygon in WKT (longitude first), it is that area."""

    set: str
    lat: float
    lon: float
    name: str = ""
    outline: str = ""

    def __post_init__(self) -> None:
        if not isinstance(self.set, str) or not self.set.strip() or set(self.set) & set("|&:="):
            raise InputError(f"'{self.set}' cannot name a set of places. Use a word such as stores, with no | & : =.")
        if not (abs(self.lat) <= 90 and abs(self.lon) <= 180):
            raise InputError(f"A place in '{self.set}' is at {self.lat}, {self.lon}. Give a latitude and a longitude.")
        object.__setattr__(self, "set", self.set.strip())
        if self.outline:
            self.shape()

    def shape(self) -> Any:
        import shapely  # slow to import, and most places are points

        shape = shapely.from_wkt(self.outline, on_invalid="ignore")
        if shape is None or shape.is_empty or shape.geom_type not in ("Polygon", "MultiPolygon"):
            raise InputError(f"A place in '{self.set}' has an outline that is not a polygon. Correct it, or remove it.")
        return shape


class Zone(NamedTuple):
    """All that lies within `metres` of any of a set's places."""

    places: tuple[Place, ...]
    metres: float

    @property
    def name(self) -> str:
        return self.places[0].set


def parse_zones(rule: str, places: Sequence[Place]) -> list[Zone]:
    """`stores:800|malls:200`. A set of areas needs no distance."""
    zones = []
    for text in filter(None, map(str.strip, rule.split("|"))):
        name, colon, distance = (part.strip() for part in text.partition(":"))
        members = tuple(place for place in places if place.set.casefold() == name.casefold())
        if not members:
            advice = suggestion(name, set_names(places)) if places else "No places are loaded. Add a file of places."
            raise InputError(f"There is no set of places called '{name}'. {advice}")
        try:
            metres = float(distance.removesuffix("m")) if colon or not all(each.outline for each in members) else 0.0
        except ValueError:
            metres = math.nan
        if not 0 <= metres < math.inf:
            raise InputError(f"The rule '{text}' needs a distance in metres, as in {name}:500.")
        zones.append(Zone(members, metres))
    return zones


def set_names(places: Iterable[Place]) -> list[str]:
    return list(dict.fromkeys(place.set for place in places))


def nearest(places: Sequence[Place], lat: Floats, lon: Floats, within_m: float = math.inf) -> tuple[Longs, Floats]:
    """For each position, the nearest place and the metres to it: 0 inside an area, and infinite past `within_m`.

    A position that is NaN is infinitely far from all.
    """
    which, metres = np.zeros(len(lat), dtype=np.int64), np.full(len(lat), np.inf)
    areas = np.array([bool(place.outline) for place in places], dtype=bool)
    if not (known := np.isfinite(lat + lon)).all():
        which[known], metres[known] = nearest(places, lat[known], lon[known], within_m)
        return which, metres
    for members, measure in ((np.flatnonzero(~areas), _to_points), (np.flatnonzero(areas), _to_areas)):
        if len(members) and len(lat):
            found, distance = measure([places[each] for each in members.tolist()], lat, lon, within_m)
            closer = (distance < metres) & (distance <= within_m)
            which[closer], metres[closer] = members[found[closer]], distance[closer]
    return which, metres


def _to_points(places: Sequence[Place], lat: Floats, lon: Floats, within_m: float) -> tuple[Longs, Floats]:
    """Along the great circle."""
    from scipy.spatial import KDTree  # slow to import

    tree = KDTree(on_globe(np.array([each.lat for each in places]), np.array([each.lon for each in places])))
    chord, found = tree.query(on_globe(lat, lon), distance_upper_bound=within_m + 1)
    arc = 2 * EARTH_RADIUS_M * np.arcsin(np.minimum(chord / (2 * EARTH_RADIUS_M), 1))
    return np.asarray(found, dtype=np.int64), np.where(np.isfinite(chord), arc, np.inf)


def _to_areas(places: Sequence[Place], lat: Floats, lon: Floats, within_m: float) -> tuple[Longs, Floats]:
    """On a flat map of the city, which is true to a few parts in a thousand."""
    import shapely

    scale = METRES_PER_DEGREE * np.array([np.cos(np.radians(np.median([each.lat for each in places]))), 1])
    tree = shapely.STRtree([shapely.transform(each.shape(), lambda points: points * scale) for each in places])
    points = shapely.points(np.column_stack([lon, lat]) * scale)
    most_m = within_m + 1 if math.isfinite(within_m) else None
    (position, area), distance = tree.query_nearest(points, most_m, return_distance=True, all_matches=False)
    found, metres = np.zeros(len(lat), dtype=np.int64), np.full(len(lat), np.inf)
    found[position], metres[position] = area, distance
    return found, metres


def on_globe(lat: Floats, lon: Floats) -> Floats:
    """Points in space, in metres from the Earth's centre."""
    lat, lon = np.radians(lat), np.radians(lon)
    return EARTH_RADIUS_M * np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
