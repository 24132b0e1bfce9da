"""Our reach beside the examples that Geopath published in 2020. They are its model's figures, and not counts.

It gives no positions, and combines faces as if they met by chance, so here they stand 20 km apart.
"""

import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

import planner
from planner.analysis.measures import total_views

MARKET = 20_431_828
BULLETINS = 1_183_595, 118_938, 1_295_517, 501_295, 232_330
BULLETIN_SHARES = "1.686%", "0.127%", "1.897%", "0.788%", "0.470%"


class Comparison(NamedTuple):
    case: str
    theirs: int
    ours: float
    range: tuple[float, float] | None


def comparisons() -> Iterator[Comparison]:
    stated = _all_bought(1, BULLETINS, BULLETIN_SHARES)
    for case, theirs, plan in (
        ("Five bulletins, impressions only", 997_346, _all_bought(1, BULLETINS)),
        ("Five bulletins, reach stated", 997_346, stated),
        ("One face, two weeks", 171_666, _all_bought(2, [468_262], ["113687"])),
    ):
        yield Comparison(case, theirs, plan.products[0].influence, plan.products[0].expected_interval)
    yield Comparison("Five bulletins, reach at 3+", 619_200, total_views(stated, 3)[3], None)


def geopath_rows() -> Iterator[list[str]]:
    for case, theirs, ours, ends in comparisons():
        span = f"{ends[0]:,.0f} to {ends[1]:,.0f}" if ends else ""
        yield [case, f"{theirs:,}", f"{ours:,.0f}", f"{ours / theirs:.2f}", span]


def _all_bought(weeks: int, impressions: Sequence[int], reach: Sequence[str] = ()) -> planner.Plan:
    number = np.arange(len(impressions))
    faces = pd.DataFrame({"billboard_id": number, "lat": 40.4 + 0.18 * number, "lon": -74.2, "rate": 1000})
    faces = faces.assign(weekly_impressions=impressions, **({"weekly_reach": reach} if reach else {}))
    with tempfile.TemporaryDirectory() as folder:
        faces.to_csv(grid := Path(folder) / "grid.csv", index=False)
        faces[["billboard_id"]].assign(product="all").to_csv(plan := Path(folder) / "plan.csv", index=False)
        city = planner.read_city(billboards=grid)
        products = [planner.Product("all", "1%")]
        return planner.evaluate(planner.build_problem(city, products, population=MARKET, weeks=weeks), plan)
