"""When each person is within sight of each panel.

A trace is a series of steps: step `2i` is record `i`, and with paths step `2i - 1` is the straight line to it from
the record before. A *contact* is a step's time within a panel's radius. A *pass* is a run of contacts with one
panel that ends when the person is seen outside the radius, or is not seen for `PASS_SILENCE_S`.
"""

import math
from typing import NamedTuple

import numpy as np

from planner.exposure.grid import PanelGrid
from planner.kernel import inner, kernel
from planner.model.arrays import Bools, Floats, Longs
from planner.model.places import EARTH_RADIUS_M, METRES_PER_DEGREE
from planner.model.records import Records

PASS_SILENCE_S = 1800.0
PATH_MOST_S = 600.0
PATH_MOST_M_PER_S = 200 / 3.6
# Slower than this is standing, and a person who stands has no heading and may look any way.
STANDING_M_PER_S = 0.3
VIEW_DEG = 60.0


class Contacts(NamedTuple):
    """In the order of the steps. `pass_id` is the step at which the contact's pass began."""

    step: Longs
    panel: Longs
    pass_id: Longs
    enter_s: Floats
    leave_s: Floats


class TooManyContactsError(Exception):
    """More contacts than the caller can hold."""


def find_contacts(
    records: Records, part: slice, grid: PanelGrid, facing_deg: Floats | None, paths: bool, most: int
) -> Contacts:
    """The contacts of `records[part]`, whose steps count from the start of that part."""
    trace = records.lat[part], records.lon[part], records.start_s[part], records.end_s[part], records.follows[part]
    if not paths:
        facing_deg = None
    elif facing_deg is None:
        facing_deg = np.full(len(grid.lat), np.nan)
    room = 2 * len(trace[0]) + 16
    while True:
        numbers, times = np.empty((3, room), dtype=np.int64), np.empty((2, room))
        found = _sweep(*trace, grid, facing_deg, most, numbers, times, None, _unseen(grid))
        if found > most:
            raise TooManyContactsError
        if found <= room:
            return Contacts(*numbers[:, :found], *times[:, :found])
        room = found


def records_that_matter(records: Records, grid: PanelGrid, paths: bool) -> Bools:
    """Those on which any contact depends, at the grid's radius or a smaller one, whichever way the panels face."""
    matters = _near(records.lat, records.lon, grid)
    if paths:
        trace = records.lat, records.lon, records.start_s, records.end_s, records.follows
        marks = np.column_stack([matters, np.zeros_like(matters)]).ravel()
        no_room = np.empty((3, 0), dtype=np.int64), np.empty((2, 0))
        _sweep(*trace, grid, np.empty(0), 0, *no_room, marks, _unseen(grid))
        matters |= marks[1::2] | np.roll(marks[1::2], 1)
    return matters


def _unseen(grid: PanelGrid) -> tuple[Longs, Longs, Longs, Floats]:
    """What `_sweep` remembers of each panel, as it is before the first step."""
    never = np.full(len(grid.lat), -9, dtype=np.int64)
    return never, never.copy(), never.copy(), np.zeros(len(never))


@kernel
def _near(lat: Floats, lon: Floats, grid: PanelGrid) -> Bools:
    """Whether each position is within any panel's radius.

    A block of positions is tested against their first candidates, then those still open against their second, and so
    on. That takes half the time of a loop for each position, whose length the processor cannot foresee.
    """
    offsets, listed, at_lat, at_lon, cos_lat, radius_m = grid[6:]
    near, block = np.zeros(len(lat), np.bool_), 1024
    position, entry, stop = np.empty(block, np.int64), np.empty(block, np.int64), np.empty(block, np.int64)
    for first in range(0, len(lat), block):
        still_open = 0
        for at in range(first, min(first + block, len(lat))):
            y, x = _in_cells(lat[at], lon[at], grid.south, grid.west, grid.lat_step, grid.lon_step)
            if 0 <= y < grid.rows and x < grid.columns:
                cell = int(y) * grid.columns + int(x)
                position[still_open], entry[still_open], stop[still_open] = at, offsets[cell], offsets[cell + 1]
                still_open += offsets[cell] < offsets[cell + 1]
        while still_open:
            tested, still_open = still_open, 0
            for each in range(tested):
                at, panel, following, last = position[each], listed[entry[each]], entry[each] + 1, stop[each]
                near[at] = inside = within(
                    lat[at], lon[at], at_lat[panel], at_lon[panel], cos_lat[panel], radius_m[panel]
                )
                position[still_open], entry[still_open], stop[still_open] = at, following, last
                still_open += (not inside) & (following < last)
    return near


