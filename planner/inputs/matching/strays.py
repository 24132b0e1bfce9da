"""A few positions or dates that lie far from all the rest."""

from collections.abc import Callable

import numpy as np

from planner.inputs.matching.coordinates import Places
from planner.model.arrays import Bools, Floats, Longs
from planner.model.doubts import Answer

FAR_POSITION = "position is far from all the rest"
FAR_M = 1_000_000
_FEW_SHARE = 0.01
_HANDFUL, _LARGEST_SHARE = 5, 0.25  # in a small file a handful are few too
_SLIP_M = 100_000
_TOWN_M = 50_000
_SLIPS: dict[str, Callable[[Places], Places]] = {
    "latitude and longitude look swapped": Places.swapped,
    "the longitude's sign looks wrong": lambda places: Places(places.lat, -places.lon),
    "the latitude's sign looks wrong": lambda places: Places(-places.lat, places.lon),
    "both signs look wrong": lambda places: Places(-places.lat, -places.lon),
}
MEND = Answer("Put them right", "mend_positions")


def beyond_a_gap(distance: Floats, counts: Longs, gap: float, widest_gap: float) -> Bools:
    """The few that an empty stretch parts from the rest. It must be wider than `gap`, and than the rest's whole span.

    The larger a share of the whole they are, the wider it must be, up to `widest_gap`. Each `distance` is from the
    middle, and stands for `counts` records.
    """
    order = np.argsort(distance, kind="stable")
    reach, total = distance[order], counts.sum()
    outside = (total - np.cumsum(counts[order]))[:-1]
    few = outside <= max(_FEW_SHARE * total, min(_HANDFUL, _LARGEST_SHARE * total))
    needed = np.interp(outside / total, [_FEW_SHARE, _LARGEST_SHARE], [gap, widest_gap])
    parted = few & (np.diff(reach) > np.maximum(needed, 2 * reach[:-1]))
    return np.asarray(distance > (reach[np.argmax(parted)] if parted.any() else np.inf))


def weighted_median(values: Floats, counts: Longs) -> float:
    order = np.argsort(values)
    return float(values[order][np.searchsorted(np.cumsum(counts[order]), counts.sum() / 2)])


def far_places(places: Places, counts: Longs) -> Bools:
    distance_m = _distances_m(places, _middle(places, counts))
    return beyond_a_gap(distance_m, counts, FAR_M, FAR_M)


def stray_panels(places: Places) -> dict[str, Bools]:
    """By likely cause. A slip of the pen that explains a position makes it a stray at a far shorter distance."""
    lat = places.lat
    valid = places.valid()
    if len(valid.lat) < 2:
        return {}
    middle = _middle(valid, np.ones(len(valid.lat), dtype=np.int64))
    spread_m = np.sort(_distances_m(valid, middle))
    town_m = max(_TOWN_M, 3 * spread_m[len(spread_m) // 2])
    # The others' region may be wider than their town: it ends at the first wide gap.
    gaps = np.flatnonzero((np.diff(spread_m) > np.maximum(_SLIP_M, 2 * spread_m[:-1])) & (spread_m[1:] > town_m))
    region_m = max(town_m, spread_m[gaps[0]] if len(gaps) else spread_m[-1])
    distance_m = _distances_m(places, middle)
    astray = (distance_m > region_m) | (np.abs(lat) > 90)
    found = {
        f"{FAR_POSITION}, and {slip}": astray & (_distances_m(mend(places), middle) <= region_m)
        for slip, mend in _SLIPS.items()
    }
    others = places.is_valid() & ~np.any(list(found.values()), axis=0)
    far = np.zeros(len(lat), dtype=bool)
    far[others] = beyond_a_gap(distance_m[others], np.ones(others.sum(), dtype=np.int64), FAR_M, FAR_M)
    return found | {FAR_POSITION: far}


def mended(places: Places) -> Places:
    """With each position that a slip explains put among the others."""
    strays, (lat, lon) = stray_panels(places), places
    for slip, mend in reversed(_SLIPS.items()):
        if (slipped := strays.get(f"{FAR_POSITION}, and {slip}")) is not None:
            lat, lon = np.where(slipped, mend(places), (lat, lon))
    return Places(lat, lon)


def is_slip(cause: str) -> bool:
    """Whether one of the causes that `stray_panels` gives can be mended."""
    return cause.endswith(tuple(_SLIPS))


def _middle(places: Places, counts: Longs) -> Floats:
    """The place nearest to the median, as a point in space."""
    points = places.in_metres()
    median = [weighted_median(axis, counts) for axis in points.T]
    return np.asarray(points[np.argmin(np.linalg.norm(points - median, axis=1))])


def _distances_m(places: Places, point: Floats) -> Floats:
    with np.errstate(invalid="ignore"):  # a coordinate may be infinite
        return np.asarray(np.linalg.norm(places.in_metres() - point, axis=1))
