"""Roughly where each face is, for telling markets apart: at its position, or else at the town that its sheet names."""

import re
from collections.abc import Callable, Iterator, Mapping
from functools import wraps
from typing import NamedTuple, TypeVar
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from planner.geography.gazetteer import namesakes
from planner.model.arrays import Floats, Texts
from planner.model.panels import LISTED_UNDER, Panels
from planner.model.places import on_globe

Found = TypeVar("Found")

MARKET_HEADER = re.compile(
    r"(?i)((media|ooh)[ _])?(market|dma|cbsa|msa|metro([ _]area)?|mercado|march[eé]|markt|mercato)([ _]?name)?"
    r"|market ?[/(] ?(dma|cbsa|msa)\)?"
)
TOWN_HEADER = re.compile(
    r"(?i)(city|town|conurbation|municipality|ort|stadt|ville|commune|ciudad|municipio|cidade|citt[aà]|comune|plaats)"
    r"([ _]?name| ?/ ?(city|town))?"
)
_STATE_HEADER = re.compile(r"(?i)state|st")
# Towns this near to each other bear out that each is the one meant, among those of its name.
_NEARBY_M = 80_000
# A smaller town with no other nearby may well be a namesake of a district or a village that the gazetteer lacks.
_SURE_OF, _SURE_WITH_NO_NAMESAKE, _SURE_ABROAD = 100_000, 50_000, 1_000_000
# A city this large is the one meant, if its namesakes in that country are this many times smaller.
_FAMOUS, _TIMES_SMALLER = 400_000, 5
_MOST_NAMES = 2000


class Whereabouts(NamedTuple):
    """NaN where nothing says."""

    lat: Floats
    lon: Floats


def worked_out_once(find: Callable[[Panels], Found]) -> Callable[[Panels], Found]:
    """The result is kept for as long as the faces are, so callers must not change it."""
    known: WeakKeyDictionary[Panels, Found] = WeakKeyDictionary()

    @wraps(find)
    def found(panels: Panels) -> Found:
        if panels not in known:
            known[panels] = find(panels)
        return known[panels]

    return found


def stated_markets(panels: Panels) -> Texts:
    """As the vendors wrote them, and empty where they wrote none.

    A face with no position has the market that is written once, on the first row of its block.
    """
    names, above = _under(panels, MARKET_HEADER), panels.detail(LISTED_UNDER)
    return np.where((names == "") & ~panels.placed & pd.Index(above).isin(set(names)), above, names)


def stated_towns(panels: Panels) -> Texts:
    return _under(panels, TOWN_HEADER)


@worked_out_once
def whereabouts(panels: Panels) -> Whereabouts:
    lat, lon = panels.lat.copy(), panels.lon.copy()
    for names in _names_of_places(panels) if not panels.placed.all() else ():
        asked = np.isnan(lat) & (names != "")
        faces = pd.Series(names[asked]).value_counts().head(_MOST_NAMES)
        found = _located(dict(zip(faces.index, faces, strict=True)), on_globe(lat, lon)[np.isfinite(lat)])
        # Where most of the names are no towns, the others are there by chance: `Mobile` among formats.
        if 2 * faces[found.index].sum() >= faces.sum():
            lat[asked], lon[asked] = found.reindex(names[asked]).to_numpy().T
    return Whereabouts(lat, lon)


def _names_of_places(panels: Panels) -> Iterator[Texts]:
    """The surest first. Each has its state after it, where the sheet gives one."""
    states = _under(panels, _STATE_HEADER)
    for names in (stated_markets(panels), stated_towns(panels), panels.detail(LISTED_UNDER)):
        yield np.where((names != "") & (states != ""), names + ", " + states, names)


def _under(panels: Panels, headed: re.Pattern[str]) -> Texts:
    names = np.full(len(panels), "", dtype=object)
    for header in filter(headed.fullmatch, panels.details):
        names = np.where(names == "", panels.details[header], names)
    return names


def _located(faces: Mapping[str, int], known: Floats) -> pd.DataFrame:
    """`lat` and `lon` by name, for the names that can be trusted. `faces` counts the faces under each.

    Towns near the `known` points come first. Then comes the town with the most faces nearby, and so on. That makes
    Glendale and Pasadena the two beside Los Angeles, and not the larger ones in Arizona and Texas.
    """
    if not faces or (towns := namesakes(faces)).empty:
        return pd.DataFrame(columns=["lat", "lon"], dtype=float)
    from scipy.spatial import KDTree  # slow to import

    largest = towns.groupby(["asked", "country"])["population"].transform("max")
    towns = towns[(largest < _FAMOUS) | (towns["population"] * _TIMES_SMALLER > largest)]
    towns = towns.assign(faces=towns["asked"].map(faces))
    countries = towns.drop_duplicates(["country", "asked"]).groupby("country")[["faces", "population"]].sum()
    is_home = towns["country"] == countries.sort_values(["faces", "population"]).index[-1]
    at_home = np.where(towns["asked"].duplicated(keep=False), _SURE_OF, _SURE_WITH_NO_NAMESAKE)
    is_sure = (towns["population"] >= np.where(is_home, at_home, _SURE_ABROAD)).to_numpy()
    points = on_globe(towns["lat"].to_numpy(), towns["lon"].to_numpy())
    tree = KDTree(points)
    nearby = tree.query_ball_tree(tree, _NEARBY_M)
    asked, counts = towns["asked"].to_numpy(), towns["faces"].to_numpy()

    taken: dict[str, int] = {}
    for town in np.flatnonzero(KDTree(known).query(points)[0] <= _NEARBY_M).tolist() if len(known) else ():
        taken.setdefault(asked[town], town)

    def gain(town: int) -> int:
        return sum({asked[each]: counts[each] for each in nearby[town] if asked[each] not in taken}.values())

    while centres := [town for town in np.flatnonzero(is_sure).tolist() if asked[town] not in taken]:
        for town in sorted(nearby[max(centres, key=gain)]):
            taken.setdefault(asked[town], town)
    return towns.iloc[list(taken.values())].set_index("asked")[["lat", "lon"]]
