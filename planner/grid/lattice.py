"""Which faces share which people.

The people of a layer belong to the points of a triangular lattice, and at each point they stand in a queue. A face
draws on the three points around it, the nearest most, and takes each queue from its head. So two faces share more
people the closer they are, a quiet face shares all of its own with a busy one beside it, and nothing is drawn by lot.
"""

import math
from typing import NamedTuple

import numpy as np

from planner.model.arrays import Floats, Longs, ranges
from planner.model.places import METRES_PER_DEGREE

# A queue is cut where each face's part of it ends, but in a crowded place into no more than this many groups.
_MOST_GROUPS = 8
_SPAN = 1 << 24


class Groups(NamedTuple):
    """Groups of like people, `size` in each. In each entry, `taker` takes the `part`, up to 1, of a `group`."""

    size: Floats
    queue: Longs
    taker: Longs
    group: Longs
    part: Floats


def corners(lat: Floats, lon: Floats, spacing_m: float, shift: float) -> tuple[Longs, Floats]:
    """3 × places: the lattice points around each place, and their weights, which add up to 1.

    `shift` moves the lattice by that many spacings.
    """
    # Whole degrees, so that the lattice stays where it is when faces are added to a grid.
    squeeze = max(math.cos(math.radians(round(float(np.median(lat))))), 0.01)
    north = lat * METRES_PER_DEGREE / spacing_m / math.sin(math.pi / 3)
    east = lon * squeeze * METRES_PER_DEGREE / spacing_m - north / 2
    (row, up), (column, along) = np.divmod(north + shift, 1), np.divmod(east + shift, 1)
    origin = row.astype(np.int64) * _SPAN + column.astype(np.int64)
    far = up + along > 1
    points = np.array([origin + far * (_SPAN + 1), origin + _SPAN, origin + 1])
    weights = np.array([np.abs(1 - up - along), np.where(far, 1 - along, up), np.where(far, 1 - up, along)])
    return points, weights


def groups_of(queue: Longs, depth: Floats) -> Groups:
    """Taker `t` takes the first `depth[t]` people, above 0, of the queue `queue[t]`."""
    order = np.lexsort((depth, queue))
    queue, depth = queue[order], depth[order]
    heads = np.flatnonzero(np.append(True, queue[1:] != queue[:-1]))
    lengths = np.diff(heads, append=len(queue))
    head, length = np.repeat(heads, lengths), np.repeat(lengths, lengths)

    # Counted from the deepest taker, the cuts thin out: busy faces matter most, and differ most from each other.
    from_end = head + length - np.arange(len(queue))
    step = np.log(np.maximum(length, 2)) / (_MOST_GROUPS - 1)
    passed = np.floor(np.log(from_end) / step + 1e-9) > np.floor(np.log(np.maximum(from_end - 1, 0.5)) / step + 1e-9)
    cuts = (length <= _MOST_GROUPS) | passed

    own = np.cumsum(cuts) - cuts
    first, ends = own[head], depth[cuts]
    begins = np.where(own[cuts] == first[cuts], 0, np.roll(ends, 1))
    counts = own - first + 1
    taker, group = np.repeat(np.arange(len(queue)), counts), ranges(first, counts)
    size, taken = ends - begins, np.minimum(depth[taker], ends[group]) - begins[group]
    kept = taken > 0
    return Groups(size, queue[cuts], order[taker[kept]], group[kept], taken[kept] / size[group[kept]])
