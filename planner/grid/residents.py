"""The people of a grid: each market's crowd, and the rest of its residents, who are near no face."""

from collections.abc import Sequence

import numpy as np

from planner.grid.audiences import Kinds, kinds_of, narrower, whole_market
from planner.grid.city import GridCity
from planner.grid.crowd import LEAST_HAUNTS, Crowd
from planner.model.arrays import Bools, Floats, Texts
from planner.model.markets import MARKET
from planner.model.people import People
from planner.model.terms import Terms


def people_of(city: GridCity, crowds: Sequence[Crowd], kinds: Kinds, sizes: Floats) -> tuple[People, float, Crowd]:
    """The people, the number of haunts that each has, and the crowds as one whose groups are those people.

    `sizes` is markets × audiences. There are haunts enough to leave some over in each audience of each market.
    """
    terms, markets = city.panels.terms, list(zip(crowds, city.sizes.required().tolist(), sizes, strict=True))
    haunts = max(LEAST_HAUNTS, *(2 * _haunts_needed(kinds, *market) for market in markets))
    weights, interests = [], []
    for crowd, population, own_sizes in markets:
        total, inside = _haunts_taken(kinds, crowd)
        left = population - total / haunts
        rest = kinds_of(narrower(terms), ((own_sizes - inside / haunts) / left)[:, None])
        weights.append(np.concatenate([crowd.size / haunts, rest.shares[:, 0] * left]))
        interests += [_tags(terms, kinds.members)[crowd.kind], _tags(terms, rest.members)]

    counts = list(map(len, weights))
    firsts = np.cumsum(counts) - counts
    moved = (crowd._replace(group=crowd.group + first) for crowd, first in zip(crowds, firsts, strict=True))
    lives_in = {MARKET: np.repeat(np.array(city.markets.names, dtype=object), counts)} if len(crowds) > 1 else {}
    people = People(np.arange(sum(counts)).astype(object), np.concatenate(weights), np.concatenate(interests), lives_in)
    return people, haunts, Crowd._make(map(np.concatenate, zip(*moved, strict=True)))


def _haunts_taken(kinds: Kinds, crowd: Crowd) -> tuple[float, Floats]:
    """By the whole crowd, and by each audience."""
    by_kind = np.bincount(crowd.kind, crowd.size, len(kinds.members))
    return float(by_kind.sum()), np.asarray(by_kind @ kinds.members, dtype=np.float64)


def _haunts_needed(kinds: Kinds, crowd: Crowd, population: float, sizes: Floats) -> float:
    total, inside = _haunts_taken(kinds, crowd)
    return float(np.concatenate([[total / population], inside / sizes, (total - inside) / (population - sizes)]).max())


def _tags(terms: Terms, members: Bools) -> Texts:
    everyone, names = whole_market(terms), np.array(narrower(terms), dtype=object)
    return np.array(["|".join([*everyone, *names[each]]) for each in members], dtype=object)
