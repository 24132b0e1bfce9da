"""The functions of `import planner`. Each raises `InputError` for bad input."""

import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd

from planner.allocation.evaluation import evaluate_lines
from planner.analysis.plan_analysis import PlanAnalysis
from planner.exposure.build import build_exposure
from planner.inputs import city as city_files
from planner.inputs.brief import plans
from planner.inputs.brief import products as product_files
from planner.inputs.brief.cover import cover_named
from planner.inputs.brief.places import read_places
from planner.inputs.description import remarks
from planner.inputs.read_options import DateOrder, ReadOptions
from planner.inputs.report import Report
from planner.inputs.tables.source import as_sources
from planner.kinds.registry import kind_of
from planner.model.city import City
from planner.model.clock import Cycle
from planner.model.doubts import Doubt
from planner.model.errors import InputError as InputError
from planner.model.placement import stand_ins
from planner.model.places import Place
from planner.model.plan import Plan
from planner.model.problem import Aim, Problem, Sharing
from planner.model.product import Product
from planner.model.rules import Exclusions, Lock
from planner.model.settings import Chances, ExposureSettings
from planner.outputs.buy_tables import slot_table
from planner.outputs.formats import write_export
from planner.outputs.json_summary import plan_json
from planner.planning.pipeline import finished_plan
from planner.planning.ready_products import ready_products
from planner.solvers.contract import Options
from planner.solvers.registry import DEFAULT_SOLVER, warm_up
from planner.storage import city_folder

File = str | os.PathLike[str]


def load_city(name_or_folder: File) -> City:
    """A bundled city (`"new-york"`, `"los-angeles"`) or a city folder."""
    return city_folder.load_city(name_or_folder).city


def read_city(
    trajectories: File | Sequence[File] = (),
    billboards: File | Sequence[File] = (),
    people: File | Sequence[File] = (),
    *,
    on: City | None = None,
    timezone: str | None = None,
    date_order: DateOrder | None = None,
    columns: Mapping[str, str] | None = None,
    **reading: Any,
) -> City:
    """A city from files. With no billboards, its panels are candidate sites at the busiest places.

    With no trajectories, the billboards are vendors' grids with impressions, and `build_problem` needs a `population`
    and `weeks`. With `on`, a city from `load_city`, they are put on that city's people.

    `columns` maps fields to headers. `reading` takes the other reading flags of the commands, as in
    `encoding="cp1252"`. Dropped rows and doubtful guesses are reported as Python warnings.
    """
    options = ReadOptions(timezone, date_order, tuple((columns or {}).items()), **reading)
    if on is None:
        loaded = city_files.read_city(as_sources(trajectories), as_sources(billboards), as_sources(people), options)
    elif as_sources(trajectories) or as_sources(people) or not as_sources(billboards):
        raise InputError("A city brings its own trajectories and people. With on=, give only billboards.")
    else:
        loaded = city_files.with_billboards(city_files.Loaded(on, ()), as_sources(billboards), options)
    _warn_of(loaded.reports)
    return loaded.city


def read_products(file: File, *, weeks: int | None = None, **reading: Any) -> tuple[Product, ...]:
    """The products in a file. `reading` is as for `read_city`.

    Goals and budgets that it gives by the week are multiplied out to a flight of so many `weeks`.
    """
    columns = tuple(dict(reading.pop("columns", None) or {}).items())
    products, report = product_files.read_products(file, ReadOptions(columns=columns, **reading), weeks)
    _warn_of([report])
    return products


