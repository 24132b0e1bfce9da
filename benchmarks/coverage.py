"""Coverage: the benches of Los Angeles beside HiGHS, ZIP code areas beside block groups, and a large case."""

import argparse
import resource
import tempfile
import time
import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import eye_array, hstack

import planner
from benchmarks.common import print_markdown
from planner.allocation.evaluation import evaluate
from planner.model.problem import Problem
from planner.solvers.registry import warm_up

BRIEF = (planner.Product("Everyone", "30%"),)


def problem_of(faces: Path, points: Path | str, products: tuple[planner.Product, ...] = BRIEF) -> Problem:
    return planner.build_problem(planner.read_city(billboards=faces), products, cover=points)


def by_highs(problem: Problem, limit_s: float) -> tuple[float, float]:
    """The fewest faces that it finds, and the fewest that it proves are needed. All faces have one price."""
    covers, weights = problem.exposure.matrix.T, problem.city.people.weights
    people, faces = covers.shape
    only_if_near = LinearConstraint(hstack([covers, -eye_array(people)]), lb=0)
    enough = LinearConstraint(np.append(np.zeros(faces), weights), lb=problem.demands[0])
    is_face = np.append(np.ones(faces), np.zeros(people))
    rules, whole = [only_if_near, enough], is_face.astype(int)
    result = milp(is_face, constraints=rules, integrality=whole, bounds=Bounds(0, 1), options={"time_limit": limit_s})
    return result.fun or np.nan, result.mip_dual_bound or np.nan


def reference(folder: Path, highs_s: float) -> Iterator[list[str]]:
    problem = problem_of(folder / "benches.csv", folder / "residents.csv")
    price = problem.exposure.cost[0]
    runs = [("best", seed, None) for seed in range(3)] + [("best", 0, 20), ("pdg", 0, None)]
    for solver, seed, limit_s in runs:
        plan = planner.solve(problem, solver, seed=seed, time_limit_s=limit_s)
        floor = f"{plan.lower_bound / price:.0f}" if plan.lower_bound else ""
        yield [f"`{solver}`, seed {seed}", str(plan.slots), floor, f"{plan.seconds['solve']:.1f} s"]
    started = time.perf_counter()
    found, least = by_highs(problem, highs_s)
    yield ["HiGHS", f"{found:.0f}", f"{np.ceil(least - 1e-6):.0f}", f"{time.perf_counter() - started:.0f} s"]


def by_zip_areas(folder: Path) -> Iterator[list[str]]:
    """Plans that are made on ZIP code areas, and counted again on the block groups."""
    fine = problem_of(folder / "benches.csv", folder / "residents.csv")
    coarse = problem_of(folder / "benches.csv", "us-zip")
    for people in (500_000, 1_500_000, 3_000_000):
        plan = planner.solve(replace(coarse, products=(planner.Product("Everyone", people),)))
        counted = evaluate(fine, plan.keys, plan.owner).products[0].influence
        yield [f"{people:,}", str(plan.slots), f"{counted:,.0f}", f"{counted / people:.2f}"]


def large(folder: Path) -> Iterator[list[str]]:
    """Made-up: 100,000 points and 10,000 faces, both thicker towards the middle of town."""
    draw = np.random.default_rng(0)
    for name, count, column in (("faces", 10_000, "rate"), ("points", 100_000, "population")):
        lat, lon = draw.normal((34.05, -118.25), 0.09, (count, 2)).T
        table = {"id": [f"F{n}" for n in range(count)], "lat": lat, "lon": lon, column: draw.integers(100, 900, count)}
        pd.DataFrame(table).to_csv(folder / f"{name}.csv", index=False)
    for demands in (["50%"], ["90%"], ["60%", "40%", "20%"]):
        started = time.perf_counter()
        products = tuple(planner.Product(f"P{n}", demand) for n, demand in enumerate(demands))
        plan = planner.solve(problem_of(folder / "faces.csv", folder / "points.csv", products))
        gap = plan.cost / (plan.lower_bound or np.nan) - 1
        yield [", ".join(demands), str(plan.slots), f"{time.perf_counter() - started:.1f} s", f"{gap:.1%}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--los-angeles", type=Path, help="a folder with benches.csv and residents.csv")
    parser.add_argument("--highs-seconds", type=float, default=60)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", UserWarning)
    warm_up("best", "disjoint")
    with tempfile.TemporaryDirectory() as folder:
        print_markdown(["Demands", "Faces", "From the files to a proof", "Gap"], large(Path(folder)))
    print(f"\nMemory peaked at {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6:.1f} GB.\n")
    if not arguments.los_angeles:
        print("The benches are left out: give --los-angeles FOLDER.")
        return
    print_markdown(
        ["Solver", "Benches", "Proven least", "Time"], reference(arguments.los_angeles, arguments.highs_seconds)
    )
    print()
    print_markdown(["Asked, by ZIP area", "Benches", "By block group", "Ratio"], by_zip_areas(arguments.los_angeles))


if __name__ == "__main__":
    main()
