"""The solver `best` on the real New York data and the bundled cities: see docs/methods/best.md."""

import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.common import CASES, cost_cell, parser_with_data, print_markdown, real_problem
from planner.allocation.reduction import reduce
from planner.exposure.build import build_exposure
from planner.model.problem import Problem
from planner.model.settings import ExposureSettings
from planner.solvers.best import rounds as best
from planner.solvers.best.solution import Solution, best_of, solution_of
from planner.solvers.contract import Instance, Options
from planner.solvers.coverage import coverage_of
from planner.solvers.paper import celf, pdg
from planner.solvers.registry import warm_up
from planner.storage.city_folder import load_city

HEADERS = ("Better greedy", "`best`", "Saving", "Lower bound", "Proven gap", "Seconds")


def main() -> None:
    parser = parser_with_data(__doc__)
    parser.add_argument("--time-limit", type=float, default=30, help="seconds for each real case")
    parser.add_argument("--tables", nargs="+", choices=list(tables := ("real", "bundled", "limits")))
    arguments = parser.parse_args()
    warm_up("best", "disjoint")
    for table in arguments.tables or tables:
        if table == "real":
            headers = ["Panels", "Products", "Minutes", *HEADERS]
            print_markdown(headers, real_rows(arguments.data, arguments.time_limit))
        elif table == "bundled":
            print_markdown(("City", "Sharing", *HEADERS), bundled_rows())
        else:
            headers = ["Limit", "Greedy: satisfied", "Greedy: covered", "`best`: satisfied", "`best`: covered"]
            print_markdown(headers, limit_rows(arguments.data))
        print()


def real_rows(folder: Path, limit_s: float) -> Iterator[list[object]]:
    for case in CASES:
        yield [*case, *figures(reduce(real_problem(folder, case)).instance, limit_s)]


def bundled_rows() -> Iterator[list[object]]:
    for name in ("new-york", "los-angeles"):
        problem = bundled_problem(name)
        for each in (problem, replace(problem, sharing="common")):
            yield [each.city.name, each.sharing, *figures(reduce(each).instance, None)]


def limit_rows(folder: Path) -> Iterator[list[object]]:
    """Twenty products under limits that are shares of what `pdg` takes without any."""
    free = reduce(real_problem(folder, CASES[1])).instance
    taken = coverage_of(free, pdg.solve(free, Options()).owner)
    limited = {
        "Total budget, 50%": free._replace(total_budget=float(taken.spent[-1] / 2)),
        "Each budget, 90%": free._replace(budget=0.9 * taken.spent[:-1]),
        "Each slot cap, 75%": free._replace(max_slots=np.floor(0.75 * taken.bought)),
    }
    for title, instance in limited.items():
        solutions = greedy(instance), solution_of(instance, best.solve(instance, Options()).owner)
        yield [title, *(cell for solution in solutions for cell in (solution.rank[0], f"{solution.rank[1]:.2f}"))]


def figures(instance: Instance, limit_s: float | None) -> list[str]:
    start, started = greedy(instance), time.perf_counter()
    outcome = best.solve(instance, Options(time_limit_s=limit_s))
    seconds, plan = time.perf_counter() - started, solution_of(instance, outcome.owner)
    bound = outcome.lower_bound
    proof = [f"{bound:,.0f}", f"{plan.cost / bound - 1:.2%}"] if bound else ["none", "none"]
    return [cost_cell(start), cost_cell(plan), f"{1 - plan.cost / start.cost:.1%}", *proof, f"{seconds:.1f}"]


def greedy(instance: Instance) -> Solution:
    return best_of(*(solution_of(instance, method.solve(instance, Options()).owner) for method in (pdg, celf)))


def bundled_problem(name: str) -> Problem:
    city = load_city(name).city
    return Problem(build_exposure(city, ExposureSettings()), city.products)


if __name__ == "__main__":
    main()
