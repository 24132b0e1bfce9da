"""Which market each face is in, and which markets are plainly different places."""

import re
from itertools import combinations

import numpy as np
import pandas as pd

from planner.geography.gazetteer import main_town, plain_name, town_called
from planner.model.arrays import Floats, Longs, Texts
from planner.model.panels import Panels
from planner.model.places import on_globe

MARKET_HEADER = re.compile(
    r"(?i)((media|ooh)[ _])?(market|dma|cbsa|msa|metro([ _]area)?|mercado|march[eé]|markt|mercato)([ _]?name)?"
    r"|market ?[/(] ?(dma|cbsa|msa)\)?"
)
# The districts of even a sprawling city have their middles nearer than this to that of its largest.
_FAR_M = 80_000
# Two cities of this size are different markets at a shorter distance, as Baltimore and Washington are.
_LARGE_CITY, _LARGE_CITIES_FAR_M = 400_000, 40_000
# A face with no market takes that of the nearest face within this distance.
_NEIGHBOUR_M = 40_000
# Under one name, faces are two markets only if they lie this far apart: a rural market is wide.
_ONE_NAME_FAR_M = 400_000
_CELL_M = 5000
_SAME_PLACE_M = 3000
# Vendors write one market as `Houston`, `Houston, TX` and `Houston DMA`.
_SUFFIX = re.compile(r"((,\s*|\s+)[A-Z]{2}(-[A-Z]{2})*)?(\s+\(?(DMA|CBSA|MSA|[Mm]etro)\)?)?$")


def stated_markets(panels: Panels) -> Texts:
    """As the vendors wrote them, and empty where they wrote none."""
    names = np.full(len(panels), "", dtype=object)
    for header in filter(MARKET_HEADER.fullmatch, panels.details):
        names = np.where(names == "", panels.details[header], names)
    return names


def markets_of(panels: Panels) -> Texts:
    """Each face's market. All are empty if the files name none, and the faces lie together.

    Spellings of one market are joined. Faces with none take their neighbours', or else the name of their town.
    """
    points = on_globe(panels.lat, panels.lon)
    names = _with_neighbours(_one_spelling(stated_markets(panels), points), points)
    unnamed = np.flatnonzero((names == "") & np.isfinite(panels.lat))
    group = _groups(points[unnamed], _FAR_M)
    if (names == "").all() and not group.any():
        return names
    for number in np.unique(group).tolist():
        faces = unnamed[group == number]
        names[faces] = _name_for(panels.lat[faces], panels.lon[faces], set(names))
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
    faces = faces[np.isfinite(panels.lat[faces])]
    group = _groups(on_globe(panels.lat[faces], panels.lon[faces]), _ONE_NAME_FAR_M)
    if not group.any():
        return []
    return [_name_for(panels.lat[faces[group == n]], panels.lon[faces[group == n]], set()) for n in np.unique(group)]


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
    placed = pd.DataFrame({"lat": panels.lat[faces], "lon": panels.lon[faces]}, index=names[faces]).dropna()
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


def _name_for(lat: Floats, lon: Floats, taken: set[str]) -> str:
    middle = float(np.median(lat)), float(np.median(lon))
    town, position = main_town(*middle), f"{middle[0]:.1f}, {middle[1]:.1f}"
    name = f"Around {position}" if town is None else str(town["name"])
    return f"{name} ({position})" if name in taken else name
