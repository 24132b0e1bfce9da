"""Plan on a random part of a city's people and measure on the rest: the tables of docs/methods/reach.md."""

import statistics
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import get_args

import numpy as np

from benchmarks.common import parser_with_data, print_markdown, real_problem
from planner.exposure.build import build_exposure
from planner.forecast.smoothing import Steps
from planner.forecast.validation import validate
from planner.model.arrays import Bools, Floats
from planner.model.city import City
from planner.model.people import People
from planner.model.plan import Plan
from planner.model.problem import Problem, Sharing
from planner.model.product import Product
from planner.model.records import Records
from planner.model.settings import ExposureSettings
from planner.planning.on_sample import solve
from planner.planning.robust import robust_plan
from planner.solvers.contract import Options
from planner.storage.city_folder import load_city

STEP_NAMES: dict[Steps, str] = {
    "inflate": "Inflate demands only",
    "discount": "+ discount thin slots",
    "hours": "+ borrow from the panel's other hours",
    "audience": "+ borrow from outside the audience",
}


@dataclass(frozen=True)
class Outcomes:
    """Splits × products, in shares of the audience. `delivered` is among the people who were held out."""

    cost: float
    seconds: float
    demand: Floats
    sample: Floats
    expected: Floats
    low: Floats
    high: Floats
    delivered: Floats

    def covered(self, widened: float = 1.0) -> float:
        """How often the delivered reach lies in the interval."""
        above, below = self.delivered - self.expected, self.expected - self.delivered
        room_above, room_below = self.high - self.expected, self.expected - self.low
        return float(np.mean((above <= widened * room_above) & (below <= widened * room_below)))

    def against(self, promise: Floats) -> str:
        """Mean delivered reach over the mean promise, with its standard error over the splits."""
        shares = self.delivered.mean(axis=1) / promise.mean(axis=1)
        error = statistics.stdev(shares) / len(shares) ** 0.5
        return f"{self.delivered.mean() / promise.mean():.1%} ± {100 * error:.1f}"


def hold_out(problem: Problem, make: Callable[[Problem], Plan], splits: int) -> Outcomes:
    """Split `s` plans on the half of the people that seed `s` draws."""
    people, costs, times, figures = problem.city.people, [], [], []
    for seed in range(splits):
        kept = np.random.default_rng(seed).permutation(len(people)) < len(people) // 2
        part = replace(problem, exposure=build_exposure(part_of(problem.city, kept), problem.exposure.settings))
        started = time.process_time()
        plan = make(part)
        times.append(time.process_time() - started)
        costs.append(plan.cost)
        whole, rows = replace(plan, problem=problem), []
        for number, result in enumerate(plan.products):
            others = people.weights * (problem.audiences[number] & ~kept)
            delivered = problem.exposure.reach(whole.rows_by_owner[problem.owner_of(number)]) @ others / others.sum()
            said = result.demand, result.influence, result.expected_influence, *(result.expected_interval or ())
            rows.append([*np.array(said) / result.audience_size, delivered])
        figures.append(rows)
    return Outcomes(statistics.mean(costs), statistics.median(times), *np.moveaxis(np.array(figures), 2, 0))


def part_of(city: City, kept: Bools) -> City:
    """The city as it would be had only these people been sampled."""
    people, records = city.people, city.records
    weight, interests = (None if each is None else each[kept] for each in (people.weight, people.interests))
    attributes = {name: values[kept] for name, values in people.attributes.items()}
    theirs = kept[records.person]
    person = (np.cumsum(kept) - 1)[records.person[theirs]]
    columns = (getattr(records, name)[theirs] for name in ("lat", "lon", "start_s", "end_s", "follows"))
    sampled = People(people.ids[kept], weight, interests, attributes)  # type: ignore[arg-type]
    return replace(city, people=sampled, records=Records(person, *columns))


def real(
    folder: Path, products: int = 5, minutes: int = 60, sharing: Sharing = "disjoint", demand: int = 25
) -> Problem:
    problem = real_problem(folder, ("panels.csv", products, minutes), sharing)
    return replace(problem, products=tuple(replace(each, demand=f"{demand}%") for each in problem.products))


def simulated(name: str, audiences: tuple[str, ...] = ()) -> Problem:
    """A bundled city, with its own audiences or these, each at 25% and with no budget."""
    city = load_city(name).city
    rules = audiences or [product.audience for product in city.products]
    return Problem(build_exposure(city, ExposureSettings()), tuple(Product(rule, "25%", rule) for rule in rules))


