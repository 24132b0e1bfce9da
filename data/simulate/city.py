"""Simulate one city and write its folder."""

import gzip
import json
import shutil
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from .cities import CitySettings
from .diary import Diary
from .geography import GEOGRAPHY, Floats, Geography, read_geography
from .network import Network, build_network
from .panels import CATCHMENT_M, place_panels
from .people import draw_home, draw_people
from .place_sets import draw_place_sets
from .places import Places
from .terms import draw_terms
from .trace import Trace

# A week with no public holiday and no change of clocks.
MONDAY = np.datetime64("2025-05-05T00:00")
WEEK_MINUTES = 7 * 1_440


@dataclass(frozen=True)
class SimulatedCity:
    """The tables of a city folder."""

    settings: CitySettings
    people: pd.DataFrame
    trajectories: pd.DataFrame
    billboards: pd.DataFrame
    places: pd.DataFrame


def simulate_city(settings: CitySettings) -> SimulatedCity:
    """The same settings, seed included, always give the same tables."""
    # Separate streams, so that retuning panels or prices leaves the large trajectory file unchanged.
    people_rng, movement_rng, panel_rng, terms_rng, places_rng = np.random.default_rng(settings.seed).spawn(5)
    geography = read_geography(settings.slug, settings.shore_margin_m)
    network = build_network(geography, settings)
    people = draw_people(geography, settings, people_rng)
    weeks = _live_weeks(people, geography, network, settings, movement_rng)

    records = np.concatenate(weeks)
    user_ids = np.repeat(people["user_id"].to_numpy(), [len(week) for week in weeks])
    # Four decimals is about ten metres, finer than the GPS error, and keeps the file small.
    lon_lat = geography.projection.to_degrees(records[:, :2]).round(4)
    xy = geography.projection.to_metres(lon_lat)
    length = settings.weeks * WEEK_MINUTES
    kept = geography.on_ground(xy) & (records[:, 2] < length)
    minutes = np.minimum(records[kept, 2:], length - 1).astype(int).astype("timedelta64[m]")
    start, end = np.datetime_as_string(MONDAY + minutes, unit="s").T
    trajectories = pd.DataFrame(
        {"user_id": user_ids[kept], "lat": lon_lat[kept, 1], "lon": lon_lat[kept, 0], "start": start, "end": end}
    )
    panels = place_panels(xy[kept], geography, network, settings, panel_rng)
    billboards = _with_terms(panels, people, trajectories, geography, settings, terms_rng)
    return SimulatedCity(
        settings, people, trajectories, billboards, draw_place_sets(trajectories, geography, places_rng)
    )


def write_city(city: SimulatedCity, folder: Path) -> None:
    """Write the files of a city folder."""
    folder.mkdir(parents=True, exist_ok=True)
    products = pd.DataFrame(list(city.settings.products), columns=["product", "demand", "audience", "budget"])
    campaign = pd.DataFrame(list(city.settings.campaign), columns=["demand", "near", "avoid"])
    tables = {
        "people": city.people,
        "billboards": city.billboards,
        "products": products,
        "campaign-products": products[["product", "audience"]].join(campaign),
        "places": city.places,
    }
    for name, table in tables.items():
        (folder / f"{name}.csv").write_bytes(_csv(table))
    # A zero timestamp in the gzip header keeps reruns byte-identical.
    (folder / "trajectories.csv.gz").write_bytes(gzip.compress(_csv(city.trajectories), mtime=0))
    (folder / "city.toml").write_text(_city_toml(city.settings), encoding="utf-8", newline="\n")
    shutil.copyfile(GEOGRAPHY / city.settings.slug / "land.geojson", folder / "outline.geojson")


def _with_terms(
    panels: pd.DataFrame,
    people: pd.DataFrame,
    trajectories: pd.DataFrame,
    geography: Geography,
    settings: CitySettings,
    rng: np.random.Generator,
) -> pd.DataFrame:
    sites, sightings = (
        geography.projection.to_metres(each[["lon", "lat"]].to_numpy()) for each in (panels, trajectories)
    )
    weight = trajectories["user_id"].map(people.set_index("user_id")["weight"]).to_numpy()
    passers = np.array([weight[near].sum() for near in KDTree(sightings).query_ball_point(sites, CATCHMENT_M)])
    neighbourhood = KDTree(geography.centres).query(sites)[1]
    areas = geography.neighbourhoods["area"].to_numpy()[neighbourhood]
    return panels.join(draw_terms(panels, passers / settings.weeks, areas, settings, rng))


def _live_weeks(
    people: pd.DataFrame, geography: Geography, network: Network, settings: CitySettings, rng: np.random.Generator
) -> list[Floats]:
    places = Places(geography, network, settings)
    homes = dict(
        zip(geography.neighbourhoods["name"], zip(geography.centres, places.spread_m, strict=True), strict=True)
    )
    weeks = []
    for age, interests, neighbourhood in people[["age", "interests", "neighbourhood"]].itertuples(index=False):
        centre, spread_m = homes[neighbourhood]
        trace = Trace(places.at(draw_home(centre, spread_m, geography, network, rng)), network, settings, rng)
        # Someone who never leaves home would be a row of people.csv that no record mentions.
        while not trace.records:
            Diary(trace, age, set(interests.split("|")), places, rng).live(settings.weeks)
        weeks.append(np.array(trace.records))
    return weeks


def _csv(table: pd.DataFrame) -> bytes:
    return table.to_csv(index=False, lineterminator="\n").encode()


def _city_toml(settings: CitySettings) -> str:
    # A JSON string is also a valid TOML string.
    lines = [
        "format_version = 2",
        f"name = {json.dumps(settings.name)}",
        f"timezone = {json.dumps(settings.timezone)}",
        f"description = {json.dumps(settings.description)}",
        "simulated = true",
        "modelled_prices = true",
        'currency = "$"',
        "credits = [",
        *(f"    {json.dumps(credit)}," for credit in settings.credits),
        "]",
    ]
    return "\n".join(lines) + "\n"