@kernel
def _sweep(
    lat: Floats,
    lon: Floats,
    start_s: Floats,
    end_s: Floats,
    follows: Bools,
    grid: PanelGrid,
    facing_deg: Floats | None,
    most: int,
    numbers: Longs,
    times: Floats,
    marks: Bools | None,
    memory: tuple[Longs, Longs, Longs, Floats],
) -> int:
    """Fill `numbers` and `times` as far as they go, and return how many contacts there are.

    Lines are followed if `facing_deg` is given. numba drops the code behind an argument that `is None`, so a sweep
    without paths compiles in half the time.

    `marks`, if given, marks the steps that are records near a panel. Then the only work is to mark the lines that
    matter: those with a contact, and those that touch such a record, since they decide whether it faces the panel.
    """
    # Arrays are taken out of the tuple once, since each look into it counts a reference.
    offsets, listed, at_lat, at_lon, cos_lat, radius_m = grid[6:]
    tested_at, last_step, pass_id, last_leave_s = memory
    found = 0
    for step in range(0, 2 * len(lat) - 1, 2 if facing_deg is None else 1):
        here, before = (step + 1) // 2, step // 2
        line = here != before
        from_s, to_s = (end_s[before], start_s[here]) if line else (start_s[here], end_s[here])
        if marks is not None and not line:
            continue
        speed = _speed(lat, lon, start_s, end_s, follows, here) if facing_deg is not None else -1.0
        if line and speed < 0:
            continue
        if marks is not None and (marks[step - 1] or marks[step + 1]):
            marks[step] = True
            continue

        # In cells. A line's far end is placed relative to its near end, so that it never wraps round the globe.
        y, x = _in_cells(lat[before], lon[before], grid.south, grid.west, grid.lat_step, grid.lon_step)
        dy = dx = 0.0
        if facing_deg is not None and line:
            dy, dx = (lat[here] - lat[before]) / grid.lat_step, _east(lon[before], lon[here]) / grid.lon_step
            if (x + dx) * grid.lon_step >= 360:
                x -= 360 / grid.lon_step
        for row in range(max(math.floor(min(y, y + dy)), 0), min(math.floor(max(y, y + dy)) + 1, grid.rows)):
            x0, x1 = x, x + dx
            if facing_deg is not None and dy != 0:
                x0, x1 = x + dx * min(max((row - y) / dy, 0.0), 1.0), x + dx * min(max((row + 1 - y) / dy, 0.0), 1.0)
            left, right = max(math.floor(min(x0, x1)), 0), min(math.floor(max(x0, x1)) + 1, grid.columns)
            if left >= right:
                continue
            for entry in range(offsets[row * grid.columns + left], offsets[row * grid.columns + right]):
                panel = listed[entry]
                if facing_deg is not None and line:  # a point is in one cell, but a line may meet a panel in several
                    if tested_at[panel] == step:
                        continue
                    tested_at[panel] = step
                site = at_lat[panel], at_lon[panel], cos_lat[panel], radius_m[panel]
                enter_s, leave_s, seen = from_s, to_s, True
                if facing_deg is not None and line:
                    enter, leave, heading_deg = _crossing(lat[before], lon[before], lat[here], lon[here], *site)
                    if enter > leave:
                        continue
                    if marks is not None:
                        marks[step] = True
                        break
                    enter_s, leave_s = from_s + enter * (to_s - from_s), from_s + leave * (to_s - from_s)
                    off_deg = abs((heading_deg - facing_deg[panel]) % 360 - 180)
                    seen = speed < STANDING_M_PER_S or not off_deg > VIEW_DEG
                elif not within(lat[here], lon[here], *site):
                    continue
                elif facing_deg is not None and from_s == to_s and not math.isnan(facing_deg[panel]):
                    # A ping on a followed line has that line's heading, so the line speaks for it.
                    seen = speed < 0 and _speed(lat, lon, start_s, end_s, follows, here + 1) < 0

                joined = follows[here] and last_step[panel] >= 2 * here - 2
                if not (joined and enter_s - last_leave_s[panel] <= PASS_SILENCE_S):
                    pass_id[panel], last_leave_s[panel] = step, leave_s
                last_step[panel], last_leave_s[panel] = step, max(leave_s, last_leave_s[panel])
                if seen:
                    if found < numbers.shape[1]:
                        numbers[0, found], numbers[1, found], numbers[2, found] = step, panel, pass_id[panel]
                        times[0, found], times[1, found] = enter_s, leave_s
                    found += 1
        if found > most:
            break
    return found


