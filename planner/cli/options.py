"""The groups of flags that commands share. A command takes a group as a parameter; see `groups`."""

import re
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal

from typer import Option

from planner.cli.terminal import warn
from planner.exposure.build import build_exposure
from planner.inputs.brief.plans import read_plan_files
from planner.inputs.brief.products import read_products
from planner.inputs.city import Loaded, read_city
from planner.inputs.description import doubts
from planner.inputs.read_options import DateOrder, ReadOptions
from planner.inputs.report import Report
from planner.model.city import City
from planner.model.clock import Cycle
from planner.model.errors import InputError
from planner.model.problem import Problem, Sharing
from planner.model.rules import Exclusions, Lock
from planner.model.settings import Chances, ExposureSettings
from planner.solvers.contract import Options, Progress
from planner.storage.city_folder import load_city

Json = Annotated[bool, Option("--json", help="Print JSON, and nothing else, on standard output.")]


@dataclass(frozen=True)
class Reading:
    timezone: Annotated[str | None, Option(help="Such as America/New_York. Default: from the coordinates.")] = None
    date_order: Annotated[DateOrder | None, Option(help="Whether 01/02 has the day or the month first.")] = None
    column: Annotated[list[str] | None, Option(metavar="FIELD=HEADER", help="Name a field's column.")] = None
    swap_axes: Annotated[bool, Option("--swap-axes", help="Latitude and longitude are swapped.")] = False
    utc: Annotated[bool, Option("--utc", help="Times without an offset are UTC, not local.")] = False
    encoding: Annotated[str | None, Option(help="Such as cp1252.")] = None
    separator: Annotated[str | None, Option(help="One character, or the word tab.")] = None
    decimal: Annotated[Literal[".", ","] | None, Option(help="The decimal mark.")] = None
    sheet: Annotated[str | None, Option(help="The sheet of a workbook.")] = None
    header_row: Annotated[int | None, Option(help="The row that holds the headers; 0 for none.")] = None

    def options(self) -> ReadOptions:
        pairs = [text.partition("=") for text in self.column or ()]
        if wrong := [field for field, equals, _ in pairs if not equals]:
            raise InputError(f"--column {wrong[0]} has no header. Write it as in --column lat=Latitude.")
        others = {name: value for name, value in vars(self).items() if name != "column"}
        return ReadOptions(columns=tuple((field, header) for field, _, header in pairs), **others)


@dataclass(frozen=True)
class Data:
    reading: Reading
    city: Annotated[str | None, Option(metavar="NAME|FOLDER", help="A bundled city, or a city folder.")] = None
    trajectories: Annotated[list[Path] | None, Option(metavar="FILE...", help="People's movements.")] = None
    billboards: Annotated[list[Path] | None, Option(metavar="FILE", help="The panels on sale.")] = None
    people: Annotated[list[Path] | None, Option(metavar="FILE", help="Interests, attributes and weights.")] = None
    population: Annotated[float | None, Option(help="Scale the sample to a market of this many people.")] = None

    def load(self) -> City:
        loaded = self._read()
        warn_of(*loaded.reports)
        if self.city is None and self.reading.timezone is None:
            warn(f"The time zone is taken to be {loaded.city.timezone}; --timezone changes it.")
        if self.city is not None and self.reading.timezone not in (None, loaded.city.timezone):
            warn(f"--timezone is not used: this city's own is {loaded.city.timezone}, as set in its city.toml.")
        return loaded.city if self.population is None else loaded.city.with_population(self.population)

    def _read(self) -> Loaded:
        if self.city is not None and (self.trajectories or self.billboards or self.people):
            raise InputError("--city brings its own files. Give either --city, or --trajectories and --billboards.")
        if self.city is not None:
            return load_city(self.city)
        if not self.trajectories:
            raise InputError("There is no data. Give --city new-york, or --trajectories FILE and --billboards FILE.")
        return read_city(self.trajectories, self.billboards or (), self.people or (), self.reading.options())


@dataclass(frozen=True)
class Model:
    radius: Annotated[float, Option(help="How near a person must come to a panel, in metres.")] = 100
    slot_minutes: Annotated[int, Option(help="The length of a slot. It must divide the cycle.")] = 60
    cycle: Annotated[Cycle, Option(help="Fold all days onto one day or one week, or keep the dates.")] = "day"
    chances: Annotated[Chances, Option(help="One chance to see a slot, or one at each pass.")] = "slot"
    paths: Annotated[bool, Option("--paths", help="Follow the line between pings, and heed facing.")] = False

    def settings(self) -> ExposureSettings:
        return ExposureSettings(self.radius, self.slot_minutes, self.cycle, self.chances, self.paths)


