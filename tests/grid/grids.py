"""Vendors' grids as files."""

import numpy as np
import pandas as pd

import planner
from planner.allocation.evaluation import evaluate_lines
from tests.support import place

POPULATION = 1_000_000


def grid_file(folder, sites, name="grid.csv", **columns):
    """`sites` are (north_m, east_m)."""
    lat, lon = zip(*(place(*site) for site in sites), strict=True)
    table = {"Unit #": [f"U{n}" for n in range(len(sites))], "Latitude": lat, "Longitude": lon, "4 Week Rate": 1000}
    pd.DataFrame(table | columns).to_csv(folder / name, index=False)
    return folder / name


def scattered(folder, faces=40, seed=0, **more):
    draw = np.random.default_rng(seed)
    impressions = draw.integers(5_000, 90_000, faces)
    reach = impressions // draw.uniform(1.3, 4, faces)
    columns = {"Weekly Impressions": impressions, "Weekly Reach": reach}
    columns |= {name: make(impressions, draw) for name, make in more.items()}
    return grid_file(folder, draw.uniform(0, 8000, (faces, 2)), **columns)


def problem_for(files, products=None, **settings):
    return planner.build_problem(
        planner.read_city(billboards=files), products, **{"population": POPULATION, "weeks": 1} | settings
    )


def bought(problem, *faces, product=None):
    lines = [planner.Lock(product or problem.products[0].name, f"U{face}") for face in faces]
    return evaluate_lines(problem, lines)
