"""How far is reach from a grid alone from the truth? The movements give a grid, are withheld, and then judge."""

import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.common import median_seconds, print_markdown
from benchmarks.geopath import geopath_rows
from benchmarks.movements import POPULATION, Window, campaign, data_sets, parser_with_data_sets
from planner.allocation.evaluation import evaluate
from planner.exposure.build import build_exposure
from planner.inputs.city import read_city
from planner.inputs.matching.coordinates import Places
from planner.inputs.read_options import ReadOptions
from planner.model.arrays import Longs
from planner.model.city import City
from planner.model.exposure import Exposure
from planner.model.plan import Plan
from planner.model.problem import Problem
from planner.model.product import Product
from planner.model.settings import ExposureSettings
from planner.model.terms import Terms
from planner.planning.on_sample import quick_solve, solve
from planner.solvers.contract import Options

# The plans' sizes, as shares of the largest.
SIZES = np.array([0.05, 0.125, 0.25, 0.5, 1])
MOST_FACES, DRAWS = 200, 4
# The optimised plans' demands, as shares of what all the faces reach.
DEMANDS = (0.05, 0.1, 0.2, 0.3, 0.45, 0.6)
KINDS = ("spread", "clustered", "optimised")
EVERYONE = (Product("everyone", 0),)


def sold_whole(city: City) -> City:
    """One spot of each face, by itself. A face that has no rate gets the median."""
    panels = city.panels
    rate = np.ones(len(panels)) if panels.rate is None else np.nan_to_num(panels.rate, nan=np.nanmedian(panels.rate))
    terms = Terms.of(len(panels), loop_spots=panels.terms.loop_spots)
    return replace(city, panels=replace(panels, rate=np.maximum(rate, 1), stated_terms=terms))


def grid_of(week: Exposure) -> pd.DataFrame:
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
        "reach": week.of_rows(week.own_influence, keys),
    }
    return pd.DataFrame(grid)


def grid_problem(grid: pd.DataFrame, weeks: int, frequency: float | None = None) -> Problem:
    """By way of a file, as a user's grid comes. With a `frequency`, the faces' own reach is left out."""
    with tempfile.TemporaryDirectory() as folder:
        (grid.drop(columns="reach") if frequency else grid).to_csv(file := Path(folder) / "grid.csv", index=False)
        city = read_city((), file, (), ReadOptions(keep_strays=True)).city.with_population(POPULATION)
    settings = ExposureSettings.of(weeks=weeks, frequencies={"": frequency} if frequency else ())
    return Problem(build_exposure(city, settings), EVERYONE)


def scored(problem: Problem, keys: Longs) -> Plan:
    return evaluate(problem, keys, np.zeros(len(keys), dtype=np.int32))


def plans_of(problem: Problem, most_faces: int, solver: str, seed: int) -> Iterator[tuple[str, Longs]]:
    exposure, random = problem.exposure, np.random.default_rng(seed)
    keys, panel = exposure.keys, exposure.inventory.panel(exposure.keys)
    points = Places(exposure.city.panels.lat[panel], exposure.city.panels.lon[panel]).in_metres()
    for faces in np.ceil(SIZES * most_faces).astype(int).repeat(DRAWS):
        yield "spread", random.choice(keys, faces, replace=False)
        away_m = np.linalg.norm(points - random.choice(points), axis=1)
        yield "clustered", keys[np.argsort(away_m)[:faces]]
    for share in DEMANDS:
        wanted = replace(problem, products=(Product("everyone", share * problem.attainable[0]),))
        yield "optimised", solve(wanted, solver, Options(seed, time_limit_s=1)).keys


def largest_plan(truth: Problem) -> int:
    """Few enough faces that they do not reach nearly everyone, which would hide any error."""
    faces, random = MOST_FACES, np.random.default_rng(0)
    while scored(truth, random.choice(truth.exposure.keys, faces, False)).products[0].influence > 0.8 * POPULATION:
        faces = faces * 2 // 3
    return faces


def trials(window: Window, stated: bool, solver: str, seed: int, placed: bool = True) -> Iterator[dict[str, object]]:
    """With no reach `stated`, the planner gives the grid's true mean frequency for every face.

    Unless the faces are `placed`, the same plans are estimated without their positions.
    """
    weeks, window = min(4, window.weeks), replace(window, city=sold_whole(window.city))
    truth = Problem(window.truth(0, weeks), EVERYONE)
    grid = grid_of(campaign(truth.city, 1))
    problem = grid_problem(grid, weeks, None if stated else grid["impressions"].sum() / grid["reach"].sum())
    judged = problem if placed else grid_problem(grid.drop(columns=["lat", "lon"]), weeks)
    for kind, keys in plans_of(problem, largest_plan(truth), solver, seed):
        estimate, true = scored(judged, keys).products[0], scored(truth, keys).products[0].influence
        low, high = estimate.expected_interval or (0, 0)
        yield {"kind": kind, "ratio": estimate.influence / true, "inside": low <= true <= high}


def summary(table: pd.DataFrame) -> list[str]:
    """The mean error counts the three kinds of plan alike."""
    errors = (table["ratio"] - 1).abs().groupby(table["kind"]).mean()
    return [
        *(f"{errors[kind]:.0%}" for kind in KINDS),
        f"**{errors.mean():.0%}**",
        f"{table['ratio'].min():.2f} to {table['ratio'].max():.2f}",
        f"{table['inside'].mean():.0%}",
    ]


def first_plan_seconds(folder: Path) -> float:
    """From the file of 5,600 faces, all with impressions and reach, to a greedy plan for five products."""
    grid = pd.read_csv(folder / "rate-card.csv").drop(columns="probability")
    impressions = np.random.default_rng(0).lognormal(10, 1, len(grid))
    grid = grid.assign(impressions=impressions, reach=impressions / 2.5)

    def first_plan() -> Plan:
        problem = grid_problem(grid, 4)
        return quick_solve(replace(problem, products=tuple(Product(name, "20%") for name in "ABCDE")), Options())

    return median_seconds(first_plan, runs=3)


def main() -> None:
    parser = parser_with_data_sets(__doc__)
    parser.add_argument("--solver", default="best", help="the solver of the optimised plans")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()

    def rows() -> Iterator[list[str]]:
        for data in data_sets(arguments):
            for label, stated, placed in (("yes", True, True), ("no", False, True), ("yes, no positions", True, False)):
                table = pd.DataFrame(trials(data.windows[-1], stated, arguments.solver, arguments.seed, placed))
                yield [*data.label, label, *summary(table)]

    print_markdown(["Case", "Geopath", "Ours", "Ours ÷ theirs", "Our range"], geopath_rows())
    print()
    errors = [*map(str.title, KINDS), "Mean error"]
    print_markdown(["Data", "Fitted on", "Reach stated", *errors, "Estimate ÷ truth", "In range"], rows())
    print(f"\nA first plan from a grid of 5,600 faces: {first_plan_seconds(arguments.data):.1f} s")


if __name__ == "__main__":
    main()
