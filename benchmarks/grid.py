"""How far is reach from a grid alone from the truth? The movements give a grid, are withheld, and then judge.

python -m benchmarks.grid --data FOLDER
"""

import sys
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.common import median_seconds, parser_with_data, print_markdown
from data.simulate.cities import CITIES
from data.simulate.city import simulate_city, write_city
from planner.allocation.evaluation import evaluate
from planner.exposure.build import build_exposure
from planner.inputs.city import read_city
from planner.inputs.matching.coordinates import Places
from planner.inputs.read_options import ReadOptions
from planner.model.arrays import Floats, Longs
from planner.model.city import City
from planner.model.exposure import Exposure
from planner.model.plan import Plan
from planner.model.problem import Problem
from planner.model.product import Product
from planner.model.settings import ExposureSettings
from planner.model.terms import Terms
from planner.planning.on_sample import quick_solve, solve
from planner.solvers.contract import Options
from planner.storage.city_folder import load_city

FACES = (10, 25, 50, 100, 200)
DRAWS = 4
# The optimised plans' demands, as shares of what all the faces reach.
DEMANDS = (0.05, 0.1, 0.2, 0.3, 0.45, 0.6)
KINDS = ("spread", "clustered", "optimised")
GOALS = {True: 0.2, False: 0.3}
REAL_POPULATION = 7_000_000
EVERYONE = (Product("everyone", 0),)


def markets(folder: Path, simulated: Path) -> Iterator[tuple[str, int, City]]:
    """Each city with data that is at least as long as the flight, so that its truth is counted and not projected."""
    if not (folder / "checkins-4-weeks.csv.gz").is_file():
        sys.exit(f"The real New York data is absent from {folder}. docs/benchmarks.md says what it must hold.")
    files = (folder / "checkins-4-weeks.csv.gz", folder / "rate-card.csv", folder / "people.csv")
    real = read_city(*files, ReadOptions(timezone="America/New_York")).city.with_population(REAL_POPULATION)
    yield from (("Real New York", weeks, real) for weeks in (1, 4))
    for slug, design in CITIES.items():
        bundled = load_city(slug).city
        yield f"Bundled {bundled.name}", 1, bundled
        if not (simulated / slug / "outline.geojson").is_file():
            write_city(simulate_city(replace(design, weeks=4, people=2000)), simulated / slug)
        yield f"Bundled {bundled.name}", 4, load_city(simulated / slug).city


def sold_whole(city: City) -> City:
    """One spot of each face, by itself. A face that has no rate gets the median."""
    panels = city.panels
    rate = np.ones(len(panels)) if panels.rate is None else np.nan_to_num(panels.rate, nan=np.nanmedian(panels.rate))
    terms = Terms.of(len(panels), loop_spots=panels.terms.loop_spots)
    return replace(city, panels=replace(panels, rate=np.maximum(rate, 1), stated_terms=terms))


def grid_of(week: Exposure, with_reach: bool) -> pd.DataFrame:
    """What a vendor would send. The probability of seeing a face is withheld with the movements."""
    panels = week.city.panels
    keys = np.arange(len(panels)) * week.inventory.cycle_minutes
    grid = {
        "billboard_id": panels.ids,
        "lat": panels.lat,
        "lon": panels.lon,
        "rate": panels.rate,
        "loop_spots": panels.terms.loop_spots,
        "impressions": week.of_rows(week.impressions, keys),
    }
    reach = week.growth.reach(week.of_rows(week.own_influence, keys), week.city.people.weights.sum())
    return pd.DataFrame(grid | {"reach": reach} if with_reach else grid)


def grid_problem(grid: pd.DataFrame, population: float, weeks: int) -> Problem:
    """By way of a file, as a user's grid comes."""
    with tempfile.TemporaryDirectory() as folder:
        grid.to_csv(file := Path(folder) / "grid.csv", index=False)
        city = read_city((), file, (), ReadOptions(keep_strays=True)).city.with_population(population)
    return Problem(build_exposure(city, ExposureSettings.of(weeks=weeks)), EVERYONE)


def scored(problem: Problem, keys: Longs) -> Plan:
    return evaluate(problem, keys, np.zeros(len(keys), dtype=np.int32))


