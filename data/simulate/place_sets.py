"""Sets of places for a brief's rules, each put where a simulated person stays."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .geography import Geography

LEAST_GAP_M = 600.0


@dataclass(frozen=True)
class PlaceSet:
    """`minutes` is the range of the stays that suit it."""

    name: str
    label: str
    count: int
    minutes: tuple[int, int]


SETS = (
    PlaceSet("stores", "Store", 20, (10, 90)),
    PlaceSet("rivals", "Rival store", 10, (10, 90)),
    PlaceSet("schools", "School", 80, (240, 600)),
)


def draw_place_sets(trajectories: pd.DataFrame, geography: Geography, rng: np.random.Generator) -> pd.DataFrame:
    """The rows of places.csv."""
    start, end = (trajectories[column].to_numpy().astype("datetime64[m]") for column in ("start", "end"))
    minutes = (end - start).astype(int)
    lon_lat = trajectories[["lon", "lat"]].to_numpy()
    xy = geography.projection.to_metres(lon_lat)
    rows = []
    for each in SETS:
        shortest, longest = each.minutes
        chosen: list[int] = []
        for stay in rng.permutation(np.flatnonzero((minutes >= shortest) & (minutes <= longest))):
            if (np.linalg.norm(xy[chosen] - xy[stay], axis=1) >= LEAST_GAP_M).all():
                chosen.append(stay)
            if len(chosen) == each.count:
                break
        for number, (lon, lat) in enumerate(lon_lat[chosen], start=1):
            rows.append((each.name, f"{each.label} {number} (simulated)", lat, lon))
    return pd.DataFrame(rows, columns=["set", "name", "lat", "lon"])
