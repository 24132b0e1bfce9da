"""The world's towns, and US ZIP code areas and counties. data/gazetteer/README.md has their sources and terms."""

import re
import unicodedata
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from planner.home import HOME
from planner.model.arrays import Floats, Texts
from planner.model.places import on_globe

TOWNS_CREDIT = "Towns: GeoNames, CC BY 4.0."
ZIP_CREDIT = "ZIP code areas: US Census Bureau, American Community Survey 2022."
# A market's town lies this near to the middle of its faces.
_TOWN_M = 50_000
_SAMPLED_FACES = 200
_SHORTENED = {"ft": "fort", "st": "saint", "mt": "mount", "nyc": "new york"}
_STATE = re.compile(r"[, ] *([A-Z]{2})$")


class Suggestion(NamedTuple):
    people: float
    source: str


@cache
def towns() -> pd.DataFrame:
    """`name`, `country`, `lat`, `lon` and `population`, the largest first."""
    return _table("towns").sort_values("population", ascending=False, kind="stable", ignore_index=True)


@cache
def zip_areas() -> pd.DataFrame:
    """`zip`, `lat`, `lon`, `population`, `adults`, `land_km2` and `metro`, which is empty in the countryside."""
    return _table("us-zip-areas").fillna({"metro": ""})


@cache
def county_rings() -> list[Floats]:
    """The outlines of the US counties, each as longitudes and latitudes."""
    steps = _table("us-counties")
    return np.split(steps[["lon", "lat"]].cumsum().to_numpy(), np.flatnonzero(np.diff(steps["outline"])) + 1)


def _table(name: str) -> pd.DataFrame:
    stored = pd.read_parquet(HOME / f"data/gazetteer/{name}.parquet")
    return stored.assign(lat=stored["lat"] / 1000, lon=stored["lon"] / 1000)


def towns_near(lat: float, lon: float, within_m: float = _TOWN_M) -> pd.DataFrame:
    """The largest first, with their `distance_m`."""
    distance_m = np.linalg.norm(_town_points() - on_globe(np.array([lat]), np.array([lon])), axis=1)
    near = np.flatnonzero(distance_m < within_m)
    return towns().take(near).assign(distance_m=distance_m[near])


def town_called(name: str, lat: float, lon: float) -> "pd.Series | None":
    """The town near here that a market's name starts with: `Dallas-Ft. Worth` gives Dallas."""
    near, wanted = towns_near(lat, lon), plain_name(name)
    for row, town in enumerate(map(plain_name, near["name"])):
        if f"{wanted} ".startswith(f"{town.removesuffix(' city')} ") or wanted == town:
            return near.iloc[row]
    return None


def namesakes(names: Iterable[str]) -> pd.DataFrame:
    """The towns that each name may mean, the largest first, with that name as `asked`.

    A name may go on after the town's, as `Denver DMA` does. In the US, `Portland, ME` means none in another state.
    """
    rows, asked = list[int](), list[str]()
    for name in names:
        words = _in_full(name.rpartition(":")[2]).removeprefix("greater ").split()
        starts = (" ".join(words[:length]) for length in range(min(len(words), 5), 0, -1))
        found = next(filter(None, map(_towns_by_name().get, starts)), [])
        rows, asked = rows + found, asked + [name] * len(found)
    found_towns = towns().take(rows).assign(asked=asked).sort_index(kind="stable").reset_index(drop=True)
    states = found_towns["asked"].astype("str").str.extract(_STATE)[0].where(found_towns["country"] == "US").dropna()
    metros = _metros_at(*found_towns.loc[states.index, ["lat", "lon"]].to_numpy().T)
    wrong = [row for (row, state), metro in zip(states.items(), metros, strict=True) if metro and state not in metro]
    return found_towns.drop(wrong)


def main_town(lat: float, lon: float) -> "pd.Series | None":
    """The town that somebody here would say they are in: a large one, unless a small one is far nearer."""
    near = towns_near(lat, lon)
    pull = near["population"] / (near["distance_m"] + 10_000) ** 2
    return near.iloc[int(pull.argmax())] if len(near) else None


def suggested_population(name: str, lat: Floats, lon: Floats, adults: bool = False) -> Suggestion | None:
    """For the market whose faces stand here: its metro area in the US, and elsewhere its town."""
    if not len(lat):
        return None
    middle = float(np.median(lat)), float(np.median(lon))
    town = town_called(name, *middle)
    town = main_town(*middle) if town is None else town
    if (town is None or town["country"] in ("US", "PR")) and (metro := metro_of(lat, lon)):
        areas = zip_areas()
        people = areas.loc[areas["metro"] == metro, "adults" if adults else "population"].sum()
        who = "Adults" if adults else "Residents"
        return Suggestion(float(people), f"{who} of the metro area {metro} (US Census Bureau, 2022)")
    if town is None or not town["population"]:
        return None
    return Suggestion(float(town["population"]), f"Residents of {town['name']}, without its surroundings (GeoNames)")


def plain_name(name: str) -> str:
    """In lower case, without accents or punctuation."""
    letters = "".join(each for each in unicodedata.normalize("NFKD", name) if not unicodedata.combining(each))
    return " ".join(re.findall(r"\w+", letters.casefold()))


def metro_of(lat: Floats, lon: Floats) -> str:
    """The US metro area that most of these points lie in, if any does."""
    step = len(lat) // _SAMPLED_FACES + 1
    metros = pd.Series(_metros_at(lat[::step], lon[::step])).dropna()
    return str(metros.mode().iloc[0]) if len(metros) else ""


def _metros_at(lat: Floats, lon: Floats) -> Texts:
    """Empty in the countryside, and None outside the US."""
    from scipy.spatial import KDTree  # slow to import

    if not len(lat):
        return np.empty(0, dtype=object)
    areas = zip_areas()
    tree = KDTree(on_globe(areas["lat"].to_numpy(), areas["lon"].to_numpy()), balanced_tree=False)
    distance_m, area = tree.query(on_globe(lat, lon))
    return np.where(distance_m < _TOWN_M / 2, areas["metro"].to_numpy(object)[area], np.array(None))


def _in_full(name: str) -> str:
    """As `plain_name`, with `Ft. Worth` as `fort worth`."""
    words = (_SHORTENED.get(word, word) for word in plain_name(name).split())
    return " ".join(words).replace("new york city", "new york")


@cache
def _towns_by_name() -> dict[str, list[int]]:
    rows: dict[str, list[int]] = {}
    for row, name in enumerate(towns()["name"].tolist()):
        rows.setdefault(_in_full(name), []).append(row)
    return rows


@cache
def _town_points() -> Floats:
    return on_globe(towns()["lat"].to_numpy(), towns()["lon"].to_numpy())
