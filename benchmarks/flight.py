"""How well some weeks of data foretell a flight of other weeks: the tables of docs/methods/flight.md."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.stats import sem

from benchmarks.common import print_markdown
from benchmarks.holdout import part_of
from benchmarks.movements import (
    POPULATION,
    DataSet,
    Window,
    campaign,
    data_sets,
    parser_with_data_sets,
    seen_in,
    without_people_file,
)
from planner.model.arrays import Floats, Longs
from planner.model.exposure import Exposure
from planner.model.problem import Problem
from planner.model.product import Product
from planner.planning.robust import robust_plan
from planner.solvers.contract import Options

# Each random plan has this share of the largest one's faces.
PLAN_SIZES = (1 / 32, 1 / 16, 1 / 8, 1 / 4, 1 / 2, 1) * 5
# The demands, as shares of what all the faces reach.
DEMANDS = (0.15, 0.25, 0.35)
PEOPLE_FILE = {True: "yes", False: "no"}


def shares_reached(exposure: Exposure, plans: list[Longs]) -> Floats:
    size = exposure.city.people.weights.sum()
    influence = np.array([exposure.delivery(keys)[0].sum() for keys in plans])
    return np.asarray(exposure.growth.reach(influence, size) / size)


def random_plans(truth: Exposure) -> list[Longs]:
    """Of up to a fifth of the faces, and fewer where so many would reach nearly everyone and hide any error."""
    draw = np.random.default_rng(1)
    faces = truth.keys[truth.inventory.card.whole[truth.inventory.panel(truth.keys)]]
    most = len(faces) // 5
    while shares_reached(truth, [draw.choice(faces, most, replace=False)])[0] > 0.8:
        most = most * 2 // 3
    return [draw.choice(faces, int(share * most) + 1, replace=False) for share in PLAN_SIZES]


def projections(window: Window, weeks: int, people_file: bool) -> Iterator[Floats]:
    """For so many `weeks` of data: each plan's share as foretold and as counted, in the flight that follows them."""
    flight = min(4, window.weeks - weeks)
    for first in range(window.weeks - weeks - flight + 1):
        past, future = window.days(7 * first, 7 * weeks), window.truth(first + weeks, flight)
        plans = random_plans(future)
        true = shares_reached(future, plans) / (1 if people_file else seen_in(future.city).mean())
        said = shares_reached(campaign(past if people_file else without_people_file(past), flight), plans)
        yield np.array([said, true])[:, true > 0]


def projection_row(data: DataSet, people_file: bool) -> list[str]:
    cells = []
    for weeks in (1, 2):
        said, true = np.hstack([each for window in data.windows for each in projections(window, weeks, people_file)])
        cells += [f"{np.abs(said / true - 1).mean():.1%}", f"{(said / true - 1).mean():+.1%}"]
    return [*data.label, PEOPLE_FILE[people_file], *cells]


def deliveries(window: Window, people_file: bool, seed: int, solver: str) -> Iterator[dict[str, float]]:
    """Plan on a third of the weeks of half the people, and count the other half in the weeks that follow."""
    weeks = window.weeks // 3
    past, future = window.days(0, 7 * weeks), window.truth(weeks, window.weeks - weeks)
    kept = np.random.default_rng(seed).permutation(len(past.people)) < len(past.people) // 2
    sample = part_of(past, kept if people_file else kept & seen_in(past)).with_population(POPULATION)
    others = ~kept if people_file else ~kept & seen_in(future.city)
    most = shares_reached(future, [future.keys])[0]
    products = tuple(Product(f"{share:.0%}", f"{share * most:.1%}") for share in DEMANDS)
    problem = Problem(campaign(sample, window.weeks - weeks), products)
    plan = robust_plan(problem, solver, Options(), "audience", bound=False)
    weights = past.people.weights[others]
    for number, result in enumerate(plan.products):
        reached = future.delivery(plan.keys[plan.owner == number])[0][others] / weights
        delivered = np.average(reached, weights=weights)
        said = result.demand, result.expected_influence or 0, *(result.expected_interval or (0, 0))
        demand, expected, low, high = np.array(said) / result.audience_size
        # The other half is a sample too, so its own error is added to the range's.
        noise = 1.96 * np.linalg.norm(weights * (reached - delivered)) / weights.sum()
        room = np.hypot(high - expected if delivered > expected else expected - low, noise)
        yield {
            "seed": seed,
            "by_demand": delivered / demand,
            "by_expected": delivered / expected,
            "held": abs(delivered - expected) <= room,
            "width": (high - low) / 2 / expected,
        }


def delivery_row(data: DataSet, people_file: bool, splits: int, solver: str) -> list[str]:
    windows = (data.windows[seed % len(data.windows)] for seed in range(splits))
    rows = (row for seed, window in enumerate(windows) for row in deliveries(window, people_file, seed, solver))
    table = pd.DataFrame(rows).groupby("seed").mean()
    ratios = (f"{each.mean():.0%} ± {100 * sem(each):.0f}" for each in (table.by_demand, table.by_expected))
    return [*data.label, PEOPLE_FILE[people_file], *ratios, f"{table.held.mean():.0%}", f"±{table.width.mean():.0%}"]


def main() -> None:
    parser = parser_with_data_sets(__doc__)
    parser.add_argument("--splits", type=int, default=12, help="how many random halves to plan on, 2 or more")
    parser.add_argument("--solver", default="pdg")
    parser.add_argument("--table", choices=("projection", "delivery"), action="append", help="print only this table")
    arguments = parser.parse_args()
    tables, labels = arguments.table or ("projection", "delivery"), ["Data", "Fitted on", "People file"]
    # Where nearly everyone is seen every week, a people file tells nothing more.
    cases = [
        (data, people_file)
        for data in data_sets(arguments)
        for people_file in PEOPLE_FILE
        if not people_file or seen_in(data.windows[0].days(0, 7)).mean() < 0.95
    ]
    if "projection" in tables:
        headers = [*labels, "From 1 week: error", "Bias", "From 2 weeks: error", "Bias"]
        print_markdown(headers, (projection_row(*case) for case in cases))
        print()
    if "delivery" in tables:
        headers = [*labels, "Delivered ÷ demand", "÷ expected", "In range", "The range"]
        print_markdown(headers, (delivery_row(*case, arguments.splits, arguments.solver) for case in cases))


if __name__ == "__main__":
    main()
