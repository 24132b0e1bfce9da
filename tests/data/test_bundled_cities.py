"""The bundled cities are complete and believable, and the simulation that makes them repeats."""

import json
import tomllib
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely
from scipy.spatial import KDTree
from shapely.geometry import shape

from data.simulate.cities import CITIES
from data.simulate.city import simulate_city, write_city

DATA = Path(__file__).resolve().parents[2] / "data"
PAPER_PANELS_AND_RECORDS = {"new-york": (716, 227_428), "los-angeles": (1_483, 74_170)}
# Water that lies inside the outlines, as (west, south, east, north), written apart from the simulation's own list.
INLAND_WATER = {
    "new-york": {
        "Central Park reservoir": (-73.9650, 40.7835, -73.9600, 40.7875),
        "Prospect Park lake": (-73.9710, 40.6535, -73.9660, 40.6565),
    },
    "los-angeles": {
        "San Pedro main channel": (-118.2780, 33.7200, -118.2680, 33.7500),
        "Marina del Rey": (-118.4540, 33.9700, -118.4450, 33.9800),
        "Silver Lake reservoir": (-118.2660, 34.0940, -118.2625, 34.1000),
    },
}


@dataclass(frozen=True)
class Bundle:
    folder: Path
    records: pd.DataFrame
    people: pd.DataFrame
    panels: pd.DataFrame


@pytest.fixture(scope="module", params=list(CITIES))
def city(request: pytest.FixtureRequest) -> Bundle:
    folder = DATA / request.param
    return Bundle(
        folder,
        pd.read_csv(folder / "trajectories.csv.gz", parse_dates=["start", "end"], date_format="ISO8601"),
        pd.read_csv(folder / "people.csv"),
        pd.read_csv(folder / "billboards.csv"),
    )


def test_data_folder_is_under_ten_megabytes() -> None:
    files = [path for path in DATA.rglob("*") if path.is_file() and "__pycache__" not in path.parts]
    assert sum(path.stat().st_size for path in files) < 10_000_000


def test_city_is_at_least_as_large_as_the_papers(city: Bundle) -> None:
    panels, records = PAPER_PANELS_AND_RECORDS[city.folder.name]
    assert city.panels["billboard_id"].nunique() == len(city.panels) >= panels
    assert len(city.records) >= records
    assert len(city.people) >= 3_000
    assert set(city.records["user_id"].unique()) == set(city.people["user_id"])
    assert 5e6 < city.people["weight"].sum() < 7.5e6


def test_city_says_that_it_is_simulated(city: Bundle) -> None:
    about = tomllib.loads((city.folder / "city.toml").read_text(encoding="utf-8"))
    assert about["simulated"] is about["modelled_prices"] is True
    assert "simulated" in about["description"]
    assert any("outlines" in credit for credit in about["credits"])


def test_five_products_each_have_an_audience_of_hundreds(city: Bundle) -> None:
    products = pd.read_csv(city.folder / "products.csv")
    assert products["product"].nunique() == 5
    for audience in products["audience"]:
        members = city.people
        for clause in audience.split(" & "):
            column, _, values = clause.rpartition("=")
            if not column:
                members = members[members["interests"].str.contains(values)]
            elif ".." in values:
                members = members[members[column].between(*map(int, values.split("..")))]
            else:
                members = members[members[column].isin(values.split("|"))]
        assert 500 < len(members) < len(city.people) / 2, audience


def test_rates_and_probabilities_follow_the_format(city: Bundle) -> None:
    shelters = city.panels[city.panels["format"] == "Bus shelter"]
    bulletins = city.panels[city.panels["format"] == "Bulletin"]
    assert 200 <= shelters["rate"].min() < 1_000 < shelters["rate"].max() <= 3_000
    assert 3_000 <= bulletins["rate"].min() < 10_000 < bulletins["rate"].max()
    assert 0.1 < shelters["probability"].min() < shelters["probability"].max() < bulletins["probability"].min()
    assert city.panels["probability"].between(0, 1, inclusive="neither").all()


def test_nothing_is_in_the_water(city: Bundle) -> None:
    outline = json.loads((city.folder / "outline.geojson").read_text(encoding="utf-8"))
    land = shapely.union_all([shape(feature["geometry"]) for feature in outline["features"]])
    lon, lat = pd.concat([city.records[["lon", "lat"]], city.panels[["lon", "lat"]]]).to_numpy().T
    assert shapely.contains_xy(land, lon, lat).all()
    for name, (west, south, east, north) in INLAND_WATER[city.folder.name].items():
        assert not ((west < lon) & (lon < east) & (south < lat) & (lat < north)).any(), name


def test_every_panel_has_passers_by(city: Bundle) -> None:
    metres_per_degree = 111_195 * np.array([np.cos(np.radians(city.panels["lat"].mean())), 1])
    records = KDTree(city.records[["lon", "lat"]].to_numpy() * metres_per_degree)
    distance_m, _ = records.query(city.panels[["lon", "lat"]].to_numpy() * metres_per_degree)
    assert np.max(distance_m) < 100


def test_records_mix_stays_and_pings_and_never_overlap(city: Bundle) -> None:
    records = city.records
    assert (records["end"] >= records["start"]).all()
    assert 0.05 < (records["end"] > records["start"]).mean() < 0.5
    assert not (records["start"] < records.groupby("user_id")["end"].shift()).any()


def test_week_has_commutes_quiet_nights_and_a_different_weekend(city: Bundle) -> None:
    start = city.records["start"]
    assert start.dt.normalize().nunique() == 7
    counts = pd.crosstab(start.dt.day_of_week, start.dt.hour).reindex(columns=range(24), fill_value=0).to_numpy()
    weekday, weekend = counts[:5].mean(axis=0), counts[5:].mean(axis=0)
    assert min(weekday[8], weekday[17]) > 1.3 * weekday[14]
    assert weekday[3] < 0.05 * weekday[8]
    assert weekend[8] < 0.5 * weekday[8]
    assert weekend[13] > weekday[13]
    assert counts[4:6, 23].mean() > 2 * counts[:4, 23].mean()


def test_neighbourhoods_differ_in_age_income_and_interests(city: Bundle) -> None:
    people = city.people.assign(nightlife=city.people["interests"].str.contains("nightlife"))
    groups = people.groupby("neighbourhood")
    age, income, nightlife = groups["age"].median(), groups["income"].median(), groups["nightlife"].mean()
    # Quantiles, because the extremes of some fifty small samples would differ by chance alone.
    assert age.quantile(0.9) - age.quantile(0.1) > 10
    assert income.quantile(0.9) > 2 * income.quantile(0.1)
    assert nightlife.quantile(0.9) > 2.5 * nightlife.quantile(0.1)


@pytest.mark.parametrize("slug", list(CITIES))
def test_a_seed_repeats_byte_for_byte_and_another_differs(slug: str, tmp_path: Path) -> None:
    def files(seed: int, run: str) -> dict[str, bytes]:
        write_city(simulate_city(replace(CITIES[slug], seed=seed, people=10, panels=30)), tmp_path / run)
        return {path.name: path.read_bytes() for path in (tmp_path / run).iterdir()}

    first = files(7, "first")
    assert files(7, "again") == first
    assert files(8, "other")["trajectories.csv.gz"] != first["trajectories.csv.gz"]
    for name in ("city.toml", "products.csv", "campaign-products.csv", "outline.geojson"):
        assert (DATA / slug / name).read_bytes() == first[name], f"{name} is stale: run python -m data.simulate"
