"""Faces and points to an exposure matrix: the paper's model, with probabilities of 1."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from planner.coverage.city import NO_POINT, CoverCity, markets_for
from planner.model.arrays import Floats, Longs
from planner.model.city import City
from planner.model.cover import Cover
from planner.model.errors import InputError
from planner.model.exposure import Exposure
from planner.model.inventory import Inventory
from planner.model.markets import MARKET, NOT_PLANNED, Markets
from planner.model.panels import Panels
from planner.model.people import People
from planner.model.places import EARTH_RADIUS_M, on_globe
from planner.model.product import Product
from planner.model.records import Records
from planner.model.settings import ExposureSettings

_MOST_PAIRS = 60_000_000


@dataclass(frozen=True, eq=False)
class CoverExposure(Exposure):
    """A row for each face that covers a point."""

    city: CoverCity

    @cached_property
    def chance_probability(self) -> Floats:
        return np.ones(len(self.keys))

    def billed_impressions(self, keys: Longs) -> Floats:
        """A face that is sold by its impressions is charged for all that the vendor counts."""
        weekly = self.city.weekly_impressions[self.inventory.panel(keys)]
        return np.asarray(np.nan_to_num(weekly) * (self.settings.weeks or 1))


def cover_exposure(city: City, settings: ExposureSettings, cover: Cover) -> CoverExposure:
    _check(city.panels, cover)
    covers, markets, market = _covering(city.panels, cover, city.chosen_markets)
    person_of, first = _alike(covers, market)
    matrix = covers[first].T.tocsr()
    faces = np.flatnonzero(np.diff(matrix.indptr))
    matrix = matrix[faces].sorted_indices()
    covered = _city(city, cover, person_of, markets, market[first])
    inventory = Inventory.of(covered, settings)
    if any(price.per_thousand for price in inventory.card.assumed.values()):
        raise InputError("Coverage counts no views, so a price cannot be for a thousand. Give a price for each face.")
    if not cover.populated:  # a brief for stores is for all that can be covered
        coverable = covered.people.weights[np.unique(matrix[inventory.card.on_sale[faces]].indices)].sum()
        covered = replace(covered, products=(Product(cover.name, f"{coverable:.0f}"),), starters=False)
    keys, chances = faces * inventory.cycle_minutes, np.ones(matrix.nnz, dtype=np.float32)
    return CoverExposure(covered, settings, inventory, keys, matrix.indptr.astype(np.int64), matrix.indices, chances)


def _check(panels: Panels, cover: Cover) -> None:
    if not cover.packed:
        raise InputError("There is nothing to cover yet. Choose the residents or the places, on the Products page.")
    if not panels.placed.any():
        raise InputError(
            "Coverage needs the faces' positions, and none has one. Add columns of latitude and longitude."
        )


def _covering(panels: Panels, cover: Cover, chosen: Sequence[str]) -> tuple[csr_array, Markets, Longs]:
    """Points × faces, the markets, and the market of each point. A face covers only points of its own market."""
    from scipy.spatial import KDTree  # slow to import

    placed = np.flatnonzero(panels.placed)
    faces, points = KDTree(on_globe(panels.lat[placed], panels.lon[placed])), KDTree(on_globe(*cover.points[:2]))
    metres, nearest = faces.query(points.data)
    chord_m = 2 * EARTH_RADIUS_M * np.sin(cover.radius_m / (2 * EARTH_RADIUS_M))
    if (least_m := float(np.min(metres))) > chord_m:
        raise InputError(
            f"No point of {cover.name} is within {cover.radius_m:,.0f} m of a face: the nearest is {least_m:,.0f} m "
            "away. Use a larger radius, or check that both files are of the same place."
        )
    if points.count_neighbors(faces, chord_m) > _MOST_PAIRS:
        raise InputError(f"Within {cover.radius_m:,.0f} m, too many faces are near each point. Use a smaller radius.")
    markets = markets_for(panels, chosen, placed[nearest])
    market = markets.of_face[placed[nearest]]
    pairs = points.sparse_distance_matrix(faces, chord_m, output_type="ndarray")
    point, face = pairs["i"], placed[pairs["j"]]
    own = (markets.of_face[face] == market[point]) & (market[point] != NOT_PLANNED)
    if not own.any():
        raise InputError(f"No point of {cover.name} is near a face in the markets that are chosen. Choose others.")
    entries = np.ones(own.sum(), dtype=bool), (point[own], face[own])
    return csr_array(entries, shape=(len(market), len(panels))), markets, market


def _alike(covers: csr_array, market: Longs) -> tuple[Longs, Longs]:
    """Each point's group of those that the same faces cover, and the first point of each group."""
    covers.sort_indices()
    groups: dict[tuple[int, bytes], int] = {}
    person_of = np.full(len(market), NO_POINT)
    for point in np.flatnonzero(market != NOT_PLANNED).tolist():
        faces = covers.indices[covers.indptr[point] : covers.indptr[point + 1]]
        person_of[point] = groups.setdefault((market[point], faces.tobytes()), len(groups))
    numbers, first = np.unique(person_of, return_index=True)
    return person_of, first[numbers != NO_POINT]


def _city(city: City, cover: Cover, person_of: Longs, markets: Markets, market: Longs) -> CoverCity:
    planned = person_of != NO_POINT
    weights = np.bincount(person_of[planned], cover.points.weight[planned]).astype(np.float64)
    lives_in = {MARKET: np.array(markets.names, dtype=object)[market]} if len(markets) > 1 else {}
    facts: dict[str, Any] = {each.name: getattr(city, each.name) for each in fields(City)}
    facts |= {
        "people": People(np.arange(len(weights)).astype(object), weights, attributes=lives_in),
        "records": Records.ordered([], [], [], []),
        "thinning": None,
        "panels": _sold_whole(city),
        "products": (Product("Residents", "10%"),),
        "campaign_products": (),
        "starters": True,
    }
    weekly = city.gross_impressions
    return CoverCity(**facts, cover=cover, person_of=person_of, split=markets, weekly_impressions=weekly)


def _sold_whole(city: City) -> Panels:
    """A face covers its points at all hours. One that is sold by its impressions, and has none, has no price."""
    panels, terms = city.panels, city.panels.terms
    if panels.avails:
        rate = np.bincount(panels.avails.panel, panels.avails.cost, len(panels)).astype(np.float64)
        panels = replace(panels, rate=rate, avails=None)
    unpriced = ~np.isnan(terms.cpm) & ~(terms.impressions > 0)
    if (unpriced | terms.held_back).all() and unpriced.any():
        raise InputError("These faces are sold by the thousand views, and state none. Give a price for each face.")
    whole = np.full(len(panels), "whole", dtype=object)
    return replace(panels, stated_terms=replace(terms, sold_as=whole, held_back=terms.held_back | unpriced))
