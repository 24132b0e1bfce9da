"""Grids with traffic counts in place of impressions, with neither, or with no positions."""

import io
import json
import warnings

import numpy as np
import openpyxl
import pandas as pd
import pytest

import planner
from planner.analysis.faces import faces_table
from planner.analysis.plan_analysis import PlanAnalysis
from planner.inputs.inventory.billboards import read_billboards
from planner.model.flight import Flight
from planner.model.identity import ids_after
from planner.outputs.clean_sheet import clean_csv
from planner.outputs.formats import FORMATS
from planner.storage.scenario import other_data, read_scenario, reopen
from tests.grid.grids import POPULATION, bought, grid_file, problem_for, written
from tests.support import command, place

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
SITES = [(0, 0), (0, 5000), (5000, 0)]


def weekly(file):
    return faces_table(read_billboards(file, alone=True).panels, Flight(4))["weekly_impressions"].tolist()


@pytest.mark.parametrize(
    ("columns", "chances_a_week"),
    [
        ({"AADT": 10_000}, 10_000 * 0.69 * 7),
        ({"Annual Average Daily Traffic": "10,000"}, 10_000 * 0.69 * 7),
        ({"Weekly Traffic Count": 70_000}, 10_000 * 0.69 * 7),
        ({"One-Way AADT": 10_000}, 10_000 * 1.38 * 7),
        ({"AADT": 10_000, "Illuminated": "No"}, 10_000 * 0.46 * 7),
        ({"AADT_2021": 5000, "AADT_2023": 10_000}, 10_000 * 0.69 * 7),
        ({"Traffic Count Year": 2023, "Daily Traffic Count": 10_000}, 10_000 * 0.69 * 7),
        ({"Dec 2026": 1500, "VPD": 10_000}, 10_000 * 0.69 * 7),
        ({"DEC": 10_000}, 70_000),
        ({"DEC (000)": 10}, 70_000),
        ({"DEC": 10_000, "AADT": 99_000}, 70_000),
        ({"DEC": 10_000, "loop_spots": 8}, 70_000 / 8),
        ({"footfall": 10_000}, 70_000),
        ({"Annual Footfall": 365_000}, 7000),
    ],
)
def test_a_count_gives_impressions_by_the_trades_formula(tmp_path, columns, chances_a_week):
    file = grid_file(tmp_path, SITES, **columns)
    assert weekly(file) == pytest.approx([0.3 * chances_a_week] * 3, rel=0.01)
    assert not read_billboards(file, alone=True).report.unsettled


def test_a_count_with_no_period_is_a_doubt_and_december_is_no_count(tmp_path):
    read = read_billboards(grid_file(tmp_path, SITES, Traffic=10_000), alone=True)
    assert "taken to be for one day" in read.report.unsettled[0].text
    assert np.isnan(weekly(grid_file(tmp_path, SITES, Nov=500, Dec=900))).all()


def test_counted_faces_take_after_those_with_both_figures(tmp_path):
    columns = {"DEC": 10_000, "Weekly Impressions": [35_000] * 5 + [None]}
    file = grid_file(tmp_path, [(900 * n, 0) for n in range(6)], **columns)
    assert weekly(file) == pytest.approx([35_000] * 6)
    assert "50% (the median of the 5 faces" in " ".join(problem_for(file).exposure.caveats)
    assert bought(problem_for(file, noticed=0.1), 5).products[0].impressions == pytest.approx(7000)


@pytest.fixture
def mixed(tmp_path):
    columns = {"Weekly Impressions": [50_000, None, None], "DEC": [None, 10_000, None], "Format": list("AAB")}
    return grid_file(tmp_path, SITES, **columns)


def test_every_export_says_whose_each_figure_is(mixed):
    plan = bought(problem_for(mixed, impressions={"b": 9000, "": 1}), 0, 1, 2)
    table, analysis = planner.plan_table(plan), PlanAnalysis(plan)
    assert table["impressions"].tolist() == pytest.approx([50_000, 21_000, 9000])
    assert table["impressions_from"].tolist() == ["vendor's", "estimated", "assumed"]
    assert planner.plan_summary(plan)["impressions_from"] == {"vendor's": 1, "estimated": 1, "assumed": 1}
    assert "are the vendors' own." not in " ".join(analysis.caveats)
    assert "grid of 3 faces: 1 with impressions" in analysis.kind.assumptions(plan)["Data"]
    for extension in (".csv", ".html", ".geojson", ".json"):
        assert b"assumed by the planner: 9,000 for B" in FORMATS[extension].content(analysis)
    order = openpyxl.load_workbook(io.BytesIO(FORMATS[".xlsx"].content(analysis)))["Order"]
    assert {"vendor's", "estimated", "assumed"} <= {cell for row in order.values for cell in row}