@inner
def within(lat: float, lon: float, at_lat: float, at_lon: float, cos_lat: float, radius_m: float) -> bool:
    """Whether the great-circle distance is at most the radius. The flat map settles all but the rim."""
    north, east = lat - at_lat, _east(at_lon, lon)
    flat = (north**2 + (east * cos_lat) ** 2) * (METRES_PER_DEGREE / radius_m) ** 2
    if abs(flat - 1) > 0.02 and cos_lat > 0.1:
        return flat < 1
    across = cos_lat * math.cos(math.radians(lat)) * math.sin(math.radians(east) / 2) ** 2
    return 2 * EARTH_RADIUS_M * math.asin(math.sqrt(math.sin(math.radians(north) / 2) ** 2 + across)) <= radius_m


@inner
def _in_cells(
    lat: float, lon: float, south: float, west: float, lat_step: float, lon_step: float
) -> tuple[float, float]:
    east = lon - west
    return (lat - south) / lat_step, (east if 0 <= east < 360 else east % 360) / lon_step  # the remainder is slow


@inner
def _east(from_lon: float, to_lon: float) -> float:
    east = to_lon - from_lon
    return east - 360 if east > 180 else east + 360 if east < -180 else east


@inner
def _speed(lat: Floats, lon: Floats, start_s: Floats, end_s: Floats, follows: Bools, here: int) -> float:
    """Metres a second along the line that leads to record `here`, or -1 where no line is followed."""
    if not (0 < here < len(lat) and follows[here] and 0 < start_s[here] - end_s[here - 1] <= PATH_MOST_S):
        return -1.0
    east = _east(lon[here - 1], lon[here]) * math.cos(math.radians(lat[here]))
    speed = (
        math.sqrt((lat[here] - lat[here - 1]) ** 2 + east**2) * METRES_PER_DEGREE / (start_s[here] - end_s[here - 1])
    )
    return float(speed) if speed <= PATH_MOST_M_PER_S else -1.0


@inner
def _crossing(
    lat0: float, lon0: float, lat1: float, lon1: float, at_lat: float, at_lon: float, cos_lat: float, radius_m: float
) -> tuple[float, float, float]:
    """The shares of a line at which it enters and leaves a circle (enter > leave for a miss), and its heading."""
    x, y = _east(at_lon, lon0) * cos_lat, lat0 - at_lat
    dx, dy = _east(lon0, lon1) * cos_lat, lat1 - lat0
    length, along, outside = dx**2 + dy**2, x * dx + y * dy, x**2 + y**2 - (radius_m / METRES_PER_DEGREE) ** 2
    if length == 0:
        return (0.0, 1.0, 0.0) if outside <= 0 else (1.0, 0.0, 0.0)
    if along**2 < length * outside:
        return 1.0, 0.0, 0.0
    half = math.sqrt(along**2 - length * outside)
    return max((-along - half) / length, 0.0), min((-along + half) / length, 1.0), math.degrees(math.atan2(dx, dy))
