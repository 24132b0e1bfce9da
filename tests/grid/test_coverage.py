"""Plans that put a face near residents or stores."""

import io
import itertools
import json
import re

import numpy as np
import openpyxl
import pandas as pd
import pytest

import planner
from planner.allocation.reduction import reduce
from planner.analysis.plan_analysis import PlanAnalysis
from planner.outputs.formats import FORMATS
from tests.grid.grids import CITIES, grid_file, market_grid, written
from tests.outputs.decks import deck_text, shown
from tests.support import command, place, random_city

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
FORBIDDEN = re.compile(r"(?i)\b(reach\w*|impressions?|cpm|trp)\b")


def points_file(folder, sites, name="residents.csv", **columns):
    lat, lon = zip(*(place(*site) for site in sites), strict=True)
    return written(folder, pd.DataFrame({"lat": lat, "lon": lon} | columns), name)


def covering(faces, points, demand=None, **settings):
    products = demand and [planner.Product("Tea", demand)]
    return planner.build_problem(planner.read_city(billboards=faces), products, cover=points, **settings)


@pytest.fixture
def town(tmp_path):
    draw = np.random.default_rng(3)
    sites, homes = draw.uniform(0, 4000, (10, 2)), draw.uniform(0, 4000, (60, 2))
    rates, people = draw.integers(300, 900, 10), draw.integers(50, 500, 60)
    near = np.linalg.norm(sites[:, None] - homes, axis=2) <= 800
    files = grid_file(tmp_path, sites, **{"4 Week Rate": rates}), points_file(tmp_path, homes, population=people)
    return files, near, rates, people


def test_the_plan_is_the_cheapest_of_all_that_cover_enough(town):
    files, near, rates, people = town
    choices = map(np.array, itertools.product([False, True], repeat=10))
    least = min(rates[each].sum() for each in choices if people[near[each].any(axis=0)].sum() >= 0.4 * people.sum())
    plan = planner.solve(covering(*files, "40%"), validate=True, robust=True)
    faces = [int(face[1:]) for face in planner.plan_table(plan)["billboard_id"]]
    assert (plan.cost, plan.complete) == (least, True)
    assert plan.lower_bound <= least
    assert plan.products[0].influence == pytest.approx(people[near[faces].any(axis=0)].sum())


@pytest.mark.parametrize(
    ("rates", "commission", "bound", "raised"),
    [
        ([400, 400, 1200], 0, 401, 800),
        ([400, 400, 1200], 0, 800 + 1e-10, 800),
        ([400, 600, 1200], 0, 401, 600),
        ([400, 400, 1200], 7.5, 431, 860),
        ([400, 400, 400.004], 0, 400.001, 400.001),
        ([400, 400, 1200], 0, np.inf, np.inf),
    ],
)
def test_a_bound_rises_to_what_the_prices_can_add_up_to(tmp_path, rates, commission, bound, raised):
    sites = [(0, 0), (0, 5000), (0, 10_000)]
    faces = grid_file(tmp_path, sites, **{"4 Week Rate": [f"{rate:.4f}" for rate in rates]})
    problem = covering(faces, points_file(tmp_path, sites), "50%", commission=commission)
    assert reduce(problem).whole_bound(bound) == pytest.approx(raised, abs=1e-6)


def test_nothing_that_is_said_of_it_speaks_of_reach(town, tmp_path, capsys):
    (faces, points), *_ = town
    products = written(tmp_path, pd.DataFrame({"product": ["Tea", "Jam"], "demand": ["20%", "99%"]}), "products.csv")
    brief = "--billboards", faces, "--cover", points, "--products", products, "--solver", "celf"
    command(["solve", *brief, "--out", tmp_path / "plan.xlsx"])
    command(["curve", *brief, "--product", "Tea"])
    said = capsys.readouterr().out
    assert "that all faces together can cover" in said
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    said += " ".join(str(cell) for sheet in book for row in sheet.values for cell in row)
    analysis = PlanAnalysis(planner.solve(covering(faces, points, "20%"), "celf"))
    said += "".join(FORMATS[extension].content(analysis).decode() for extension in (".csv", ".geojson"))
    said += shown(FORMATS[".html"].content(analysis)) + deck_text(FORMATS[".pptx"].content(analysis))
    assert FORBIDDEN.findall(said) == []
    assert planner.plan_summary(analysis.plan)["measures"] is None


