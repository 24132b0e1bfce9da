"""The world's towns, and US ZIP code areas and counties. data/gazetteer/README.md has their sources and terms."""

import re
import unicodedata
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from planner.home import HOME
from planner.model.arrays import Floats
from planner.model.places import on_globe

TOWNS_CREDIT = "Towns: GeoNames, CC BY 4.0."
ZIP_CREDIT = "ZIP code areas: US Census Bureau, American Community Survey 2022."
# A market's town lies this near to the middle of its faces.
_TOWN_M = 50_000
_SAMPLED_FACES = 200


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


def towns_near(lat: float, lon: float) -> pd.DataFrame:
    """The largest first, with their `distance_m`."""
    distance_m = np.linalg.norm(_town_points() - on_globe(np.array([lat]), np.array([lon])), axis=1)
    near = np.flatnonzero(distance_m < _TOWN_M)
    return towns().take(near).assign(distance_m=distance_m[near])


def town_called(name: str, lat: float, lon: float) -> "pd.Series | None":
    """The town near here that a market's name starts with: `Dallas-Ft. Worth` gives Dallas."""
    near, wanted = towns_near(lat, lon), plain_name(name)
    for row, town in enumerate(map(plain_name, near["name"])):
        if f"{wanted} ".startswith(f"{town.removesuffix(' city')} ") or wanted == town:
            return near.iloc[row]
    return None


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
    if (town is None or town["country"] in ("US", "PR")) and (metro := _metro_of(lat, lon)):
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


def _metro_of(lat: Floats, lon: Floats) -> str:
    """The one that most of the faces stand in, if any does."""
    from scipy.spatial import KDTree  # slow to import

    areas, step = zip_areas(), len(lat) // _SAMPLED_FACES + 1
    tree = KDTree(on_globe(areas["lat"].to_numpy(), areas["lon"].to_numpy()), balanced_tree=False)
    distance_m, area = tree.query(on_globe(lat[::step], lon[::step]))
    metros = areas["metro"].iloc[np.asarray(area)[distance_m < _TOWN_M / 2]]
    return str(metros.mode().iloc[0]) if len(metros) else ""


@cache
def _town_points() -> Floats:
    return on_globe(towns()["lat"].to_numpy(), towns()["lon"].to_numpy())
