"""Several markets in one plan, on made-up grids around real US cities.

    python -m benchmarks.markets

`together` holds three markets against each planned alone. `budget` holds one shared budget against an even split and
one by population. `scale` times 30 markets of 500 faces.
"""

import argparse
import resource
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd

import planner
from planner.analysis.plan_analysis import PlanAnalysis
from planner.analysis.proof import gap
from planner.geography.gazetteer import zip_areas
from planner.planning.on_sample import quick_solve
from planner.solvers.contract import Options

BRIEFS = {
    "30% in each": [planner.Product("A", "30%")],
    "3 products, with TRP": [
        planner.Product("A", "30%"),
        planner.Product("B", "20% & 100 TRP"),
        planner.Product("C", "15%"),
    ],
}


def made_up_grid(markets: int, faces: int, seed: int = 0, package: bool = False) -> pd.DataFrame:
    """Faces where people live, in every other one of the largest metro areas. Each market has its own price level."""
    draw, areas, tables = np.random.default_rng(seed), zip_areas(), []
    people = areas[areas["metro"] != ""].groupby("metro")["population"].sum().nlargest(2 * markets)[::2]
    for metro, population in people.items():
        own = areas[areas["metro"] == metro]
        sites = own.sample(faces, replace=True, weights="population", random_state=draw)
        impressions = population / 60 * draw.lognormal(0, 0.7, faces)
        rate = impressions * 4 / 1000 * draw.uniform(3, 12) * draw.lognormal(0, 0.35, faces)
        columns = {
            "Market": str(metro).split("-")[0].split(",")[0],
            "Market Population": population,
            "Latitude": sites["lat"].to_numpy() + draw.normal(0, 0.01, faces),
            "Longitude": sites["lon"].to_numpy() + draw.normal(0, 0.01, faces),
            "4 Week Rate": rate.round(),
            "Weekly Impressions": impressions.round(),
            "Weekly Reach": (impressions / draw.uniform(2, 4.5, faces)).round(),
            "Package": np.where(package & (np.arange(faces) < 2), "National", ""),
        }
        tables.append(pd.DataFrame(columns))
    grid = pd.concat(tables, ignore_index=True)
    return grid.assign(**{"Unit #": [f"U{number}" for number in range(len(grid))]})


def city_of(grid: pd.DataFrame) -> planner.City:
    with TemporaryDirectory() as folder:
        grid.to_csv(file := Path(folder) / "grid.csv", index=False)
        return planner.read_city(billboards=file)


def planned(city: planner.City, products: list[planner.Product], **rules: Any) -> planner.Plan:
    return planner.solve(planner.build_problem(city, products, weeks=4, **rules))


def together(seed: int) -> None:
    grid = made_up_grid(3, 300, seed)
    for name, products in BRIEFS.items():
        whole = planned(city_of(grid), products)
        alone = sum(planned(city_of(own), products).cost for _, own in grid.groupby("Market"))
        print(f"{name}: together {whole.cost:,.0f} (gap {gap(whole):.1%}), alone {alone:,.0f}")


def budget(seed: int) -> None:
    grid = made_up_grid(3, 300, seed)
    city, people = city_of(grid), grid.groupby("Market")["Market Population"].first()
    for name, products in BRIEFS.items():
        money = 0.7 * planned(city, products).cost
        shared = planned(city, products, budget=money, aim="balanced")
        said = [f"shared {shared.share:.1%} (ceiling {shared.share_ceiling:.1%})"]
        for split, weights in {"even": people * 0 + 1, "by population": people}.items():
            parts = (money * weights / weights.sum()).items()
            plans = (planned(city, products, budget=part, aim="balanced", markets=[each]) for each, part in parts)
            said.append(f"{split} {min(plan.share or 0 for plan in plans):.1%}")
        print(f"{name}, lowest share of a demand: {', '.join(said)}")


def scale(seed: int) -> None:
    for warm in ({}, {"budget": 1e4, "aim": "balanced"}):
        planned(city_of(made_up_grid(2, 40)), BRIEFS["30% in each"], **warm)
    one, three = BRIEFS.values()
    cases: dict[str, tuple[list[planner.Product], dict[str, Any], bool]] = {
        "30% in each": (one, {}, False),
        "3 products, with TRP": (three, {}, False),
        "30% in each, a shared budget": (one, {"budget": 1e6, "aim": "balanced"}, False),
        "30% in each, a package over all": (one, {}, True),
        "30,000,000 people in all": ([planner.Product("A", 30e6)], {}, False),
    }
    for name, (products, rules, package) in cases.items():
        grid, started = made_up_grid(30, 500, seed, package), time.perf_counter()
        problem = planner.build_problem(city_of(grid), products, weeks=4, **rules)
        first = quick_solve(problem, Options())
        first_s = time.perf_counter() - started
        plan = planner.solve(problem)
        _ = PlanAnalysis(plan).markets
        proof = f"gap {gap(plan):.1%}" if plan.share_ceiling is None else f"ceiling {plan.share_ceiling:.1%}"
        print(
            f"{name}: first plan in {first_s:.1f} s ({first.cost:,.0f}, share {first.share:.1%}), proven in "
            f"{time.perf_counter() - started:.1f} s ({plan.cost:,.0f}, share {plan.share:.1%}, {proof}), "
            f"peak {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6:.1f} GB"
        )


def main() -> None:
    parts = {each.__name__: each for each in (together, budget, scale)}
    parser = argparse.ArgumentParser(description="Several markets in one plan, on made-up grids.")
    parser.add_argument("--only", choices=parts, action="append")
    parser.add_argument("--seed", type=int, default=0, help="of the made-up grids")
    flags = parser.parse_args()
    for name in flags.only or parts:
        parts[name](flags.seed)


if __name__ == "__main__":
    main()
