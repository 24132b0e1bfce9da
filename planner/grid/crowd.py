"""Simulated people who give each face the vendor's impressions and reach.

A column is a group of people at one haunt. A person has many haunts, and `Growth` turns the share of haunts that a
plan covers into the share of people, just as it does with routines. Nothing is drawn by lot, so a solver has no luck
to find.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from planner.grid.audiences import Kinds
from planner.grid.habits import EVENNESS, LAYERS, Passing, seen_once
from planner.grid.lattice import corners, groups_of
from planner.model.arrays import Bools, Floats, Longs
from planner.model.growth import Growth

# With this many haunts a person, their exact number no longer matters.
LEAST_HAUNTS = 1000.0
_ROUNDS = 4
# With this many faces that state their reach, the others are taken to have a like pace.
_FEWEST_PEERS = 5
# Each layer's lattice is moved by another multiple of this, so that no place is special to all of them.
_SHIFT = 0.37


class Faces(NamedTuple):
    """Those that have impressions. Figures are for one spot and one week, and `reach` is NaN where not stated."""

    lat: Floats
    lon: Floats
    loop_share: Floats
    impressions: Floats
    reach: Floats


@dataclass(frozen=True, eq=False)
class Crowd:
    """Group `g` is `size[g]` haunts of people of the kind `kind[g]`.

    In each entry, each of a `group` has `passes` a week by a `face`. `chance` has one entry a face.
    """

    size: Floats
    kind: Longs
    face: Longs
    group: Longs
    passes: Floats
    chance: Floats

    def covered(self) -> Floats:
        """For each face, the haunts at which it is seen in a week."""
        seen = seen_once(self.chance[self.face], self.passes) * self.size[self.group]
        return np.bincount(self.face, seen, len(self.chance)).astype(np.float64)


def fit_crowd(faces: Faces, kinds: Kinds, population: float) -> Crowd:
    """Each face's impressions are exact, and are shared among the `kinds` as given. Its reach is close."""
    passing, stated = Passing(faces.impressions / population, faces.loop_share), faces.reach > 0
    growth = Growth(routines=LEAST_HAUNTS, evenness=EVENNESS)
    wanted = growth.influence(np.where(stated, faces.reach, 1.0), population) * LEAST_HAUNTS
    wanted = np.minimum(wanted, faces.impressions)
    pace = _with_peers(passing.pace_for(faces.impressions / wanted), passing.usual_pace, stated)
    wanted = aim = faces.impressions / passing.frequency(pace)
    crowd = _laid_out(faces, kinds, passing, pace)
    # Where a face takes only a part of a group its views are spread wider than was meant, so it is aimed lower.
    for _ in range(_ROUNDS - 1):
        aim = aim * wanted / crowd.covered()
        crowd = _laid_out(faces, kinds, passing, passing.pace_for(faces.impressions / aim))
    return crowd


def _with_peers(fitted: Floats, usual: Floats, stated: Bools) -> Floats:
    if stated.sum() >= _FEWEST_PEERS:
        usual = np.maximum(usual * np.median((fitted / usual)[stated]), 1)
    return np.where(stated, fitted, usual)


def _laid_out(faces: Faces, kinds: Kinds, passing: Passing, pace: Floats) -> Crowd:
    pools, passes = passing.pools(pace) * faces.impressions / passing.frequency(pace), passing.passes(pace)
    kind, face = np.nonzero(kinds.shares)
    parts, groups_so_far = [], 0
    for number, layer in enumerate(LAYERS):
        points, weights = corners(faces.lat, faces.lon, layer.range_m, _SHIFT * (number + 1))
        queue = points[:, face] * len(kinds.members) + kind
        depth = weights[:, face] * pools[number, face] * kinds.shares[kind, face]
        groups = groups_of(queue[depth > 0], depth[depth > 0])
        taker = np.broadcast_to(face, depth.shape)[depth > 0][groups.taker]
        own = groups.size, groups.queue % len(kinds.members)
        parts.append((*own, taker, groups.group + groups_so_far, passes[number, taker] * groups.part))
        groups_so_far += len(groups.size)
    size, kind, face, group, weekly = map(np.concatenate, zip(*parts, strict=True))
    return Crowd(size, kind, face, group, weekly, passing.chance)
