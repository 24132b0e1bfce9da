"""Vendors' terms: who sells each panel, and how. They count only in a campaign, so no rate is changed."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .cities import CitySettings, Format
from .geography import Floats

WEEKS_IN_PERIOD = 4
BUSIEST_SHARE = 0.08
# No owner would leave a printed face at a rate that comes to less than this for 1,000 impressions.
LEAST_PRINTED_CPM = 1.8
# A screen's rate is the price of one spot. Where that comes to more than this, the screen is priced by audience.
MOST_SPOT_CPM = 8.0
SPOT_CPM = (2.75, 4.25)
HOUR_CPM = (4.5, 6.5)
HOURLY_SHARE = 0.15
LOOPS = (6, 8)
MOST_SPOTS_ON_SALE = 3
PACKAGE_FACES = 4
PACKAGED_SHARE = 0.25


def draw_terms(
    panels: pd.DataFrame, passers: Floats, areas: NDArray[np.str_], settings: CitySettings, rng: np.random.Generator
) -> pd.DataFrame:
    """More columns for `panels`, given the passes that each has in a week, and the area that it stands in."""
    count = len(panels)
    by_name = {kind.name: kind for kind in settings.formats}
    formats = [by_name[name] for name in panels["format"]]
    impressions = np.maximum(WEEKS_IN_PERIOD * passers * panels["probability"].to_numpy(), 1)
    printed_cpm = 1000 * panels["rate"].to_numpy() / impressions

    worth_a_screen = (passers > np.quantile(passers, 1 - BUSIEST_SHARE)) | (printed_cpm < LEAST_PRINTED_CPM)
    digital = worth_a_screen & [kind.can_be_digital for kind in formats]
    loop_spots = rng.choice(LOOPS, count)
    by_audience = digital & (printed_cpm * loop_spots > MOST_SPOT_CPM)
    hourly = by_audience & (rng.random(count) < HOURLY_SHARE)
    cpm = np.where(hourly, rng.uniform(*HOUR_CPM, count), rng.uniform(*SPOT_CPM, count))
    spots = np.where(hourly, 1, rng.integers(1, MOST_SPOTS_ON_SALE + 1, count))

    terms = pd.DataFrame(
        {
            "vendor": [_draw_vendor(kind, is_digital, rng) for kind, is_digital in zip(formats, digital, strict=True)],
            "sold_as": np.where(hourly, "slots", "whole"),
            "period": f"{WEEKS_IN_PERIOD} weeks",
            "cpm": pd.Series(np.round(cpm * 4) / 4).where(by_audience),
            "loop_spots": pd.Series(loop_spots, dtype="Int64").where(digital),
            "spots": pd.Series(spots, dtype="Int64").where(digital),
            "production": pd.Series([kind.production for kind in formats], dtype="Int64").mask(digital),
            "installation": pd.Series([kind.installation for kind in formats], dtype="Int64").mask(digital),
        }
    )
    faces = pd.DataFrame({"area": areas, "format": panels["format"], "cpm": printed_cpm})
    in_runs = ~digital & [kind.sold_in_packages for kind in formats]
    return terms.assign(package=_packages(faces[in_runs]).reindex(terms.index))


def _draw_vendor(kind: Format, digital: bool, rng: np.random.Generator) -> str:
    vendors = (*kind.vendors, "Pretend Screens") if digital else kind.vendors
    return vendors[rng.integers(len(vendors))]


def _packages(faces: pd.DataFrame) -> "pd.Series[str]":
    """A vendor ties its best faces of one format in one area into runs, and sells the rest singly."""
    names = {}
    for (area, kind), group in faces.sort_values("cpm", kind="stable").groupby(["area", "format"]):
        for run in range(int(len(group) * PACKAGED_SHARE) // PACKAGE_FACES):
            for face in group.index[run * PACKAGE_FACES : (run + 1) * PACKAGE_FACES]:
                names[face] = f"{area} {str(kind).lower()} run {run + 1}"
    return pd.Series(names, dtype="str")
