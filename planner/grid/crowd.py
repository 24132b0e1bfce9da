"""Simulated people who give each face its impressions and its reach over a flight. See docs/methods/grid-reach.md.

A column is a group of people at one *haunt*. A person has many haunts, and `Growth` turns the share of haunts that a
plan covers into the share of people, so that faces far apart overlap by chance. Nearer ones overlap more, in two ways:

- A face's *regulars* are shared with its neighbours, who have the very same ones (see `lattice`).
- Its *passers-by* are drawn from its district, where a few people do most of the moving about.

Nothing is drawn by lot, so a solver has no luck to find.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from planner.grid.audiences import Kinds
from planner.grid.lattice import corners, groups_of
from planner.grid.repeats import frequency_at, pace_for, share_seen_again
from planner.model.arrays import Floats, Longs
from planner.model.growth import Growth

# With this many haunts a person, their exact number no longer matters.
LEAST_HAUNTS = 1000.0
# As in Growth. So high a figure leaves only chance: how unevenly people travel is in the districts.
BY_CHANCE = 1e4


@dataclass(frozen=True)
class Overlap:
    """The four figures that were fitted. docs/methods/grid-reach.md says on what data."""

    # Of a face's people, the share who see its neighbours on the same trip, even if they never come again.
    same_trip: float = 0.2
    neighbourhood_m: float = 900
    district_m: float = 2000
    # The shape of the negative binomial over a whole market: low where a few people do most of the travelling.
    evenness: float = 0.5


OVERLAP = Overlap()
# So that no place is special to both lattices.
_NEIGHBOURHOOD_SHIFT, _DISTRICT_SHIFT = 0.37, 0.74
_NOWHERE = 1 << 48


def _activity_classes(*cuts: float) -> tuple[Floats, Floats]:
    """A district's people in a few classes: how active each is, and its size for each unit of the district's shape.

    Under the negative binomial, the activity of whoever is behind a given view is exponentially distributed.
    """
    edges = np.array([0, *cuts])
    views = -np.diff(np.exp(-edges), append=0)
    activity = -np.diff((1 + edges) * np.exp(-edges), append=0) / views
    return activity, views / activity


_ACTIVITY, _CLASS_SIZES = _activity_classes(0.05, 0.3, 1.2)


class Faces(NamedTuple):
    """Those that have impressions. Figures are for one spot and one week."""

    lat: Floats
    lon: Floats
    impressions: Floats
    reach: Floats


class Crowd(NamedTuple):
    """Group `g` is `size[g]` haunts of people of the kind `kind[g]`.

    In each entry, each of a `group` is reached by a `face` in the flight with the probability `seen`.
    """

    size: Floats
    kind: Longs
    face: Longs
    group: Longs
    seen: Floats


NO_CROWD = Crowd(np.zeros(0), np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0))


def fit_crowd(faces: Faces, kinds: Kinds, population: float, weeks: int) -> tuple[Crowd, Floats]:
    """The crowd, and each face's pace over the flight. A face's people are shared among the `kinds` as given."""
    growth = Growth(routines=LEAST_HAUNTS, evenness=BY_CHANCE)
    weekly_pace = pace_for(faces.impressions / (growth.influence(faces.reach, population) * LEAST_HAUNTS))
    pace = weekly_pace * weeks
    covered = faces.impressions * weeks / frequency_at(pace)
    passing = covered * (1 - OVERLAP.same_trip) * (1 - share_seen_again(pace))
    near = _regulars(faces, kinds, covered - passing)
    far = _passers_by(faces, kinds, passing, population, weekly_pace)
    both = zip(near, far._replace(group=far.group + len(near.size)), strict=True)
    return Crowd._make(map(np.concatenate, both)), pace


def _shared_out(faces: Faces, kinds: Kinds, spacing_m: float, shift: float) -> tuple[Longs, Longs, Floats]:
    """For each part of a face's people: the face, its place (a lattice point and a kind), and its share of them."""
    # A face with no position has a place to itself, beyond the lattice, so it overlaps the others only by chance.
    points, weights = _NOWHERE + np.tile(np.arange(len(faces.lat)), (3, 1)), np.zeros((3, len(faces.lat)))
    weights[0] = 1
    if (placed := np.isfinite(faces.lat + faces.lon)).any():
        points[:, placed], weights[:, placed] = corners(faces.lat[placed], faces.lon[placed], spacing_m, shift)
    kind, face = np.nonzero(kinds.shares)
    share = weights[:, face] * kinds.shares[kind, face]
    place = points[:, face] * len(kinds.members) + kind
    return np.broadcast_to(face, share.shape)[share > 0], place[share > 0], share[share > 0]


def _regulars(faces: Faces, kinds: Kinds, haunts: Floats) -> Crowd:
    face, place, share = _shared_out(faces, kinds, OVERLAP.neighbourhood_m, _NEIGHBOURHOOD_SHIFT)
    groups = groups_of(place, haunts[face] * share)
    return Crowd(groups.size, groups.queue % len(kinds.members), face[groups.taker], groups.group, groups.part)


def _passers_by(faces: Faces, kinds: Kinds, haunts: Floats, population: float, weekly_pace: Floats) -> Crowd:
    face, place, share = _shared_out(faces, kinds, OVERLAP.district_m, _DISTRICT_SHIFT)
    places, district = np.unique(place, return_inverse=True)
    kind, wanted = places % len(kinds.members), haunts[face] * share

    # A district has its part of the market's shape, by its traffic. It has that of a typical face too, since a
    # district's people cannot be fewer than a face's. That matters where each face is passed by much of the market.
    traffic = np.bincount(district, faces.impressions[face] * share) / faces.impressions.sum()
    of_a_face = (faces.impressions @ faces.impressions) / (faces.impressions @ weekly_pace)
    shape = OVERLAP.evenness * population * traffic + of_a_face * np.bincount(kind, traffic)[kind]
    shape = np.minimum(shape, LEAST_HAUNTS * population * traffic)  # no overlap is left to tell by then
    np.maximum.at(shape, district, wanted / _CLASS_SIZES.sum() * 2)  # room for the busiest face

    seen = _chances_by_class(wanted / shape[district])
    classes = np.arange(len(_ACTIVITY))
    group = district[:, None] * len(classes) + classes
    sizes = shape[:, None] * _CLASS_SIZES
    return Crowd(sizes.ravel(), kind.repeat(len(classes)), face.repeat(len(classes)), group.ravel(), seen.ravel())


def _chances_by_class(reached: Floats) -> Floats:
    """Entries × classes: the chances that reach so many of a district's people, for each unit of its shape."""
    intensity = reached
    for _ in range(8):  # Newton's method, from below
        missed = np.exp(-intensity[:, None] * _ACTIVITY)
        short = reached + np.expm1(-intensity[:, None] * _ACTIVITY) @ _CLASS_SIZES
        intensity = intensity + short / (missed @ (_ACTIVITY * _CLASS_SIZES))
    return np.asarray(-np.expm1(-intensity[:, None] * _ACTIVITY))