def test_stores_are_all_covered_by_default_and_those_that_cannot_be_are_named(tmp_path):
    faces = grid_file(tmp_path, [(0, 0), (0, 900), (0, 5000)], **{"4 Week Rate": [500, 900, 100]})
    stores = points_file(tmp_path, [(0, 100), (0, 1500), (0, 9000)], "stores.csv", Store=["Main", "Mall", "=Far"])
    analysis = PlanAnalysis(planner.solve(covering(faces, stores, radius_m=1000)))
    assert (analysis.plan.cost, analysis.plan.complete) == (900, True)
    sheet = openpyxl.load_workbook(io.BytesIO(FORMATS[".xlsx"].content(analysis)))["Points"]
    assert [row[:2] for row in sheet.values][1:] == [
        ("Main", "Covered"),
        ("Mall", "Covered"),
        ("=Far", "Cannot be covered"),
    ]


def test_terms_and_rules_hold(tmp_path):
    columns = {"package": ["P", "P", None, None], "available": ["yes", "yes", "no", "yes"], "production": 10}
    faces = grid_file(tmp_path, [(0, 0), (0, 9000), (0, 10), (0, 20)], **columns)
    stores = points_file(tmp_path, [(0, 50)])
    plan = planner.solve(covering(faces, stores, 1, exclusions=planner.Exclusions(panels=("U3",))))
    assert (list(planner.plan_table(plan)["billboard_id"]), plan.cost) == (["U0", "U1"], 2020)


def test_a_face_sold_by_the_thousand_is_charged_for_the_vendors_impressions(tmp_path):
    columns = {"4 Week Rate": None, "cpm": 5, "Weekly Impressions": [10_000, None]}
    problem = covering(grid_file(tmp_path, [(0, 0), (0, 10)], **columns), points_file(tmp_path, [(0, 50)]), 1)
    assert planner.solve(problem, "celf").cost == pytest.approx(200)
    assert "state none, cover nothing (1 face): U1" in " ".join(problem.exposure.caveats)


def test_a_share_holds_in_each_market_that_has_points(tmp_path):
    grid = market_grid()
    stores = grid[grid["Market"] != "Austin"][["Latitude", "Longitude"]]
    plan = planner.solve(covering(written(tmp_path, grid), written(tmp_path, stores, "stores.csv"), "50%"), "celf")
    markets = planner.plan_summary(plan)["markets"]
    assert [(each["market"], each["population"]) for each in markets] == [("Dallas", 20), ("Houston", 20)]
    assert all(10 <= each["products"][0]["influence"] <= 13 for each in markets)


def test_zip_areas_give_the_metro_areas_residents_and_say_how_coarse_they_are(tmp_path):
    problem = covering(written(tmp_path, market_grid(markets=["Austin"])), "us-zip")
    assert problem.audience_sizes[0] == pytest.approx(2.3e6, rel=0.05)
    assert "coarse" in " ".join(problem.exposure.caveats)
    with pytest.raises(planner.InputError, match="not in the US"):
        covering(written(tmp_path, market_grid(markets=["Lyon"])), "us-zip")


def test_a_city_with_movements_covers_a_set_of_places():
    city = random_city(0)
    places = [planner.Place("stores", city.panels.lat[0], city.panels.lon[0])]
    plan = planner.solve(planner.build_problem(city, cover="stores", places=places, radius_m=5), "celf")
    assert list(planner.plan_table(plan)["billboard_id"]) == [city.panels.ids[0]]


def test_a_scenario_holds_its_points(town, tmp_path, capsys):
    (faces, points), *_ = town
    plan = planner.solve(covering(faces, points, "30%", radius_m=700), "celf")
    planner.write_plan(plan, tmp_path / "plan.json")
    command(["reopen", tmp_path / "plan.json", "--billboards", faces, "--json"])
    printed = capsys.readouterr()
    assert "other data" not in printed.err
    assert json.loads(printed.out)["products"][0]["influence"] == plan.products[0].influence


@pytest.mark.parametrize(
    ("settings", "fault"),
    [
        ({"demand": "50 TRP"}, "cannot be planned for 50 TRP"),
        ({"radius_m": 1}, "the nearest is"),
        ({"radius_m": 0}, "Give one above 0"),
    ],
)
def test_what_cannot_be_covered_is_refused_with_its_cause(town, settings, fault):
    with pytest.raises(planner.InputError, match=fault):
        covering(*town[0], **settings)


def test_points_in_another_city_are_refused_and_an_unused_count_is_a_doubt(town, tmp_path):
    faces = town[0][0]
    with pytest.raises(planner.InputError, match="same place"):
        covering(faces, written(tmp_path, pd.DataFrame([CITIES["Lyon"]], columns=["lat", "lon"]), "far.csv"))
    problem = covering(faces, points_file(tmp_path, [(2000, 2000)] * 2, Households=[40, 90]), radius_m=3000)
    assert "'Households' was not used" in problem.doubts[0].text
