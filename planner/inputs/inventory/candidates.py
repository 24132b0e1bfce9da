"""Made-up panel sites at the busiest places, for trajectories that come without billboards."""

import numpy as np
import pandas as pd

from planner.inputs.matching.coordinates import Places
from planner.model.arrays import Floats, Longs
from planner.model.panels import DEFAULT_PROBABILITY, Panels
from planner.model.places import METRES_PER_DEGREE
from planner.model.records import Records

MOST_SITES = 200
SPACING_M = 250
CELL_M = 100  # every point of a cell is within the default radius of its centre
_ENOUGH_SITES = 20
_STEP = CELL_M / METRES_PER_DEGREE
_COLUMNS = 1 << 19


def candidate_sites(records: Records) -> Panels:
    """Sites stand at the centres of a fixed grid, so none gives away a position that someone reported."""
    row = ((records.lat + 90) / _STEP).astype(np.int64)
    cell, cells = pd.factorize(row * _COLUMNS + ((records.lon + 180) / _lon_step(row)).astype(np.int64))
    visitors = np.bincount(pd.unique(records.person.astype(np.int64) * len(cells) + cell) % len(cells))
    # Between cells with as many people, the one with more records is the busier.
    busiest = np.lexsort((cells, -np.bincount(cell), -visitors))[: MOST_SITES * 30]
    row, column = np.divmod(cells[busiest], _COLUMNS)
    lat = np.round((row + 0.5) * _STEP - 90, 6).clip(-90, 90)
    lon = np.round((column + 0.5) * _lon_step(row) - 180, 6).clip(-180, 180)

    points, free = Places(lat, lon).in_metres(), np.ones(len(busiest), dtype=bool)
    chosen: list[int] = []
    while free.any() and len(chosen) < MOST_SITES:
        site = int(np.argmax(free))
        if visitors[busiest[site]] == 1 and len(chosen) >= _ENOUGH_SITES:
            break  # a place that only one person visits may be their home
        chosen.append(site)
        free &= np.linalg.norm(points - points[site], axis=1) >= SPACING_M
    numbers = range(1, len(chosen) + 1)
    return Panels(
        np.array([f"site-{number:03d}" for number in numbers], dtype=object),
        lat[chosen],
        lon[chosen],
        np.full(len(chosen), DEFAULT_PROBABILITY),
        details={"name": np.array([f"Candidate site {number}" for number in numbers], dtype=object)},
        candidates=True,
    )


def _lon_step(row: Longs) -> Floats:
    return np.asarray(_STEP / np.maximum(np.cos(np.radians((row + 0.5) * _STEP - 90)), 1e-3))
