"""A city's land, neighbourhoods and corridors, read from ``data/geography`` into flat metres."""

import json
import math
import tomllib
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray
from shapely.geometry import shape

from planner.model.places import METRES_PER_DEGREE

Floats = NDArray[np.float64]

GEOGRAPHY = Path(__file__).resolve().parents[1] / "geography"


@dataclass(frozen=True)
class Projection:
    """Metres east and north of an origin; across one city the scale errs by well under one per cent."""

    lon: float
    lat: float

    @property
    def _scale(self) -> Floats:
        return METRES_PER_DEGREE * np.array([math.cos(math.radians(self.lat)), 1.0])

    def to_metres(self, lon_lat: Floats) -> Floats:
        """Project rows of (lon, lat)."""
        return np.asarray((lon_lat - (self.lon, self.lat)) * self._scale)

    def to_degrees(self, xy: Floats) -> Floats:
        """Turn rows of (east, north) back into (lon, lat)."""
        return np.asarray(xy / self._scale + np.array([self.lon, self.lat]))


@dataclass(frozen=True)
class Corridor:
    """A street, highway or rail line. A rail line's points are its stations, named in ``stations``."""

    name: str
    kind: str
    points: Floats
    stations: tuple[str, ...] = ()


@dataclass(frozen=True)
class Geography:
    """``land`` is the published outline; ``ground`` is the part of it where a person or a panel may be."""

    projection: Projection
    land: shapely.Geometry
    ground: shapely.Geometry
    neighbourhoods: pd.DataFrame
    corridors: tuple[Corridor, ...]

    @property
    def centres(self) -> Floats:
        """Each neighbourhood's centre, in metres."""
        return self.projection.to_metres(self.neighbourhoods[["lon", "lat"]].to_numpy(float))

    def on_ground(self, xy: Floats) -> NDArray[np.bool_]:
        """Whether each point is dry and outside the parks that are kept empty."""
        return np.asarray(shapely.contains_xy(self.ground, xy[..., 0], xy[..., 1]))


def read_geography(slug: str, shore_margin_m: float) -> Geography:
    """Read one city's folder, keeping the ground ``shore_margin_m`` inside its outline."""
    folder = GEOGRAPHY / slug
    neighbourhoods = pd.read_csv(folder / "neighbourhoods.csv")
    projection = Projection(float(neighbourhoods["lon"].mean()), float(neighbourhoods["lat"].mean()))
    sketch = tomllib.loads((folder / "corridors.toml").read_text(encoding="utf-8"))
    stations = _read_stations(folder / "stations.csv")

    def locate(words: list[str]) -> Floats:
        pairs = [stations[word][1] if word in stations else word for word in words]
        return projection.to_metres(np.array([pair.split(",")[::-1] for pair in pairs], dtype=float))

    corridors = []
    for name, text in sketch.get("lines", {}).items():
        stops = _expand_ranges(text, list(stations))
        corridors.append(Corridor(name, "line", locate(stops), tuple(stations[stop][0] for stop in stops)))
    for kind in ("street", "highway"):
        corridors += [Corridor(name, kind, locate(text.split())) for name, text in sketch[f"{kind}s"].items()]

    features = json.loads((folder / "land.geojson").read_text(encoding="utf-8"))["features"]
    land = shapely.union_all([shapely.transform(shape(item["geometry"]), projection.to_metres) for item in features])
    ground = land.buffer(-shore_margin_m)
    for zone in sketch["keep_out"].values():
        points = locate(zone["points"].split())
        spine = shapely.LineString(points) if len(points) > 1 else shapely.Point(points[0])
        ground = ground.difference(spine.buffer(zone["radius_m"]))
    shapely.prepare(ground)
    return Geography(projection, land, ground, neighbourhoods, tuple(corridors))


def _read_stations(path: Path) -> dict[str, tuple[str, str]]:
    """Station id to its name and "lat,lon", in file order. A city without rail has no such file."""
    if not path.exists():
        return {}
    rows = pd.read_csv(path, dtype=str).itertuples(index=False)
    return {stop: (name, f"{lat},{lon}") for stop, name, lat, lon in rows}


def _expand_ranges(text: str, order: list[str]) -> list[str]:
    stops: list[str] = []
    for word in text.split():
        first, _, last = word.partition("..")
        stops += order[order.index(first) : order.index(last or first) + 1]
    return stops
