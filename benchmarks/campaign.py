"""Campaigns on the real New York check-ins and a modelled rate card: see docs/methods/paper.md."""

import json
import math
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

import planner
from benchmarks.common import parser_with_data, print_markdown
from planner.outputs.csv_files import products_csv
from planner.solvers.registry import solvers_for

FILES = {"trajectories": "checkins-4-weeks.csv.gz", "billboards": "rate-card.csv", "people": "people.csv"}
TIMEZONE, WEEKS, START, POPULATION = "America/New_York", 4, "2027-03-01", 7_000_000
BUDGET = 50_000
SWEPT_BUDGETS = range(20_000, 80_001, 2_500)


@cache
def campaign(folder: Path) -> planner.Problem:
    if not (folder / FILES["billboards"]).is_file():
        sys.exit(f"The real New York data is absent from {folder}. docs/methods/benchmarks.md says what it must hold.")
    with warnings.catch_warnings(action="ignore"):
        city = planner.read_city(*(folder / name for name in FILES.values()), timezone=TIMEZONE)
    products, places = planner.read_products(folder / "brief-5.csv"), folder / "places.csv"
    return planner.build_problem(city, products, weeks=WEEKS, start=START, population=POPULATION, places=places)


def briefs(folder: Path) -> dict[str, planner.Problem]:
    five = campaign(folder)
    sets = list(dict.fromkeys(place.set for place in five.places))
    ruled = (
        planner.Product("Near", "12% & 30 TRP", "bar", near=f"{sets[0]}:800"),
        planner.Product("Away", "2000000 impressions", "park", avoid=f"{sets[1]}:152", budget=60_000),
        planner.Product("Visits", "15%", f"visits={sets[2]}:100", formats="shelter"),
        planner.Product(
            "All",
            "20 TRP",
            f"coffee_shop & visits={sets[0]}:300",
            None,
            None,
            f"{sets[0]}:1200",
            f"{sets[1]}:300",
            "kiosk",
        ),
    )
    return {
        "5 products": five,
        "20 products": replace(five, products=planner.read_products(folder / "brief-20.csv")),
        "Every rule": replace(five, products=ruled),
        "Every rule, balanced": replace(five, products=ruled, budget=BUDGET, aim="balanced"),
    }


def solver_rows(folder: Path, script: Path | None) -> Iterator[list[str]]:
    """Every disjoint solver at its default effort, but for `ra`, which gets 5 s."""
    for title, problem in briefs(folder).items():
        plans = [
            planner.solve(problem, name, time_limit_s=5 if name == "ra" else None) for name in solvers_for("disjoint")
        ]
        wrong = [plan.solver for plan in plans if script and not _agrees(plan, folder, script)]
        yield [title, *map(_outcome, plans), ", ".join(wrong) or ("none" if script else "not checked")]


def _outcome(plan: planner.Plan) -> str:
    if plan.problem.aim == "balanced":
        return f"{plan.share:.1%}"
    return f"{plan.cost:,.0f}" + ("" if plan.complete else f" ({len(plan.products) - plan.satisfied} short)")


def _agrees(plan: planner.Plan, folder: Path, script: Path) -> bool:
    """The script takes the options of `planner evaluate`, and prints a plan's figures as JSON. It fails on a breach."""
    flags = [f"--{flag}={folder / name}" for flag, name in (FILES | {"places": "places.csv"}).items()]
    flags += [f"--timezone={TIMEZONE}", f"--weeks={WEEKS}", f"--start={START}", f"--population={POPULATION}"]
    with tempfile.TemporaryDirectory() as scratch:
        plan_file, products = Path(scratch) / "plan.csv", Path(scratch) / "products.csv"
        planner.write_plan(plan, plan_file)
        products.write_bytes(products_csv(plan.problem.products))
        command = [sys.executable, str(script), *flags, f"--plan={plan_file}", f"--products={products}"]
        run = subprocess.run(command, stdout=subprocess.PIPE, check=False)
    if run.returncode:
        return False
    pairs = zip(plan.products, json.loads(run.stdout)["products"], strict=True)
    figures = "audience_size", "influence", "impressions", "cost", "satisfied"
    return all(math.isclose(getattr(ours, key), theirs[key], rel_tol=1e-9) for ours, theirs in pairs for key in figures)


def sweep_sentence(folder: Path) -> str:
    problems = (replace(campaign(folder), aim="balanced", budget=budget) for budget in SWEPT_BUDGETS)
    shares = np.array([planner.solve(problem).share for problem in problems])
    return (
        f"Over {len(shares)} budgets from {SWEPT_BUDGETS[0]:,} to {SWEPT_BUDGETS[-1]:,}, the lowest share goes from "
        f"{shares[0]:.1%} to {shares[-1]:.1%}, and its smallest step is {100 * np.diff(shares).min():+.2f} points."
    )


def main() -> None:
    parser = parser_with_data(__doc__)
    parser.add_argument("--check", type=Path, metavar="SCRIPT", help="have this script recompute every solver's plan")
    parser.add_argument("--table", choices=(tables := ("solvers", "sweep")), action="append")
    arguments = parser.parse_args()
    for table in arguments.table or tables:
        if table == "solvers":
            headers = ["Brief", *(f"`{name}`" for name in solvers_for("disjoint")), "Disagreements"]
            print_markdown(headers, solver_rows(arguments.data, arguments.check))
        else:
            print(sweep_sentence(arguments.data))
        print()


if __name__ == "__main__":
    main()