def build_problem(
    city: City,
    products: Iterable[Product] | None = None,
    *,
    radius_m: float | None = None,
    slot_minutes: int = 60,
    cycle: Cycle = "day",
    chances: Chances | None = None,
    paths: bool = False,
    population: float | Mapping[str, float] | None = None,
    sharing: Sharing = "disjoint",
    budget: float | None = None,
    locks: Iterable[Lock] = (),
    exclusions: Exclusions | None = None,
    weeks: int | None = None,
    start: str | date | None = None,
    prices: Mapping[str, str | float] | None = None,
    aim: Aim = "cheapest",
    places: File | Iterable[Place] = (),
    scale_to_vendor: bool = False,
    audience_sizes: Mapping[str, float] | None = None,
    frequency: float | Mapping[str, float] | None = None,
    same_people: bool = False,
    markets: Iterable[str] = (),
    impressions: float | Mapping[str, float] | None = None,
    noticed: float | None = None,
    cover: File | None = None,
    commission: float = 0,
) -> Problem:
    """Work out who can see which slot, for these products or else the city's own.

    `population` scales the sample to a market of that many people. `budget` caps the whole plan.

    With no `weeks` this is the paper's model. `weeks` makes a campaign that can be booked, and `start` gives it dates.
    `prices` are for panels that have none, as in `{"bulletin": 4000, "": "8 CPM"}`. `chances` defaults to `slot` in
    the paper's model and to `pass` in a campaign. The `aim` `balanced` shares out a budget. `places` is a file of
    places, or the places themselves, for the products' rules.

    `scale_to_vendor` scales the movements at each face to the vendor's impressions. `audience_sizes` are for a grid
    alone, as in `{"A18-34": 650_000}`. So is `frequency`, the weekly frequency of faces that state none: one number,
    or one for each format as with `prices`.

    `same_people` says that the data has everyone in its sample, so that a longer flight brings no new people.

    For a grid of several markets, `population` gives each its own, as in `{"Houston": 5_400_000}`, and `markets` are
    the only ones to plan. `impressions` are the weekly ones of faces that state none, given like `frequency`, and
    `noticed` is the share of a traffic count that is taken for impressions.

    `cover` asks for coverage of a file's points, a set of places or `"us-zip"`, in a campaign of 4 weeks by default.
    `radius_m` is 800 for that, and otherwise 100.

    `commission` is the agency's per cent, which costs and budgets include.
    """
    market = city.for_people(population, [markets] if isinstance(markets, str) else list(markets))
    doubts = list[Doubt]()
    if isinstance(places, str | os.PathLike):
        places, report = read_places(places)
        _warn_of([report])
        doubts += report.unsettled
    added, points = tuple(places), None
    if cover is not None:
        points, reports = cover_named(cover, radius_m, city, added)
        _warn_of(reports)
        doubts += [doubt for each in reports for doubt in each.unsettled]
    seen_from = {} if points or radius_m is None else {"radius_m": radius_m}
    slots = {**seen_from, "slot_minutes": slot_minutes, "cycle": cycle, "paths": paths, "cover": points}
    vendors = {"prices": prices or (), "scale_to_vendor": scale_to_vendor, "audience_sizes": audience_sizes or ()}
    missing = {"frequencies": _by_format(frequency), "impressions": _by_format(impressions), "noticed": noticed}
    flight = {"weeks": weeks, "start": start, "same_people": same_people, "commission": commission}
    exposure = build_exposure(market, ExposureSettings.of(chances, **slots, **vendors, **missing, **flight))
    wanted = ready_products(exposure) if products is None else tuple(products)
    doubts += [*stand_ins(city, added, wanted), *exposure.city.market_doubts]
    for doubt in exposure.city.market_doubts:
        warnings.warn(str(doubt), stacklevel=2)
    rules = sharing, budget, tuple(locks), exclusions or Exclusions(), aim, added
    return Problem(exposure, wanted, *rules, tuple(doubts))


def solve(
    problem: Problem,
    solver: str = DEFAULT_SOLVER,
    *,
    seed: int = 0,
    time_limit_s: float | None = None,
    validate: bool = False,
    robust: bool = False,
    bound: bool = False,
) -> Plan:
    """A plan for the problem. Demands that cannot be met are no error: see `Plan.satisfied`.

    `validate` estimates reach on people outside the sample, and `robust` plans so that this estimate meets the
    demands. `bound` adds the proven lower bound, which the solver `best` always gives.
    """
    options = Options(seed, time_limit_s)
    warm_up(solver, problem.sharing)
    return finished_plan(problem, solver, options, robust, validate, bound)


def evaluate(problem: Problem, plan_file: File) -> Plan:
    """Score a plan file, ours or a vendor's, at the city's prices."""
    lines, report = plans.read_plan_files(plan_file, ReadOptions(), kind_of(problem).bookable, problem.city.panels)
    _warn_of([report] if report.unsettled else [])
    return evaluate_lines(problem, lines)


def plan_table(plan: Plan) -> pd.DataFrame:
    """A row for each slot bought, with the columns of the plan CSV."""
    return slot_table(plan)


def plan_summary(plan: Plan, by: str | None = None) -> dict[str, Any]:
    """What `planner solve --json` prints: figures, planners' measures, shortfalls and warnings.

    `by` names an attribute of the people, and adds each product's reach in its groups.
    """
    return plan_json(plan, by=by)


def write_plan(plan: Plan, file: File) -> None:
    """The extension picks the format: `.csv`, `.xlsx`, `.pptx`, `.html`, `.geojson`, `.zip` or `.json`.

    A `.zip` has the orders, and a `.json` is a scenario.
    """
    write_export(PlanAnalysis(plan), Path(file))


def _by_format(given: float | Mapping[str, float] | None) -> Mapping[str, float]:
    return given if isinstance(given, Mapping) else {} if given is None else {"": given}


def _warn_of(reports: Iterable[Report]) -> None:
    for report in reports:
        for sentence in remarks(report):
            warnings.warn(sentence, stacklevel=3)
