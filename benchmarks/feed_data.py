"""A simulated month of phone pings for one city, of any size: a Parquet file a day, a people file and panels.

Each person has a home, a workplace and a few haunts, is seen on ten of the thirty days, and pings ten times on each, at
those places or on the way between them. So everyone is spread over ten files. Rows are in order of time, ids are
36-character advertising ids, and times are UTC.
"""

from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from planner.model.arrays import Floats
from planner.model.places import METRES_PER_DEGREE

DAYS, DAYS_SEEN, PINGS_A_DAY, PANELS, PRODUCTS = 30, 10, 10, 10_000, 20
_LAT, _LON, _FIRST_S = 41.85, -87.85, 1_748_754_000  # Chicago, at its midnight on 1 June 2025
_HUBS, _HAUNTS = 300, 6


def simulate(folder: Path, pings: int, seed: int = 0) -> None:
    """A folder that was finished earlier is left as it is."""
    if (folder / "products.csv").exists():
        return
    (folder / "pings").mkdir(parents=True, exist_ok=True)
    draw, people = np.random.default_rng(seed), pings // (DAYS_SEEN * PINGS_A_DAY)
    hubs, pull = draw.normal(0, 9_000, (_HUBS, 2)), draw.dirichlet(np.ones(_HUBS))

    def around_hubs(count: int, spread_m: float) -> Floats:
        return np.asarray(hubs[draw.choice(_HUBS, count, p=pull)] + draw.normal(0, spread_m, (count, 2)))

    panels = {"billboard_id": [f"B{number:05d}" for number in range(PANELS)], **_degrees(around_hubs(PANELS, 900))}
    prices = {"probability": draw.uniform(0.1, 0.6, PANELS).round(2), "rate": draw.integers(8, 120, PANELS) * 100}
    pd.DataFrame(panels | prices).to_csv(folder / "billboards.csv", index=False)

    hexes = (draw.bytes(16).hex() for _ in range(people))
    ids = pa.array([f"{h[:8]}-{h[8:12]}-{h[12:16]}-{h[16:20]}-{h[20:]}" for h in hexes])
    tags = np.array([f"interest_{number:02d}" for number in range(PRODUCTS)], dtype=object)
    first, second, third = tags[draw.integers(0, PRODUCTS, (3, people))]
    roster = {"user_id": ids, "interests": first + "|" + second + "|" + third, "age": draw.integers(18, 80, people)}
    pq.write_table(pa.table(roster), folder / "people.parquet")

    places = np.stack([around_hubs(people, 2_500), *(around_hubs(people, 700) for _ in range(_HAUNTS + 1))], axis=1)
    habit = np.array([0.4, 0.25, *[0.35 / _HAUNTS] * _HAUNTS])
    seen = draw.permuted(np.tile(np.arange(DAYS) < DAYS_SEEN, (people, 1)), axis=1)
    for day in range(DAYS):
        who = draw.permutation(np.repeat(np.flatnonzero(seen[:, day]), PINGS_A_DAY))
        here, there = (places[who, draw.choice(len(habit), len(who), p=habit)] for _ in range(2))
        along = (draw.random(len(who)) * (draw.random(len(who)) < 0.3))[:, None]
        where = here + along * (there - here) + draw.normal(0, 25, (len(who), 2))
        when = _FIRST_S + day * 86_400 + np.sort(draw.triangular(0, 54_000, 86_400, len(who))).astype(np.int64)
        columns = {"user_id": ids.take(who), **_degrees(where), "start": pa.array(when, pa.timestamp("s", "UTC"))}
        pq.write_table(pa.table(columns), folder / "pings" / f"2025-06-{day + 1:02d}.parquet")
    products = {"product": [f"Product {tag[-2:]}" for tag in tags], "demand": "20%", "audience": tags}
    pd.DataFrame(products).to_csv(folder / "products.csv", index=False)


def _degrees(metres: Floats) -> dict[str, Floats]:
    north, east = metres.T / METRES_PER_DEGREE
    return {"lat": (_LAT + north).round(6), "lon": (_LON + east / np.cos(np.radians(_LAT))).round(6)}
