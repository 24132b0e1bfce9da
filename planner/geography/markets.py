"""Which market each face is in, and which markets are plainly different places."""

import re
from collections import Counter
from itertools import combinations

import numpy as np
import pandas as pd

from planner.geography.gazetteer import main_town, metro_of, plain_name, town_called, towns_near
from planner.geography.whereabouts import stated_markets, stated_towns, whereabouts, worked_out_once
from planner.model.arrays import Floats, Longs, Texts
from planner.model.panels import Panels
from planner.model.places import on_globe

# The districts of even a sprawling city have their middles nearer than this to that of its largest.
_FAR_M = 80_000
# Two cities of this size are different markets at a shorter distance, as Baltimore and Washington are.
_LARGE_CITY, _LARGE_CITIES_FAR_M = 400_000, 40_000
# Such a city needs this share of a group's faces around it, to be a market of its own.
_CITYS_SHARE = 0.1
# A face with no market takes that of the nearest face within this distance.
_NEIGHBOUR_M = 40_000
# Under one name, faces are two markets only if they lie this far apart: a rural market is wide.
_ONE_NAME_FAR_M = 400_000
_CELL_M = 5000
_SAME_PLACE_M = 3000
# Vendors write one market as `Houston`, `Houston, TX` and `Houston DMA`.
_SUFFIX = re.compile(r"((,\s*|\s+)[A-Z]{2}(-[A-Z]{2})*)?(\s+\(?(DMA|CBSA|MSA|[Mm]etro)\)?)?$")


@worked_out_once
def markets_of(panels: Panels) -> Texts:
    """Each face's market. All are empty if the files name none, and the faces lie together.

    Spellings of one market are joined. Faces with none take their neighbours', or else the name of their town.
    """
    lat, lon = whereabouts(panels)
    points, towns = on_globe(lat, lon), stated_towns(panels)
    names = _with_neighbours(_one_spelling(stated_markets(panels), points), points)
    unnamed = np.flatnonzero((names == "") & np.isfinite(lat))
    group = _by_large_city(_groups(points[unnamed], _FAR_M), lat[unnamed], lon[unnamed])
    if (names == "").all() and not group.any():
        return names
    for number in np.unique(group).tolist():
        faces = unnamed[group == number]
        names[faces] = _name_for(lat[faces], lon[faces], towns[faces], set(names))
    return np.where(names == "", "No market", names)


def far_apart(panels: Panels, names: Texts, faces: Longs) -> list[str]:
    """Of these faces' markets, those that cannot share one population. Empty if they may be districts of one city."""
    middles = _middles(panels, names, faces)
    points = on_globe(middles["lat"].to_numpy(), middles["lon"].to_numpy())
    distance_m = np.linalg.norm(points - points[:1], axis=1)
    if (distance_m > _FAR_M).any():
        return list(middles.index)
    if (beyond := distance_m > _LARGE_CITIES_FAR_M).any():
        towns = [town_called(str(name), lat, lon) for name, lat, lon in middles.itertuples()]
        large = np.array([town is not None and town["population"] >= _LARGE_CITY for town in towns])
        if large[0] and (large & beyond).any():
            return list(middles.index)
    return []


def scattered(panels: Panels, faces: Longs) -> list[str]:
    """The towns of these faces, which are all of one market, if they are plainly in different regions."""
    (lat, lon), towns = whereabouts(panels), stated_towns(panels)
    faces = faces[np.isfinite(lat[faces])]
    group = _groups(on_globe(lat[faces], lon[faces]), _ONE_NAME_FAR_M)
    parts = [faces[group == number] for number in np.unique(group)] if group.any() else []
    return [_name_for(lat[part], lon[part], towns[part], set()) for part in parts]


def in_one_place(panels: Panels, names: Texts, faces: Longs) -> list[tuple[str, str]]:
    """The pairs of markets that look like two names for one: they start alike, or have the same middle."""
    middles = _middles(panels, names, faces)
    points = dict(zip(middles.index, on_globe(middles["lat"].to_numpy(), middles["lon"].to_numpy()), strict=True))
    first_word = {name: plain_name(name).split()[:1] for name in points}
    return [
        (one, other)
        for one, other in combinations(points, 2)
        if np.linalg.norm(points[one] - points[other])
        < (_NEIGHBOUR_M / 2 if first_word[one] == first_word[other] else _SAME_PLACE_M)
    ]


def _middles(panels: Panels, names: Texts, faces: Longs) -> pd.DataFrame:
    """`lat` and `lon` by market, the one with the most faces first."""
    lat, lon = whereabouts(panels)
    placed = pd.DataFrame({"lat": lat[faces], "lon": lon[faces]}, index=names[faces]).dropna()
    return placed.groupby(level=0).median().loc[placed.index.value_counts().index]


