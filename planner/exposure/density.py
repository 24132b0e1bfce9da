"""Movement as it may be shown: totals by map cell and by hour, never a person's trace."""

import numpy as np
import pandas as pd

from planner.model.arrays import Bools, Floats, Longs
from planner.model.city import City, Footprint
from planner.model.panels import Panels
from planner.model.places import METRES_PER_DEGREE

CELL_M = 400.0
FEWEST_PEOPLE = 10
_COLUMNS = 1 << 20


def density(city: City, visits: Footprint, audience: Bools | None = None) -> pd.DataFrame:
    """`lat`, `lon` and weighted `people` of each cell that at least `FEWEST_PEOPLE` sampled people visit."""
    counts = np.diff(visits.offsets)
    chosen = np.ones(len(city.people), dtype=bool) if audience is None else audience
    cell = visits.cell[np.repeat(chosen, counts)]
    shown = np.bincount(cell, minlength=len(visits.lat)) >= FEWEST_PEOPLE
    people = np.bincount(cell, np.repeat(city.people.weights[chosen], counts[chosen]), len(visits.lat))
    return pd.DataFrame({"lat": visits.lat[shown], "lon": visits.lon[shown], "people": people[shown]})


def footprint(city: City) -> Footprint:
    if city.thinning:
        return city.thinning.footprint
    cell, keys = pd.factorize(cell_keys(city.records.lat, city.records.lon, city.panels), sort=True)
    person, cell = np.divmod(np.unique(city.records.person.astype(np.int64) * len(keys) + cell), len(keys))
    offsets = np.searchsorted(person, np.arange(len(city.people) + 1))
    return Footprint(offsets, cell.astype(np.int32), *cell_centres(keys, city.panels), CELL_M)


def records_by_hour(city: City) -> Longs:
    """How many records start in each hour of the day."""
    return city.thinning.records_by_hour if city.thinning else hour_counts(city.records.start_s)


def hour_counts(start_s: Floats) -> Longs:
    hour = np.floor(start_s / 3600).astype(np.int64)
    return np.bincount(hour - hour // 24 * 24, minlength=24)  # NumPy divides far faster than it takes remainders


def cell_keys(lat: Floats, lon: Floats, panels: Panels) -> Longs:
    """The cell of each position. The grid depends on the panels alone, so every part of a feed gets the same one."""
    lat_step, lon_step = cell_steps(panels)
    return ((lat + 90) / lat_step).astype(np.int64) * _COLUMNS + ((lon + 180) / lon_step).astype(np.int64)


def cell_centres(keys: Longs, panels: Panels) -> tuple[Floats, Floats]:
    lat_step, lon_step = cell_steps(panels)
    row, column = (part.astype(np.float64) for part in np.divmod(keys, _COLUMNS))
    return (row + 0.5) * lat_step - 90, (column + 0.5) * lon_step - 180


def cell_steps(panels: Panels) -> tuple[float, float]:
    """A cell's height and width in degrees."""
    lat_step = CELL_M / METRES_PER_DEGREE
    return lat_step, lat_step / max(float(np.cos(np.radians(np.median(panels.lat)))), 0.01)