def test_a_clean_sheet_keeps_a_count_a_count(mixed, tmp_path):
    (clean := tmp_path / "clean.csv").write_bytes(clean_csv(read_billboards(mixed)))
    tables = [planner.plan_table(bought(problem_for(file), 0, 1)) for file in (mixed, clean)]
    pd.testing.assert_frame_equal(*(table[["impressions", "impressions_from"]] for table in tables))


def test_faces_with_no_figures_are_refused_with_the_ways_that_work(tmp_path, capsys):
    file = grid_file(tmp_path, SITES, Format="Poster")
    with pytest.raises(planner.InputError, match=r"--cover FILE.*--impressions"):
        problem_for(file)
    with pytest.raises(planner.InputError, match="format 'postr', which no face has"):
        problem_for(file, impressions={"postr": 5})
    words = "solve", "--billboards", file, "--population", 1e5, "--weeks", 4, "--solver", "celf", "--json"
    command([*words, "--impressions", "poster=20000"])
    assert set(json.loads(capsys.readouterr().out)["impressions_from"]) == {"assumed"}


@pytest.fixture
def unplaced(tmp_path):
    """Two faces at one site, and two that are nowhere."""
    table = pd.read_csv(grid_file(tmp_path, [(0, 0)] * 4, **{"Weekly Impressions": 600_000, "Weekly Reach": 200_000}))
    table.loc[2:, ["Latitude", "Longitude"]] = np.nan
    return table


def test_faces_with_no_position_overlap_the_rest_at_random(unplaced, tmp_path):
    problem = problem_for(written(tmp_path, unplaced))
    share = [bought(problem, *faces).products[0].influence / POPULATION for faces in ((2,), (2, 3), (0, 2), (0, 1))]
    assert share[:3] == pytest.approx([0.2, 0.36, 0.36], rel=0.01)
    assert share[3] < 0.3
    assert "no position for 2 faces: U2, U3" in " ".join(problem.exposure.caveats)


@pytest.mark.parametrize("rule", ["near", "avoid"])
def test_a_face_with_no_position_is_closed_to_a_rule_on_places(unplaced, tmp_path, rule):
    places = [planner.Place("stores", *place(0, 0 if rule == "near" else 9000))]
    products = [planner.Product("Tea", "90%", **{rule: "stores:500"})]
    plan = planner.solve(problem_for(written(tmp_path, unplaced), products, places=places), "celf")
    assert set(planner.plan_table(plan)["billboard_id"]) == {"U0", "U1"}


@pytest.mark.parametrize("dropped", [[], ["Latitude", "Longitude"]])
def test_a_plan_with_such_faces_is_exported_and_reopened(unplaced, tmp_path, dropped):
    problem = problem_for(written(tmp_path, unplaced.drop(columns=dropped)))
    with warnings.catch_warnings(action="error", category=RuntimeWarning):
        files = {name: each.content(PlanAnalysis(bought(problem, 0, 3))) for name, each in FORMATS.items()}
    assert json.loads(files[".geojson"])["features"][1]["geometry"] is None
    scenario = read_scenario(files[".json"], "plan.json")
    assert not other_data(scenario, problem.exposure)
    assert reopen(scenario, problem.exposure).plan.cost == 2000
    (tmp_path / "plan.csv").write_bytes(files[".csv"])
    assert planner.evaluate(problem, tmp_path / "plan.csv").cost == 2000


def test_such_faces_are_known_again_by_their_codes_and_never_by_their_lack_of_a_place(unplaced, tmp_path):
    unplaced["Unit #"] = ["K7", "B2", "X9", "F4"]
    revised = unplaced.assign(**{"Unit #": ["K7", "B2", "X9", "Z1"], "4 Week Rate": [1000, 1000, 700, 650]})
    revised.loc[2, ["Latitude", "Longitude"]] = place(300, 300)
    before, after = (read_billboards(written(tmp_path, each), alone=True).panels for each in (unplaced, revised))
    assert ids_after(before, after) == {"K7": "K7", "B2": "B2", "X9": "X9", "F4": None}


def test_movements_still_leave_out_a_face_with_no_position(unplaced, tmp_path):
    assert list(read_billboards(written(tmp_path, unplaced)).panels.ids) == ["U0", "U1"]
