"""The data sets on which reach is measured, cut into windows of some weeks, and a plain count of each."""

import argparse
import tempfile
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.common import parser_with_data, real_city
from benchmarks.holdout import part_of
from data.simulate.cities import CITIES
from data.simulate.city import simulate_city, write_city
from planner.exposure.build import build_exposure
from planner.inputs.city import read_city
from planner.inputs.read_options import ReadOptions
from planner.model.arrays import Bools
from planner.model.city import City
from planner.model.data_days import DAY_S
from planner.model.exposure import Exposure
from planner.model.people import People
from planner.model.records import Records
from planner.model.settings import ExposureSettings
from planner.storage.city_folder import load_city

WEEKS = 6
POPULATION = 7e6
_ID_LIFE_DAYS = 14


@dataclass(frozen=True)
class Window:
    """Some whole weeks of a city, from `first_day` after 1970-01-01."""

    city: City
    first_day: int
    weeks: int = WEEKS

    def days(self, first: int, count: int) -> City:
        """The city as it would be had only these days been recorded. It still lists all of the window's people."""
        records = self.city.records
        day = records.start_s // DAY_S - self.first_day
        kept = (day >= first) & (day < first + count)
        follows = (records.follows & np.append(False, kept[:-1]))[kept]
        columns = (getattr(records, name)[kept] for name in ("person", "lat", "lon", "start_s", "end_s"))
        return replace(self.city, records=Records(*columns, follows))  # type: ignore[call-arg]

    def truth(self, first_week: int, weeks: int) -> Exposure:
        """A plain count of these weeks, outages and all."""
        city, length = self.days(7 * first_week, 7 * weeks), 7 * weeks
        every_day = {"records": np.ones(length, dtype=np.int64), "used": np.ones(length, dtype=bool), "wraps": False}
        vars(city)["days"] = replace(city.days, first=self.first_day + 7 * first_week, **every_day)  # type: ignore[arg-type]
        return campaign(city, weeks)


class DataSet(NamedTuple):
    """`fitted` says whether any constant of the model was chosen on it."""

    name: str
    fitted: bool
    windows: list[Window]

    @property
    def label(self) -> list[str]:
        return [self.name, "yes" if self.fitted else "no"]


def campaign(city: City, weeks: int) -> Exposure:
    return build_exposure(city, ExposureSettings.of(weeks=weeks))


def seen_in(city: City) -> Bools:
    return np.bincount(city.records.person, minlength=len(city.people)) > 0


def without_people_file(city: City) -> City:
    """It knows only the people who have a record."""
    return part_of(city, seen_in(city)).with_population(POPULATION)


def parser_with_data_sets(description: str | None) -> argparse.ArgumentParser:
    parser = parser_with_data(description)
    other = "a folder with three weeks or more of data to which nothing was fitted; see docs/methods/benchmarks.md"
    parser.add_argument("--other", type=Path, action="append", default=[], help=other)
    parser.add_argument("--simulated", type=Path, help="keep the simulated cities in this folder, for later runs")
    return parser


def data_sets(arguments: argparse.Namespace) -> Iterator[DataSet]:
    new_york = real_city(arguments.data)
    april, november = (_window(new_york, _day(monday), WEEKS) for monday in ("2012-04-09", "2012-11-12"))
    yield DataSet("New York, April", True, [april])
    yield DataSet("New York, November", True, [november])
    yield DataSet("New York, April, ids renewed", True, [replace(april, city=_with_ids_renewed(april))])
    with tempfile.TemporaryDirectory() as scratch:
        for slug, design in CITIES.items():
            folder = (arguments.simulated or Path(scratch)) / slug
            if not (folder / "outline.geojson").is_file():
                write_city(simulate_city(replace(design, weeks=WEEKS, people=2000, seed=11)), folder)
            city = load_city(folder).city
            yield DataSet(f"Simulated {city.name}", True, _windows(city))
    for folder in arguments.other:
        yield DataSet(folder.name, False, _windows(_other_city(folder)))


def _other_city(folder: Path) -> City:
    timezone = tomllib.loads((folder / "city.toml").read_text(encoding="utf-8"))["timezone"]
    return read_city([folder / "trajectories.csv.gz"], [folder / "panels.csv"], (), ReadOptions(timezone=timezone)).city


def _day(date: str) -> int:
    return int(np.datetime64(date, "D").astype(int))


def _windows(city: City) -> list[Window]:
    weeks = len(city.days.records) // 7
    firsts = range(0, max(weeks - WEEKS, 0) + 1, WEEKS)
    return [_window(city, city.days.first + 7 * first, min(weeks, WEEKS)) for first in firsts]


def _window(city: City, first_day: int, weeks: int) -> Window:
    return Window(without_people_file(Window(city, first_day).days(0, 7 * weeks)), first_day, weeks)


def _with_ids_renewed(window: Window) -> City:
    """As a feed of devices has them: each person gets a new id now and then."""
    city, records = window.city, window.city.records
    renewals = (np.random.default_rng(0).random((len(city.people), 7 * window.weeks)) < 1 / _ID_LIFE_DAYS).cumsum(1)
    life = renewals[records.person, (records.start_s // DAY_S - window.first_day).astype(int)]
    ids, person = np.unique(records.person.astype(np.int64) * renewals.shape[1] + life, return_inverse=True)
    renewed = Records.ordered(person, records.lat, records.lon, records.start_s, records.end_s)
    return replace(city, people=People(ids.astype(str)), records=renewed).with_population(POPULATION)
