"""A grid over the panels, so that a position is tested against its few neighbours only."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from planner.model.arrays import Floats, Ints, Longs
from planner.model.places import METRES_PER_DEGREE

if TYPE_CHECKING:  # it brings pandas, which the process that compiles has no time for
    from planner.model.panels import Panels

_MOST_CELLS = 4_000_000


class PanelGrid(NamedTuple):
    """Cell `c` lists `panel[offsets[c]:offsets[c + 1]]`: every panel whose circle may touch it.

    Columns count east from `west`, round the globe, so a city may lie across the 180th meridian.
    """

    south: float
    west: float
    lat_step: float
    lon_step: float
    rows: int
    columns: int
    offsets: Longs
    panel: Ints
    lat: Floats
    lon: Floats
    cos_lat: Floats
    radius_m: Floats


def panel_grid(panels: "Panels", radius_m: float) -> PanelGrid:
    radii_m, cos_lat = panels.radii_m(radius_m), np.cos(np.radians(panels.lat))
    half_lat = radii_m / METRES_PER_DEGREE * 1.001
    half_lon = np.minimum(half_lat / np.cos(np.radians(np.minimum(np.abs(panels.lat) + half_lat, 90))), 180)
    meridians = np.sort(panels.lon)
    widest_gap = np.argmax(np.diff(meridians, prepend=meridians[-1] - 360))
    south, west = (panels.lat - half_lat).min(), meridians[widest_gap] - half_lon.max()
    north, east = panels.lat - south, (panels.lon - west) % 360

    height, width = (north + half_lat).max(), (east + half_lon).max()
    lat_step, lon_step = np.sqrt(np.mean(half_lat**2)), np.sqrt(np.mean(half_lon**2))
    coarser = max(1.0, np.sqrt(height / lat_step * width / lon_step / _MOST_CELLS))
    lat_step, lon_step = lat_step * coarser, lon_step * coarser
    rows, columns = int(height / lat_step) + 1, int(width / lon_step) + 1

    def covered(centre: Floats, half: Floats, step: float, cells: int) -> tuple[Longs, Longs]:
        first, last = (np.clip((centre + side * half) / step, 0, cells - 1).astype(np.int64) for side in (-1, 1))
        return first, last - first + 1

    (row, tall), (column, wide) = covered(north, half_lat, lat_step, rows), covered(east, half_lon, lon_step, columns)
    panel = np.repeat(np.arange(len(panels), dtype=np.int32), tall * wide)
    up, along = np.divmod(np.arange(len(panel)) - np.searchsorted(panel, panel), wide[panel])
    cell = (row[panel] + up) * columns + column[panel] + along
    offsets = np.concatenate([[0], np.cumsum(np.bincount(cell, minlength=rows * columns))])
    frame = float(south), float(west), float(lat_step), float(lon_step), rows, columns
    return PanelGrid(*frame, offsets, panel[np.argsort(cell, kind="stable")], panels.lat, panels.lon, cos_lat, radii_m)
