"""How well some weeks of data foretell a flight of other weeks: the tables of docs/flight.md."""

import statistics
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from benchmarks.common import parser_with_data, print_markdown, real_city
from benchmarks.holdout import part_of
from data.simulate.cities import CITIES
from data.simulate.city import MONDAY, simulate_city, write_city
from planner.exposure.build import build_exposure
from planner.forecast.smoothing import Steps
from planner.inputs.brief.products import read_products
from planner.model.arrays import Floats, Longs
from planner.model.city import City
from planner.model.data_days import DAY_S
from planner.model.exposure import Exposure
from planner.model.problem import Problem
from planner.model.product import Product
from planner.model.records import Records
from planner.model.settings import ExposureSettings
from planner.planning.robust import robust_plan
from planner.solvers.contract import Options
from planner.storage.city_folder import load_city

WEEKS = 6
# Each random plan has this share of the faces that anyone passes.
PLAN_SIZES = (0.00625, 0.0125, 0.025, 0.05, 0.1, 0.2) * 5
POPULATION = 7e6


@dataclass(frozen=True)
class Case:
    """Six weeks of a city, from a Monday. With `whole`, plans are made and counted on all of its days instead."""

    name: str
    city: City
    first_day: int
    products: tuple[Product, ...]
    whole: bool = False

    def days(self, first: int, count: int) -> City:
        """The city as it would be had only these days been recorded."""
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


def campaign(city: City, weeks: int) -> Exposure:
    return build_exposure(city, ExposureSettings.of(weeks=weeks))


def cases(folder: Path, simulated: Path) -> Iterator[Case]:
    brief = read_products(folder / "brief-5.csv")[0]
    for name, panels, monday in (
        ("Real, from 9 April", "panels.csv", "2012-04-09"),
        ("Real, from 9 April, rate card", "rate-card.csv", "2012-04-09"),
        ("Real, from 12 November", "panels.csv", "2012-11-12"),
    ):
        yield Case(name, real_city(folder, panels).with_population(POPULATION), _day(np.datetime64(monday)), brief)
    for slug, settings in CITIES.items():
        if not (simulated / slug / "outline.geojson").is_file():
            write_city(simulate_city(replace(settings, weeks=WEEKS, people=2000, seed=11)), simulated / slug)
        city = load_city(simulated / slug).city
        products = tuple(Product(each.name, "30%", each.audience) for each in city.products)
        yield Case(f"Simulated {city.name}", city, _day(MONDAY), products)


def _day(date: np.datetime64) -> int:
    return int(date.astype("datetime64[D]").astype(int))


def shares_reached(exposure: Exposure, plans: list[Longs]) -> Floats:
    size = exposure.city.people.weights.sum()
    influence = np.array([exposure.delivery(keys)[0].sum() for keys in plans])
    return np.asarray(exposure.growth.reach(influence, size) / size)


def projection_row(case: Case) -> list[str]:
    """Each stretch of the six weeks foretells a flight, and the truth is the mean count over all such flights."""
    whole, draw = case.truth(0, WEEKS), np.random.default_rng(1)
    faces = whole.keys[whole.inventory.card.whole[whole.inventory.panel(whole.keys)]]
    plans = [draw.choice(faces, int(share * len(faces)) + 1, replace=False) for share in PLAN_SIZES]
    truths = {
        weeks: np.mean([shares_reached(case.truth(first, weeks), plans) for first in range(WEEKS - weeks + 1)], axis=0)
        for weeks in (1, 4)
    }
    cells = [case.name]
    for days, weeks in ((3, 4), (7, 4), (14, 4), (42, 1)):
        cities = (case.days(first, days) for first in range(0, 7 * WEEKS - days + 1, 7))
        ratios = np.array([shares_reached(campaign(city, weeks), plans) for city in cities]) / truths[weeks]
        cells.append(f"{np.abs(ratios - 1).mean():.1%}; {ratios.mean() - 1:+.1%}")
    return cells


def deliveries(case: Case, splits: int, solver: str, steps: Steps) -> tuple[float, Floats, Floats, Floats]:
    """Plan on two weeks of half the people, and count the other half in the next four.

    Gives the mean cost; and for splits × products, delivered ÷ demand, delivered ÷ expected, and whether the
    interval holds. The other half is a sample too, so its own error is added to the interval's.
    """
    past, future = (case.city, campaign(case.city, 4)) if case.whole else (case.days(0, 14), case.truth(2, 4))
    costs, rows = [], []
    people = case.city.people
    audiences = Problem(future, case.products).audiences
    for seed in range(splits):
        kept = np.random.default_rng(seed).permutation(len(people)) < len(people) // 2
        sample = part_of(past, kept).with_population(people.weights.sum())
        plan = robust_plan(Problem(campaign(sample, 4), case.products), solver, Options(), steps, bound=False)
        costs.append(plan.cost)
        for number, result in enumerate(plan.products):
            others = audiences[number] & ~kept
            weights = people.weights[others] / people.weights[others].sum()
            reached = future.delivery(plan.keys[plan.owner == number])[0][others] / people.weights[others]
            delivered = weights @ reached
            said = result.demand, result.expected_influence or 0, *(result.expected_interval or (0, 0))
            demand, expected, low, high = np.array(said) / result.audience_size
            room = np.hypot(
                high - expected if delivered > expected else expected - low,
                1.96 * np.linalg.norm(weights * (reached - delivered)),
            )
            rows.append((delivered / demand, delivered / expected, abs(delivered - expected) <= room))
    by_demand, by_promise, held = np.array(rows).reshape(splits, -1, 3).transpose(2, 0, 1)
    return statistics.mean(costs), by_demand, by_promise, held


def delivery_row(case: Case, splits: int, solver: str) -> list[str]:
    cost, by_demand, by_promise, held = deliveries(case, splits, solver, "audience")
    inflated_cost, inflated, _, _ = deliveries(case, splits, solver, "inflate")
    robust = [f"{cost:,.0f}", _mean(by_demand), _mean(by_promise), f"{held.mean():.0%}"]
    return [case.name, *robust, f"{inflated_cost:,.0f}", _mean(inflated)]


def _mean(shares: Floats) -> str:
    by_split = shares.mean(axis=1)
    return f"{by_split.mean():.1%} ± {100 * by_split.std(ddof=1) / len(by_split) ** 0.5:.1f}"


def main() -> None:
    parser = parser_with_data(__doc__)
    parser.add_argument("--splits", type=int, default=20, help="how many random halves to plan on, 2 or more")
    parser.add_argument("--solver", default="pdg")
    parser.add_argument("--table", choices=("projection", "delivery"), action="append", help="print only this table")
    parser.add_argument("--simulated", type=Path, help="keep the simulated cities in this folder, for later runs")
    arguments = parser.parse_args()
    tables = arguments.table or ("projection", "delivery")
    with tempfile.TemporaryDirectory() as scratch:
        all_cases = list(cases(arguments.data, arguments.simulated or Path(scratch)))
    if "projection" in tables:
        headers = ["Data", "3 days to 4 weeks", "1 week to 4", "2 weeks to 4", "6 weeks to 1"]
        print_markdown(headers, map(projection_row, all_cases))
        print()
    if "delivery" in tables:
        all_cases.insert(1, replace(all_cases[0], name="Real, all 45 weeks", whole=True))
        headers = ["Data", "Cost", "Delivered ÷ demand", "÷ expected", "In interval", "Cost, inflating", "Its delivery"]
        print_markdown(headers, (delivery_row(case, arguments.splits, arguments.solver) for case in all_cases))


if __name__ == "__main__":
    main()