def _one_spelling(names: Texts, points: Floats) -> Texts:
    """Names that differ only in case or a suffix take the shortest form, unless their faces lie far apart."""
    middles = pd.DataFrame(points).groupby(names).median()
    kept: dict[str, list[str]] = {}
    spelling = {"": ""}
    for name in sorted(filter(None, middles.index), key=lambda name: (len(name), name.isupper(), name)):
        alike = kept.setdefault(plain_name(_SUFFIX.sub("", name, count=1)) or name, [])
        near = (each for each in alike if not np.linalg.norm(middles.loc[each] - middles.loc[name]) > _FAR_M)
        spelling[name] = next(near, name)
        if spelling[name] == name:
            alike.append(name)
    return np.array([spelling[name] for name in names], dtype=object)


def _with_neighbours(names: Texts, points: Floats) -> Texts:
    placed = np.isfinite(points[:, 0])
    named, unnamed = np.flatnonzero(placed & (names != "")), np.flatnonzero(placed & (names == ""))
    names = names.copy()
    if len(named) and len(unnamed):
        from scipy.spatial import KDTree  # slow to import

        distance_m, nearest = KDTree(points[named]).query(points[unnamed])
        near = distance_m <= _NEIGHBOUR_M
        names[unnamed[near]] = names[named[np.asarray(nearest)[near]]]
    if len(known := set(names) - {""}) == 1:
        names[~placed] = known.pop()
    return names


def _groups(points: Floats, radius_m: float) -> Longs:
    """Each point's group. The busiest place founds the first, then the busiest that is out of its radius, and so on."""
    if not len(points) or np.linalg.norm(np.ptp(points, axis=0)) <= radius_m:
        return np.zeros(len(points), dtype=np.int64)
    cells, cell, counts = np.unique((points / _CELL_M).round(), axis=0, return_inverse=True, return_counts=True)
    group, distance_m = np.zeros(len(cells), dtype=np.int64), np.full(len(cells), np.inf)
    while (left := distance_m > radius_m).any():
        to_founder = np.linalg.norm(cells - cells[np.argmax(counts * left)], axis=1) * _CELL_M
        group[to_founder < distance_m] = group.max() + np.isfinite(distance_m[0])
        distance_m = np.minimum(distance_m, to_founder)
    return group[cell.ravel()]


def _by_large_city(group: Longs, lat: Floats, lon: Floats) -> Longs:
    """With each group parted among its large cities, as Manchester is from Liverpool."""
    parted = group.copy()
    for number in np.unique(group).tolist():
        own = np.flatnonzero(group == number)
        if len(cities := _large_cities(lat[own], lon[own])) > 1:
            nearest = np.linalg.norm(on_globe(lat[own], lon[own])[:, None] - cities, axis=2).argmin(axis=1)
            parted[own] = np.where(nearest == 0, number, parted.max() + nearest)
    return parted


def _large_cities(lat: Floats, lon: Floats) -> Floats:
    """The points of those that have many of these faces, and that lie apart. Of a US metro area, only the largest."""
    points, found, metros = on_globe(lat, lon), list[Floats](), set[str]()
    if np.linalg.norm(np.ptp(points, axis=0)) <= _LARGE_CITIES_FAR_M:
        return np.empty((0, 3))
    near = towns_near(float(np.median(lat)), float(np.median(lon)), 2 * _FAR_M)
    for city in near[near["population"] >= _LARGE_CITY].to_dict("records"):
        position = np.array([city["lat"]]), np.array([city["lon"]])
        [point] = on_globe(*position)
        has_many = np.mean(np.linalg.norm(points - point, axis=1) < _LARGE_CITIES_FAR_M / 2) >= _CITYS_SHARE
        if has_many and all(np.linalg.norm(point - other) > _LARGE_CITIES_FAR_M for other in found):
            metro = metro_of(*position) if city["country"] == "US" else ""
            found += [point] * (not metro or metro not in metros)
            metros.add(metro)
    return np.array(found)


def _name_for(lat: Floats, lon: Floats, towns: Texts, taken: set[str]) -> str:
    """The town that the sheet gives to most of the faces, or else the main one there."""
    middle = float(np.median(lat)), float(np.median(lon))
    position = f"{middle[0]:.1f}, {middle[1]:.1f}"
    [(name, faces)] = Counter(towns).most_common(1)
    if not name or 2 * faces <= len(towns):
        town = main_town(*middle)
        name = f"Around {position}" if town is None else str(town["name"])
    return f"{name} ({position})" if name in taken else name