def plans_of(problem: Problem, solver: str, seed: int) -> Iterator[tuple[str, Longs]]:
    exposure, random = problem.exposure, np.random.default_rng(seed)
    keys, panel = exposure.keys, exposure.inventory.panel(exposure.keys)
    points = Places(exposure.city.panels.lat[panel], exposure.city.panels.lon[panel]).in_metres()
    for faces in np.repeat(FACES, DRAWS):
        yield "spread", random.choice(keys, faces, replace=False)
        away_m = np.linalg.norm(points - random.choice(points), axis=1)
        yield "clustered", keys[np.argsort(away_m)[:faces]]
    for share in DEMANDS:
        wanted = replace(problem, products=(Product("everyone", share * problem.attainable[0]),))
        yield "optimised", solve(wanted, solver, Options(seed, time_limit_s=2)).keys


def trials(city: City, weeks: int, solver: str, seed: int) -> Iterator[dict[str, object]]:
    city = sold_whole(city)
    week = build_exposure(city, ExposureSettings.of(weeks=1))
    truth = Problem(build_exposure(city, ExposureSettings.of(weeks=weeks)), EVERYONE)
    for with_reach in GOALS:
        problem = grid_problem(grid_of(week, with_reach), float(city.people.weights.sum()), weeks)
        for kind, keys in plans_of(problem, solver, seed):
            estimate, true = scored(problem, keys).products[0], scored(truth, keys).products[0].influence
            low, high = estimate.expected_interval or (0, 0)
            alone = own_faces_only(problem, keys)
            figures = {"ratio": estimate.influence / true, "alone": alone / true, "inside": low <= true <= high}
            yield {"with_reach": with_reach, "kind": kind, **figures}


def own_faces_only(problem: Problem, keys: Longs) -> float:
    """The estimate from a grid that holds no other faces, as a vendor's proposal does."""
    exposure = problem.exposure
    panels = problem.city.panels.take(np.sort(exposure.inventory.panel(keys)))
    proposal = Problem(build_exposure(replace(problem.city, panels=panels), exposure.settings), EVERYONE)
    return float(proposal.attainable[0])


def summary(name: str, weeks: int, with_reach: bool, table: pd.DataFrame) -> list[str]:
    """The mean error counts the three kinds of plan alike."""
    errors, alone = ((table[column] - 1).abs().groupby(table["kind"]).mean() for column in ("ratio", "alone"))
    optimised = table["ratio"][table["kind"] == "optimised"]
    return [
        name,
        str(weeks),
        "yes" if with_reach else "no",
        *(f"{errors[kind]:.0%}" for kind in KINDS),
        f"**{errors.mean():.0%}**" + (" (miss)" if errors.mean() > GOALS[with_reach] else ""),
        _span(table["ratio"].to_numpy()),
        _span(optimised.to_numpy()),
        f"{table['inside'].mean():.0%}",
        f"{alone.mean():.0%}",
    ]


def _span(ratios: Floats) -> str:
    return f"{ratios.min():.2f} to {ratios.max():.2f}"


def first_plan_seconds(folder: Path) -> float:
    """From the file of 5,600 faces, all with impressions and reach, to a greedy plan for five products."""
    grid = pd.read_csv(folder / "rate-card.csv").drop(columns="probability")
    impressions = np.random.default_rng(0).lognormal(10, 1, len(grid))
    grid = grid.assign(impressions=impressions, reach=impressions / 2.5)

    def first_plan() -> Plan:
        problem = grid_problem(grid, REAL_POPULATION, 4)
        return quick_solve(replace(problem, products=tuple(Product(name, "20%") for name in "ABCDE")), Options())

    return median_seconds(first_plan, runs=3)


def main() -> None:
    parser = parser_with_data(__doc__)
    parser.add_argument("--solver", default="best", help="the solver of the optimised plans")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--simulated", type=Path, help="keep the simulated cities in this folder, for later runs")
    arguments = parser.parse_args()

    def rows(simulated: Path) -> Iterator[list[str]]:
        for name, weeks, city in markets(arguments.data, simulated):
            table = pd.DataFrame(trials(city, weeks, arguments.solver, arguments.seed))
            for with_reach in GOALS:
                yield summary(name, weeks, with_reach, table[table["with_reach"] == with_reach])

    ratios = "Estimate ÷ truth", "The same, optimised"
    headers = [
        "City",
        "Weeks",
        "Reach stated",
        *map(str.title, KINDS),
        "Mean error",
        *ratios,
        "In range",
        "Own faces only",
    ]
    with tempfile.TemporaryDirectory() as scratch:
        print_markdown(headers, rows(arguments.simulated or Path(scratch)))
    print(f"\nA first plan from a grid of 5,600 faces: {first_plan_seconds(arguments.data):.1f} s")


if __name__ == "__main__":
    main()
