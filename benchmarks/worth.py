"""Does a face's worth foretell a replan at 10% either side, and how long does it take?"""

import argparse
import tempfile
import time
import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

import planner
from benchmarks import markets
from benchmarks.common import print_markdown
from planner.analysis.worth import Valuer, Worth
from planner.exposure.build import build_exposure
from planner.model.plan import Plan
from planner.model.problem import Problem
from planner.solvers.contract import Options

SIDES = 0.9, 1.1


def made_up_grid(folder: Path, faces: int, seed: int) -> Path:
    draw = np.random.default_rng(seed)
    impressions = draw.lognormal(10.5, 0.6, faces).round()
    lat, lon = draw.normal((29.76, -95.37), 0.004 * faces**0.5, (faces, 2)).T
    rate = (impressions * draw.uniform(0.012, 0.04, faces)).round()
    table = {"billboard_id": [f"F{n}" for n in range(faces)], "lat": lat, "lon": lon, "rate": rate}
    pd.DataFrame(table).assign(impressions=impressions).to_csv(folder / "grid.csv", index=False)
    return folder / "grid.csv"


def repriced(problem: Problem, city: planner.City, face: str, price: float) -> Problem:
    panels = city.panels
    assert panels.rate is not None
    rate = np.where(panels.ids == face, price, panels.rate)
    city = replace(city, panels=replace(panels, rate=rate))
    return replace(problem, exposure=build_exposure(city, problem.exposure.settings))


def foretold(plan: Plan, city: planner.City, worth: Worth, limit_s: float | None) -> Iterator[bool]:
    for side in SIDES:
        again = repriced(plan.problem, city, worth.billboard_id, side * (worth.worth or 0))
        bought = set(planner.plan_table(planner.solve(again, time_limit_s=limit_s))["billboard_id"])
        yield (worth.billboard_id in bought) == (side < 1)


def cases(folder: Path) -> Iterator[tuple[str, planner.City, list[planner.Product], float]]:
    """Each has a name, a city, a brief and a budget."""
    for faces, demand, budget in (45, "25%", 15_000), (1000, "60%", 80_000):
        city = planner.read_city(billboards=made_up_grid(folder, faces, faces)).with_population(1500.0 * faces + 1e6)
        yield f"{faces:,}, {demand} reach", city, [planner.Product("A", demand)], budget
    products = [planner.Product("A", "20%"), planner.Product("B", "40 TRP")]
    yield "3 markets of 45, two products", markets.city_of(markets.made_up_grid(3, 45)), products, 120_000


def row(city: planner.City, products: list[planner.Product], budget: float | None, tried: int) -> list[str]:
    problem = planner.build_problem(city, products, weeks=4, budget=budget, aim="balanced" if budget else "cheapest")
    plan, started = planner.solve(problem), time.perf_counter()
    valuer = Valuer(plan, Options())
    worths = list(valuer.each(valuer.likely_faces(), Options()))
    seconds, started = time.perf_counter() - started, time.perf_counter()
    Valuer(plan, Options()).of(worths[0].billboard_id)
    one_s, valued = time.perf_counter() - started, [each for each in worths if each.worth]
    chosen = np.random.default_rng(0).choice(len(valued), min(tried, len(valued)), replace=False)
    right = [each for at in chosen for each in foretold(plan, city, valued[at], None)]
    proven = sum(each.proven for each in worths)
    figures = f"{len(worths)} in {seconds:.0f} s", f"{one_s:.1f} s", str(proven), f"{sum(right)} of {len(right)}"
    return ["A budget" if budget else "Cheapest", str(plan.slots), *figures]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tried", type=int, default=10, help="faces to replan on each side")
    tried = parser.parse_args().tried
    warnings.simplefilter("ignore", UserWarning)
    with tempfile.TemporaryDirectory() as folder:
        rows = (
            [name, *row(city, products, money, tried)]
            for name, city, products, budget in cases(Path(folder))
            for money in (None, budget)
        )
        print_markdown(["Faces", "Aim", "Bought", "Valued", "One face", "Proven", "Replans foretold"], rows)


if __name__ == "__main__":
    main()
