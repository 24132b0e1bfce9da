"""A small simulated feed with every awkward trait, and the check that two cities give the same exposure."""

import numpy as np
import pandas as pd

from planner.exposure.build import build_exposure
from planner.inputs.city import read_city
from planner.prepare.run import Order, prepare_city
from planner.prepare.workers import start_workers
from planner.storage.city_folder import load_city
from tests.support import place, seconds

SECRET = "9071"  # every id begins so


def write_feed(folder, seed=0, people=80, steps=40):
    """Walks with stays, silences and records of one instant, dealt at random among two Parquet and two CSV files.

    Ids are numbers in some files and text in others. The last tenth of the people stay far from every panel.
    """
    draw, shape = np.random.default_rng(seed), (people, steps)
    metres = draw.uniform(0, 1500, (2, people, 1)) + draw.normal(0, 90, (2, *shape)).cumsum(axis=2)
    metres[:, -people // 10 :] += 9000
    gaps_s = draw.choice([0, 20, 60, 300, 900, 2400, 40_000], shape, p=[0.05, 0.25, 0.3, 0.2, 0.1, 0.05, 0.05])
    start_s = seconds("2025-03-01") + draw.integers(0, 5 * 86_400, (people, 1)) + gaps_s.cumsum(axis=1)
    end_s = start_s + draw.choice([0, 10, 4000], shape, p=[0.85, 0.1, 0.05])
    person = np.repeat(np.arange(people), steps)
    rows = pd.DataFrame(dict(zip(("lat", "lon"), place(*metres.reshape(2, -1)), strict=True))).assign(
        user_id=[int(f"{SECRET}{number}") for number in person],
        start=pd.to_datetime(start_s.ravel(), unit="s"),
        end=pd.to_datetime(end_s.ravel(), unit="s"),
        gender=np.array(["female", "male"])[person % 2],
        weight=1 + person % 3,
    )
    rows = pd.concat([rows, rows[:3].assign(lat=0.0, lon=0.0), rows[100:102]]).sample(frac=1, random_state=seed)
    (folder / "feed").mkdir(parents=True)
    first, second, third, fourth = (rows[turn::4] for turn in range(4))
    first.to_parquet(folder / "feed/a.parquet", index=False, row_group_size=100)
    second.to_csv(folder / "feed/b.csv", index=False)
    third.drop(columns="end").astype({"user_id": str}).to_parquet(folder / "feed/c.parquet", index=False)
    fourth.drop(columns=["gender", "weight"]).to_csv(folder / "feed/d.csv.gz", index=False)

    lat, lon = place(*draw.uniform(0, 1500, (2, 12)))
    panels = {"billboard_id": [f"b{n}" for n in range(12)], "lat": lat, "lon": lon, "rate": draw.integers(5, 40, 12)}
    kinds = {"facing": ["N", "", "SW"] * 4, "radius": [None, None, 30, 220] * 3, "name": "Café", "site.owner": "=1"}
    pd.DataFrame(panels | kinds).to_csv(folder / "billboards.csv", index=False)
    roster = pd.DataFrame({"user_id": [f"{SECRET}{number}" for number in range(2, people + 3)]})
    roster["interests"], roster["age"] = draw.choice(["bar", "gym|bar", "park"], len(roster)), 18 + roster.index % 50
    roster.to_csv(folder / "people.csv", index=False)
    return {
        "trajectories": [folder / "feed"],
        "billboards": [folder / "billboards.csv"],
        "people": [folder / "people.csv"],
    }


def in_memory(files):
    return read_city(files["trajectories"], files["billboards"], files.get("people", ()))


def prepared(files, out, workers=None, progress=lambda done, step: None, **fields):
    with start_workers() as threads:
        prepare_city(Order(files, **fields), out, workers or threads, progress)
    return load_city(out)


def assert_same_exposure(city, whole, settings):
    got, wanted = build_exposure(city, settings), build_exposure(whole, settings)
    assert city.people.digest == whole.people.digest
    assert len(got.inventory) == len(wanted.inventory)
    for name in ("keys", "offsets", "person", "chances", "cost"):
        np.testing.assert_array_equal(getattr(got, name), getattr(wanted, name), f"{name} with {settings}")


def contents(folder):
    return {file.relative_to(folder): file.read_bytes() for file in folder.rglob("*") if file.is_file()}