def cases(folder: Path) -> Iterator[tuple[str, Problem]]:
    yield "Real, hourly", real(folder)
    yield "Real, 15 minutes", real(folder, minutes=15)
    yield "Real, 4 hours", real(folder, minutes=240)
    yield "Real, whole days", real(folder, minutes=1440)
    yield "Real, 20 products", real(folder, products=20)
    yield "Real, 50% demands", real(folder, demand=50)
    yield "Real, common sharing", real(folder, sharing="common")
    yield "Simulated New York", simulated("new-york")
    yield "Simulated Los Angeles", simulated("los-angeles")
    boroughs = tuple(f"borough={name}" for name in ("Bronx", "Brooklyn", "Manhattan", "Queens"))
    yield "Simulated New York, by borough", simulated("new-york", boroughs)


def robust(problem: Problem, splits: int, solver: str = "pdg", steps: Steps = "audience") -> Outcomes:
    return hold_out(problem, partial(robust_plan, solver=solver, options=Options(), steps=steps, bound=False), splits)


def ablation_rows(folder: Path, splits: int) -> Iterator[list[str]]:
    runs: list[tuple[str, Steps]] = [("pdg", steps) for steps in get_args(Steps)]
    for solver, steps in [*runs, ("best", "audience")]:
        got = robust(real(folder), splits, solver, steps)
        name = STEP_NAMES[steps] if solver == "pdg" else "**The same with `best`, the default**"
        yield [name, f"{got.cost:,.0f}", got.against(got.demand), got.against(got.expected), f"{got.seconds:.1f}"]


def robust_rows(folder: Path, splits: int) -> Iterator[list[str]]:
    for name, problem in cases(folder):
        got, inflated = robust(problem, splits), robust(problem, splits, steps="inflate")
        delivery = [got.against(got.demand), *coverage(got)]
        yield [name, f"{got.cost:,.0f}", *delivery, f"{inflated.cost:,.0f}", inflated.against(inflated.demand)]


def validation_rows(folder: Path, splits: int) -> Iterator[list[str]]:
    runs = [(name, problem, "pdg") for name, problem in [*cases(folder), ("Real, 1 minute", real(folder, minutes=1))]]
    runs += [("Real, hourly", real(folder), solver) for solver in ("best", "topk", "random")]
    for name, problem, solver in runs:
        got = hold_out(problem, partial(validated, solver=solver), splits)
        means = (f"{each.mean():.1%}" for each in (got.sample, got.expected, got.delivered))
        yield [name, f"`{solver}`", *means, got.against(got.expected), *coverage(got), f"{got.seconds:.1f}"]


def validated(problem: Problem, solver: str) -> Plan:
    return validate(solve(problem, solver, Options()), Options())


def coverage(got: Outcomes) -> list[str]:
    """The held-out half is a sample too, as noisy as the first, so a true 95% interval must be √2 wider to hold it."""
    return [f"{got.covered():.0%}", f"{got.covered(2**0.5):.0%}"]


_COVERAGE = ["In interval", "In √2 × interval"]
_FIGURES = ["Sample", "Expected", "Delivered", "Delivered ÷ expected"]
TABLES = {
    "ablation": (ablation_rows, ["Method", "Cost", "Delivered ÷ demand", "Delivered ÷ promised", "CPU seconds"]),
    "robust": (robust_rows, ["Case", "Cost", "Delivered ÷ demand", *_COVERAGE, "Cost, inflating", "Its delivery"]),
    "validation": (validation_rows, ["Case", "Solver", *_FIGURES, *_COVERAGE, "CPU seconds"]),
}


def main() -> None:
    parser = parser_with_data(__doc__)
    parser.add_argument("--splits", type=int, default=20, help="how many random halves to plan on, 2 or more")
    parser.add_argument("--table", choices=TABLES, action="append", help="print only this table")
    arguments = parser.parse_args()
    if arguments.splits < 2:
        parser.error("--splits must be 2 or more.")
    real(arguments.data)  # says so before any table if the data is absent
    for name in arguments.table or TABLES:
        rows, headers = TABLES[name]
        print_markdown(headers, rows(arguments.data, arguments.splits))
        print()


if __name__ == "__main__":
    main()
