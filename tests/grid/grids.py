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


CITIES = {
    "Houston": (29.76, -95.37),
    "Dallas": (32.78, -96.80),
    "Austin": (30.27, -97.74),
    "Manhattan": (40.78, -73.97),
    "Brooklyn": (40.65, -73.95),
    "White Plains": (41.03, -73.76),
    "Washington": (38.90, -77.03),
    "Baltimore": (39.29, -76.61),
    "Lyon": (45.76, 4.84),
}
PEOPLE = {"Houston": 5_400_000, "Dallas": 5_900_000, "Austin": 1_900_000}


def market_grid(faces=20, markets=tuple(PEOPLE)):
    draw, tables = np.random.default_rng(0), []
    for name in markets:
        impressions = (PEOPLE.get(name, 2e6) * draw.uniform(0.02, 0.06, faces)).round()
        columns = {
            "Unit #": [f"{name}-{n}" for n in range(faces)],
            "Market": name,
            "Latitude": CITIES[name][0] + draw.normal(0, 0.03, faces),
            "Longitude": CITIES[name][1] + draw.normal(0, 0.03, faces),
            "4 Week Rate": (impressions * draw.uniform(0.01, 0.02, faces)).round(),
            "Weekly Impressions": impressions,
        }
        tables.append(pd.DataFrame(columns))
    return pd.concat(tables, ignore_index=True)


def written(folder, grid, name="grid.csv"):
    grid.to_csv(folder / name, index=False)
    return folder / name
