"""The proven gap of `best` on campaigns and at scale, its aim `balanced`, and replanning: see docs/methods/best.md."""

import time
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

import planner
from benchmarks.best import HEADERS, bundled_problem, figures
from benchmarks.common import parser_with_data, print_markdown, real_city
from planner.allocation.reduction import reduce
from planner.model.city import City
from planner.model.people import People
from planner.model.records import Records
from planner.solvers import levelling
from planner.solvers.balanced import solve_balanced
from planner.solvers.best import rounds as best
from planner.solvers.best.solution import solution_of
from planner.solvers.contract import Instance, Options
from planner.solvers.registry import warm_up

TABLES = ("campaigns", "faces", "scale", "products", "balanced", "replan")
COPIES, NOISE_DEGREES = 200, 0.002
MANY_PRODUCTS = 10_000


def main() -> None:
    parser = parser_with_data(__doc__)
    parser.add_argument("--million", type=Path, help="the city folder of a million people that benchmarks.feed keeps")
    parser.add_argument("--time-limit", type=float, default=30, help="seconds for the campaigns and the whole faces")
    parser.add_argument("--tables", nargs="+", choices=TABLES, default=TABLES)
    given = parser.parse_args()
    warm_up("best", "disjoint")
    levelling.warm_up()
    gaps = ["Case", "Limit, s", *HEADERS]
    tables = {
        "campaigns": (gaps, campaign_rows(given.data, given.time_limit)),
        "faces": (gaps, face_rows(given.data, given.time_limit)),
        "scale": (gaps, scale_rows(given.data, given.million)),
        "products": (["Products", "Limit, s", "Satisfied", "Seconds"], product_rows()),
        "balanced": (["Budget", "Solver", "Lowest share", "Ceiling", "Seconds"], balanced_rows(given.data)),
        "replan": (["City", "Edit", "Cost", "Afresh", "Others' slots moved", "Proven gap", "Seconds"], replan_rows()),
    }
    for table in given.tables:
        print_markdown(*tables[table])
        print()


@cache
def four_weeks(folder: Path, panels: str) -> City:
    files = (folder / name for name in ("checkins-4-weeks.csv.gz", panels, "people.csv"))
    return planner.read_city(*files, timezone="America/New_York")


def campaign(folder: Path, products: int) -> Instance:
    city, brief = four_weeks(folder, "rate-card.csv"), planner.read_products(folder / f"brief-{products}.csv")
    return reduce(planner.build_problem(city, brief, weeks=4, start="2027-03-01", population=7e6)).instance


def gap_row(title: str, instance: Instance, limit_s: float | None) -> list[object]:
    return [title, f"{limit_s:g}" if limit_s else "none", *figures(instance, limit_s)]


def campaign_rows(folder: Path, limit_s: float) -> Iterator[list[object]]:
    for products in (5, 20):
        instance = campaign(folder, products)
        for each in (limit_s, None):
            yield gap_row(f"Campaign, {products} products", instance, each)


def face_rows(folder: Path, limit_s: float) -> Iterator[list[object]]:
    """Every panel is one slot, and each product asks for 30% of its audience."""
    for count in (5, 20):
        products = [replace(each, demand="30%") for each in planner.read_products(folder / f"products-{count}.csv")]
        for chances in ("slot", "pass"):
            problem = planner.build_problem(real_city(folder), products, slot_minutes=1440, chances=chances)
            yield gap_row(f"Whole faces, {count} products, a chance a {chances}", reduce(problem).instance, limit_s)


def scale_rows(folder: Path, million: Path | None) -> Iterator[list[object]]:
    city = copied(four_weeks(folder, "panels.csv"))
    products, title = planner.read_products(folder / "brief-20.csv"), f"{len(city.people):,} people"
    yield gap_row(title, reduce(planner.build_problem(city, products)).instance, 20)
    faces = planner.build_problem(city, products, slot_minutes=1440, chances="pass")
    yield gap_row(f"{title}, whole faces", reduce(faces).instance, 20)
    if million:
        city = planner.load_city(million)
        instance = reduce(planner.build_problem(city)).instance
        for limit_s in (60, None):
            yield gap_row(f"{len(city.people):,} people", instance, limit_s)


def copied(city: City) -> City:
    """Each person many times over, with every record moved at random."""
    records, people, draw = city.records, city.people, np.random.default_rng(0)
    assert people.interests is not None
    person = (records.person + len(people) * np.arange(COPIES)[:, None]).ravel()
    lat, lon = (
        np.tile(axis, COPIES) + draw.normal(0, NOISE_DEGREES, len(person)) for axis in (records.lat, records.lon)
    )
    ids = np.arange(len(people) * COPIES).astype(str).astype(object)
    crowd = People(ids, None, np.tile(people.interests, COPIES))
    return replace(city, people=crowd, records=Records.ordered(person, lat, lon, np.tile(records.start_s, COPIES)))


def product_rows() -> Iterator[list[object]]:
    """The bundled New York's products over and over, each with a small demand and no limits."""
    few, draw = reduce(bundled_problem("new-york")).instance, np.random.default_rng(0)
    like, endless = draw.integers(0, few.goals, MANY_PRODUCTS), np.full(MANY_PRODUCTS, np.inf)
    demand = few.demand[like] * draw.uniform(0.0015, 0.0045, MANY_PRODUCTS)
    many = few._replace(value=np.ascontiguousarray(few.value[:, like]), demand=demand, given=0 * demand)
    many, started = many._replace(budget=endless, max_slots=endless), time.perf_counter()
    owner = best.solve(many, Options(time_limit_s=5)).owner
    seconds = time.perf_counter() - started
    yield [f"{MANY_PRODUCTS:,}", 5, f"{solution_of(many, owner).rank[0]:,}", f"{seconds:.1f}"]


def balanced_rows(folder: Path) -> Iterator[list[object]]:
    instance = campaign(folder, 5)
    for budget, solver in ((50_000, "best"), (50_000, "pdg"), (10_000, "best"), (150_000, "best")):
        started = time.perf_counter()
        outcome = solve_balanced(instance._replace(total_budget=float(budget)), solver, Options())
        seconds = time.perf_counter() - started
        share = (solution_of(instance, outcome.owner).influence / instance.demand).min()
        yield [f"{budget:,}", f"`{solver}`", f"{share:.2%}", f"{outcome.share_ceiling:.2%}", f"{seconds:.1f}"]


def replan_rows() -> Iterator[list[object]]:
    """The first product's demand is changed."""
    for name in ("new-york", "los-angeles"):
        problem = bundled_problem(name)
        before = reduce(problem).instance
        last = best.solve(before, Options()).owner
        for factor in (1.2, 0.8):
            edited = before._replace(demand=before.demand * np.append(factor, np.ones(before.goals - 1)))
            started = time.perf_counter()
            outcome = best.solve(edited._replace(start=last), Options())
            seconds = time.perf_counter() - started
            cost, afresh = (solution_of(edited, each.owner).cost for each in (outcome, best.solve(edited, Options())))
            moved = np.count_nonzero((last > 0) & (outcome.owner != last))
            gap = f"{cost / outcome.lower_bound - 1:.1%}" if outcome.lower_bound else "none"
            yield [
                problem.city.name,
                f"{factor - 1:+.0%}",
                f"{cost:,.0f}",
                f"{afresh:,.0f}",
                moved,
                gap,
                f"{seconds:.2f}",
            ]


if __name__ == "__main__":
    main()