@dataclass(frozen=True)
class Brief:
    """Everything that makes a Problem."""

    data: Data
    model: Model
    products: Annotated[Path | None, Option(metavar="FILE", help="Default: the city's own products.")] = None
    sharing: Annotated[
        Sharing | None, Option(help="A slot serves one product (disjoint, the default), or all (common).")
    ] = None
    budget: Annotated[float | None, Option(help="The most that the whole plan may cost.")] = None
    locks: Annotated[Path | None, Option(metavar="FILE", help="Slots that must be bought, as a plan file.")] = None
    exclude_panel: Annotated[list[str] | None, Option(metavar="ID", help="Do not buy this panel.")] = None
    exclude_format: Annotated[list[str] | None, Option(metavar="NAME", help="Do not buy this format.")] = None
    exclude_hours: Annotated[list[str] | None, Option(metavar="22-6", help="Do not buy from 22:00 to 06:00.")] = None

    def problem(self, sharing: Sharing = "disjoint") -> tuple[Problem, dict[str, float]]:
        """The problem, and the seconds spent on `load` and `exposure`. `sharing` applies if the flag was not given."""
        started, settings = time.perf_counter(), self.model.settings()
        hours = tuple(hour for text in self.exclude_hours or () for hour in _hours(text))
        exclusions = Exclusions(tuple(self.exclude_panel or ()), tuple(self.exclude_format or ()), hours)
        products = None
        if self.products:
            products, report = read_products(self.products, self.side_options())
            warn_of(report)
        locks = self.plan_lines(self.locks) if self.locks else ()
        city = self.data.load()
        loaded = time.perf_counter()
        exposure = build_exposure(city, settings)
        seconds = {"load": loaded - started, "exposure": time.perf_counter() - loaded}
        problem = Problem(exposure, products or city.products, self.sharing or sharing, self.budget, locks, exclusions)
        return problem, seconds

    def plan_lines(self, file: Path) -> tuple[Lock, ...]:
        lines, report = read_plan_files(file, self.side_options())
        warn_of(report)
        return lines

    def side_options(self) -> ReadOptions:
        """For product and plan files. Settings that suit the city's files rarely suit these, so few carry over."""
        options = self.data.reading.options()
        columns = tuple(pair for pair in options.columns if pair[0].startswith(("products.", "plan.")))
        return ReadOptions(date_order=options.date_order, columns=columns, decimal=options.decimal)


@dataclass(frozen=True)
class Search:
    seed: Annotated[int, Option(help="The same seed gives the same plan.")] = 0
    time_limit: Annotated[float | None, Option(metavar="SECONDS", help="Stop with the best plan so far.")] = None
    epsilon: Annotated[float, Option(help="bca: the step. ra: the tolerance of the doubling rule.")] = Options.epsilon
    samples: Annotated[int, Option(help="ra: how many orders to try.")] = Options.samples
    doubling: Annotated[bool, Option("--doubling", help="ra: double the samples until the cost settles.")] = False
    top_up: Annotated[bool, Option(help="bca: go on to the full demand.")] = True
    unit_cost: Annotated[bool, Option("--unit-cost", help="pdg: ignore prices and fill the slot caps.")] = False
    best_single: Annotated[bool, Option(help="pdg: try the best single slot for a product left short.")] = True

    def options(self, progress: Progress | None = None) -> Options:
        others = {name: value for name, value in vars(self).items() if name != "time_limit"}
        return Options(time_limit_s=self.time_limit, progress=progress, **others)


def warn_of(*reports: Report) -> None:
    for report in reports:
        for sentence in doubts(report):
            warn(sentence)


def _hours(text: str) -> list[int]:
    match = re.fullmatch(r"(\d\d?)(?::00)?(?:-(\d\d?)(?::00)?)?", text.strip())
    start, end = (int(match[1]), int(match[2] or int(match[1]) + 1)) if match else (0, 0)
    if start > 23 or end > 24 or start == end:
        raise InputError(f"--exclude-hours {text} is not a stretch of the day. Write 3 for one hour, or 22-6.")
    return [hour % 24 for hour in range(start, end + 24 * (end < start))]
