"""A few positions or dates that lie far from all the rest."""

import numpy as np

from planner.inputs.matching.coordinates import Places
from planner.model.arrays import Bools, Floats, Longs

FAR_POSITION = "position is far from all the rest"
FAR_M = 1_000_000
_FEW_SHARE = 0.01
_HANDFUL, _LARGEST_SHARE = 5, 0.25  # in a small file a handful are few too
_SLIP_M = 100_000
_TOWN_M = 50_000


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
    lat, lon = places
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
    slips = {
        "latitude and longitude look swapped": places.swapped(),
        "the longitude's sign looks wrong": Places(lat, -lon),
        "the latitude's sign looks wrong": Places(-lat, lon),
        "both signs look wrong": Places(-lat, -lon),
    }
    found = {
        f"{FAR_POSITION}, and {slip}": astray & (_distances_m(mended, middle) <= region_m)
        for slip, mended in slips.items()
    }
    others = places.is_valid() & ~np.any(list(found.values()), axis=0)
    far = np.zeros(len(lat), dtype=bool)
    far[others] = beyond_a_gap(distance_m[others], np.ones(others.sum(), dtype=np.int64), FAR_M, FAR_M)
    return found | {FAR_POSITION: far}


def _middle(places: Places, counts: Longs) -> Floats:
    """The place nearest to the median, as a point in space."""
    points = places.in_metres()
    median = [weighted_median(axis, counts) for axis in points.T]
    return np.asarray(points[np.argmin(np.linalg.norm(points - median, axis=1))])


def _distances_m(places: Places, point: Floats) -> Floats:
    with np.errstate(invalid="ignore"):  # a coordinate may be infinite
        return np.asarray(np.linalg.norm(places.in_metres() - point, axis=1))
