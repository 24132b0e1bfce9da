"""Sheets that cover several markets, and have no Market column that says so for each face."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import planner
from planner.geography.markets import markets_of
from planner.inputs.inventory.billboards import read_billboards
from planner.inputs.read_options import ReadOptions
from planner.model.panels import LISTED_UNDER, Panels
from planner.outputs.clean_sheet import clean_csv
from tests.grid.grids import PEOPLE, market_grid, problem_for, written

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
GRID = market_grid(5)
UNPLACED = GRID.drop(columns=["Latitude", "Longitude"])


def as_a_town(folder):
    return written(folder, UNPLACED.rename(columns={"Market": "City"}))


def written_once(folder):
    return written(folder, UNPLACED.assign(Market=GRID["Market"].mask(GRID["Market"].duplicated())))


def as_titles(folder, headers_again=False):
    headers, *rows = UNPLACED.drop(columns="Market").to_csv(index=False).splitlines()
    lines = [] if headers_again else [headers]
    for number, name in enumerate(PEOPLE):
        lines += [f"{name.upper()} MARKET,,", *[headers] * headers_again, *rows[5 * number : 5 * number + 5]]
    (folder / "grid.csv").write_text("\n".join(lines))
    return folder / "grid.csv"


def as_titles_over_headers(folder):
    return as_titles(folder, headers_again=True)


def as_tabs(folder, grid=UNPLACED):
    with pd.ExcelWriter(folder / "grid.xlsx") as book:
        pd.DataFrame({"Market": list(PEOPLE), "Total cost": 9000}).to_excel(book, sheet_name="Summary", index=False)
        for name, faces in grid.groupby("Market", sort=False):
            faces.drop(columns="Market").to_excel(book, sheet_name=name, index=False)
    return folder / "grid.xlsx"


def as_tabs_with_positions(folder):
    return as_tabs(folder, GRID)


def read(file, **options):
    return read_billboards(file, ReadOptions(**{"sheet": "*"} | options), alone=True)


@pytest.mark.parametrize(
    "laid_out", [as_a_town, written_once, as_titles, as_titles_over_headers, as_tabs, as_tabs_with_positions]
)
def test_each_layout_gives_the_markets_of_a_market_column_and_so_does_its_clean_file(tmp_path, laid_out):
    billboards = read(laid_out(tmp_path))
    assert list(markets_of(billboards.panels)) == list(GRID["Market"])
    (tmp_path / "clean.csv").write_bytes(clean_csv(billboards))
    assert list(markets_of(read(tmp_path / "clean.csv").panels)) == list(GRID["Market"])


def test_markets_that_were_found_by_name_plan_as_stated_ones_and_the_plan_says_so(tmp_path):
    stated, found = (
        planner.solve(problem_for(file, population=PEOPLE), "celf")
        for file in (written(tmp_path, UNPLACED, "stated.csv"), as_a_town(tmp_path))
    )
    assert found.cost == stated.cost > 0
    says_so = [
        any("no position and no market" in text for text in plan.problem.city.caveats) for plan in (stated, found)
    ]
    assert says_so == [False, True]


def test_far_markets_with_no_positions_get_a_doubt_and_suggestions(tmp_path):
    file = written(tmp_path, UNPLACED)
    [doubt] = problem_for(file).city.market_doubts
    assert all(name in doubt.text for name in PEOPLE)
    with pytest.raises(planner.InputError, match="metro area Austin-Round Rock"):
        problem_for(file, population=None)


def faces_in(towns, lat=np.nan, lon=np.nan):
    ids = np.array([f"F{n}" for n in range(len(towns))], dtype=object)
    lat, lon, notice = (np.broadcast_to(each, len(ids)).astype(float) for each in (lat, lon, 0.5))
    return Panels(ids, lat, lon, notice, details={"City": np.array(towns, dtype=object)})


@pytest.mark.parametrize(
    ("towns", "markets"),
    [
        (["Glendale", "Pasadena", "Burbank"], 1),  # the largest of the first two names are in Arizona and Texas
        (["Manhattan", "Brooklyn", "Midtown"], 1),
        (["Dallas", "Ft. Worth"], 1),
        (["Portland, ME", "Lewiston, ME"], 1),
        (["Portland, ME", "Portland, OR"], 2),
        (["Columbus", "Indianapolis"], 2),  # a small Columbus lies beside Indianapolis
        (["Manchester", "Liverpool"], 2),
        (["Mobile", "Boston", "Bulletins", "Posters", "Shelters"], 1),
    ],
)
def test_towns_with_no_positions_are_parted_only_if_they_are_plainly_apart(towns, markets):
    assert len(set(markets_of(faces_in(towns)))) == markets


def test_two_large_cities_near_each_other_are_two_markets_unless_they_share_a_metro_area():
    assert list(markets_of(faces_in(["", ""], [53.48, 53.41], [-2.24, -2.98]))) == ["Manchester", "Liverpool"]
    assert not markets_of(faces_in(["", ""], [32.78, 32.73], [-96.80, -97.32])).any()  # Dallas and Fort Worth


def test_a_market_has_the_sheets_own_name_for_its_town_and_that_towns_population(tmp_path):
    towns = {"Ort": ["München", "Köln"], "Einwohner": [1_500_000, 1_100_000], "lat": [48.14, 50.94]}
    grid = pd.DataFrame({"id": ["A", "B"], "lon": [11.58, 6.96], "rate": 900, "weekly impressions": 9e4} | towns)
    city = problem_for(written(tmp_path, grid), population=None).city
    assert dict(zip(city.markets.names, city.sizes.known, strict=True)) == {"Köln": 1_100_000, "München": 1_500_000}


def test_any_column_can_be_named_as_the_market(tmp_path):
    file = written(tmp_path, GRID.assign(Region=["Gulf"] * 5 + ["Inland"] * 10))
    assert set(markets_of(read(file).panels)) == set(PEOPLE)
    assert set(markets_of(read(file, columns={"market": "Region"}).panels)) == {"Gulf", "Inland"}


def test_titles_leave_the_digest_that_stored_plans_know_the_faces_by(tmp_path):
    panels = read(as_titles(tmp_path)).panels
    assert set(panels.details) > {LISTED_UNDER}
    assert (
        replace(panels, details={k: v for k, v in panels.details.items() if k != LISTED_UNDER}).digest == panels.digest
    )
