"""Points to cover that need no file of their own: a set of places, or the residents of US ZIP code areas."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from planner.geography.gazetteer import zip_areas
from planner.model.cover import Cover
from planner.model.errors import InputError, suggestion
from planner.model.panels import Panels
from planner.model.places import METRES_PER_DEGREE, Place, on_globe, set_names

US_ZIP = "us-zip"
COARSE = (
    "Residents come from US ZIP code areas (Census Bureau, 2022), each spread evenly over a disc of its size. That is "
    "coarse: in a test in Los Angeles, such plans covered up to 30% fewer people by census block groups. For a "
    "figure to quote, give a file of those."
)
# A face with no area's centre within this distance is not in the US.
_IN_THE_US_M = 25_000
_KM2_A_POINT, _MOST_POINTS_AN_AREA = 0.15, 60
# In a wide rural area, people live near its town.
_WIDEST_KM2 = 150
_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))


def from_places(name: str, places: Sequence[Place]) -> Cover:
    """An area is one point, inside it."""
    if not (members := [place for place in places if place.set.casefold() == name.strip().casefold()]):
        advice = suggestion(name, set_names(places)) if places else "No places are loaded."
        raise InputError(f"There is no file or set of places called '{name}' to cover. {advice}")
    lat, lon = np.array([(place.lat, place.lon) for place in members]).T
    return Cover.of(members[0].set, "places", lat, lon, names=[place.name for place in members])


def from_zip_areas(panels: Panels) -> Cover:
    """Those of the metro areas that the faces stand in, and in the countryside those near a face."""
    if (areas := _areas_around(panels)).empty:
        raise InputError("These faces are not in the US, so ZIP code areas cannot be used. Give a file of points.")
    land_km2 = areas["land_km2"].to_numpy().clip(max=_WIDEST_KM2)
    counts = np.ceil(land_km2 / _KM2_A_POINT).clip(1, _MOST_POINTS_AN_AREA).astype(np.int64)
    area = np.repeat(np.arange(len(areas)), counts)
    turn = np.arange(len(area)) - np.repeat(np.cumsum(counts) - counts, counts)
    # A sunflower's spiral fills a disc evenly.
    degrees = 1000 * np.sqrt(land_km2[area] / np.pi * (turn + 0.5) / counts[area]) / METRES_PER_DEGREE
    lat, lon, people = (areas[name].to_numpy()[area] for name in ("lat", "lon", "population"))
    east = degrees * np.cos(turn * _GOLDEN_ANGLE) / np.cos(np.radians(lat))
    north = degrees * np.sin(turn * _GOLDEN_ANGLE)
    return Cover.of("Residents by ZIP code", "zip", lat + north, lon + east, people / counts[area])


def in_the_us(panels: Panels) -> bool:
    return not _areas_around(panels).empty


def _areas_around(panels: Panels) -> pd.DataFrame:
    from scipy.spatial import KDTree  # slow to import

    areas = zip_areas()
    faces = on_globe(panels.lat[panels.placed], panels.lon[panels.placed])
    centres = on_globe(areas["lat"].to_numpy(), areas["lon"].to_numpy())
    metres, own = KDTree(centres, balanced_tree=False).query(faces, distance_upper_bound=_IN_THE_US_M)
    if np.isfinite(metres).sum() <= len(faces) / 2:
        return areas[:0]
    metros = set(areas["metro"].iloc[np.asarray(own)[np.isfinite(metres)]]) - {""}
    is_near = np.isfinite(KDTree(faces).query(centres, distance_upper_bound=_IN_THE_US_M)[0])
    return areas[areas["metro"].isin(metros) | (is_near & (areas["metro"] == ""))]
