"""What is handed over for a campaign."""

import io
import json
import re
import zipfile
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import planner
from planner.analysis.groups import reach_by_group
from planner.analysis.plan_analysis import PlanAnalysis
from planner.inputs.read_options import ReadOptions
from planner.inputs.tables.source import Upload
from planner.kinds.sale_terms import sale_terms
from planner.outputs.formats import FORMATS
from tests.campaigns import BRIEF, MONDAY, PLACES, rate_card_city, score, street
from tests.inputs.files import read_plan
from tests.outputs.decks import deck_text, shown
from tests.support import texts


@pytest.fixture(scope="module")
def plan():
    city = replace(rate_card_city(2), simulated=True)
    problem = planner.build_problem(city, BRIEF, weeks=2, start=MONDAY, places=PLACES, budget=30_000, aim="balanced")
    return planner.solve(problem, "pdg", robust=True)


def content(plan, extension):
    return FORMATS[extension].content(PlanAnalysis(plan))


def book(plan):
    return openpyxl.load_workbook(io.BytesIO(content(plan, ".xlsx")))


def test_each_vendor_has_a_sheet_that_adds_up_and_reads_back(plan):
    table, upload = planner.plan_table(plan), Upload("plan.xlsx", content(plan, ".xlsx"))
    assert set(table["vendor"]) == {"Alpha", "Beta"}
    for vendor, rows in table.groupby("vendor"):
        _, _, headers, *lines, total = book(plan)[vendor].values
        wanted = "Unit #|Format|Location|Dates|Spots|Periods|Media|Production|Installation|Total|Impressions"
        assert set(wanted.split("|")) <= set(headers)
        order = [dict(zip(headers, line, strict=True)) for line in lines]
        assert {each["Dates"] for each in order} == {"2027-03-01 to 2027-03-14"}
        parts = sum(each["Media"] + each["Production"] + each["Installation"] for each in order)
        assert parts == pytest.approx(total[headers.index("Total")]) == pytest.approx(rows["cost"].sum())
        keys, _, widened = plan.problem.resolve(read_plan(upload, ReadOptions(sheet=vendor)))
        assert (len(keys), widened) == (len(rows), [])
        assert plan.problem.exposure.cost_of(keys).sum() == pytest.approx(rows["cost"].sum())


@pytest.mark.parametrize("extension", [".csv", ".xlsx", ".zip", ".geojson"])
def test_a_whole_export_reads_back_as_the_same_plan(plan, extension, tmp_path):
    planner.write_plan(plan, tmp_path / f"plan{extension}")
    again = planner.evaluate(plan.problem, tmp_path / f"plan{extension}")
    assert (again.slots, again.violations) == (plan.slots, ())
    assert again.figures == pytest.approx(plan.figures)


@pytest.mark.parametrize("extension", FORMATS)
def test_every_export_names_the_period_and_what_is_simulated(plan, extension):
    files = [content(plan, extension)]
    if extension == ".zip":
        archive = zipfile.ZipFile(io.BytesIO(files[0]))
        files = [archive.read(name) for name in archive.namelist()]
        assert sorted(archive.namelist()) == ["Alpha.xlsx", "Beta.xlsx"]
    for raw in files:
        if extension == ".pptx":
            raw = deck_text(raw).encode()
        elif raw.startswith(b"PK"):
            raw = str([list(sheet.values) for sheet in openpyxl.load_workbook(io.BytesIO(raw))]).encode()
        text = shown(raw)
        assert MONDAY in text
        assert "People and movements are simulated." in text
        assert not re.search(r"\bu\d\d?\b", text)
        assert extension != ".zip" or ("Alpha" in text) != ("Beta" in text)


@pytest.mark.parametrize("extension", FORMATS)
def test_a_campaign_that_buys_nothing_is_written_too(extension):
    assert content(score(street(), []), extension)


def test_spots_are_one_row_and_any_vendors_name_makes_a_sheet():
    city = street(4, vendor=["Summary", "=A/B:" + "x" * 40, "=A?B:" + "x" * 40, ""], loop_spots=[6] * 4, spots=[3] * 4)
    sheets = book(score(city, [("A", "b0"), ("A", "b0"), ("A", "b1"), ("A", "b2"), ("B", "b3")]))
    assert len(sheets.sheetnames) == 8
    _, _, headers, row, _ = sheets["Summary (2)"].values
    assert (row[headers.index("Spots")], row[headers.index("Total")]) == (2, 2000)
    assert not [cell for sheet in sheets for line in sheet.iter_rows() for cell in line if cell.data_type == "f"]


ODD_VENDORS = [
    "",
    "Order",
    "order",
    "Summary",
    "Assumptions",
    "History",
    "NUL",
    "'",
    "🙂" * 16,
    "a" + "🙂" * 16,
    "ß",
    "SS",
]


@settings(max_examples=15, deadline=None)
@given(st.lists(st.sampled_from(ODD_VENDORS) | st.text(max_size=40), min_size=4, max_size=4))
@example(["Order", "", "Order", ""])
@example(["🙂" * 16, "🙂" * 17, "", "Order (2)"])
def test_the_orders_add_up_to_the_plan_whatever_the_vendors_are_called(vendors):
    city = street(4, days=7, rate=[1000.0, 2000.0, 4000.0, 8000.0], vendor=vendors)
    plan = score(city, [("A", "b0"), ("A", "b1"), ("B", "b2"), ("B", "b3")])
    owed = sorted(sum(1000 << at for at, each in enumerate(vendors) if each == vendor) for vendor in set(vendors))
    archive = zipfile.ZipFile(io.BytesIO(content(plan, ".zip")))
    apart = [openpyxl.load_workbook(io.BytesIO(archive.read(name))).active for name in archive.namelist()]
    assert len({name.casefold() for name in archive.namelist()}) == len(owed)
    for sheets in (apart, book(plan).worksheets[2:-2]):
        tables = [list(sheet.values)[2:] for sheet in sheets]
        assert sorted(rows[-1][rows[0].index("Total")] for rows in tables) == owed
    assert sum(owed) == plan.cost


def test_the_report_has_cost_by_vendor_and_part_and_the_json_the_expected_measures(plan):
    report = content(plan, ".html").decode().split("</head>\n<body>")[-1]
    assert re.search(r"Cost by vendor and by part.*>Production</th>.*<td>Alpha</td>", report, re.DOTALL)
    summary = json.loads(json.dumps(planner.plan_summary(plan), allow_nan=False))
    assert sum(each["cost"] for each in summary["vendors"]) == pytest.approx(plan.cost)
    whole, (low, high) = summary["expected_measures"], summary["expected_interval"]
    assert low < whole["reach"] < high
    assert whole["reach"] <= summary["measures"]["reach"]
    assert whole["cpm"] == pytest.approx(1000 * plan.cost / whole["impressions"])
    for product in summary["products"]:
        assert product["weekly_reach"][-1] == pytest.approx(product["expected_influence"])
        assert sum(product["frequency_distribution"].values()) == pytest.approx(product["expected_influence"])


def test_the_budget_curve_rises_through_the_plan(plan):
    analysis = PlanAnalysis(plan)
    curve = analysis.budget_curve.set_index("step")
    assert curve.loc[1.0].tolist() == pytest.approx([30_000, analysis.quoted.reach, plan.share])
    assert curve["reach"].is_monotonic_increasing
    assert curve.loc[0.2, "reach"] < curve.loc[1.0, "reach"]


def test_reach_by_group_adds_up_and_names_no_small_group(plan):
    for attribute in ("age", "Gender"):
        groups = reach_by_group(plan, 2, attribute)
        assert groups["reach"].sum() == pytest.approx(plan.products[2].expected_influence)
        assert groups["audience_size"].sum() == pytest.approx(plan.products[2].audience_size)
    assert groups["group"].tolist() == ["female", "male"]
    city = street()
    city = replace(city, people=replace(city.people, attributes={"email": texts(["a@x", "b@x", "c@x"])}))
    assert reach_by_group(score(city, [("A", "b0")]), 0, "email")["group"].tolist() == ["Others"]
    with pytest.raises(planner.InputError, match=r"no attribute 'gendre'.*gender"):
        planner.plan_summary(plan, by="gendre")


def test_a_panels_terms_in_words():
    city = street(2, vendor=["Alpha"] * 2, package=["P"] * 2, period_days=[14, np.nan], production=[90, 0])
    assert sale_terms(score(city, []).problem.exposure, 0) == [
        "Sold whole by Alpha, at $1,000 for 2 weeks. The flight pays for 2 periods.",
        "Add $90.00 for production.",
        "It comes only in the package 'P': b0, b1.",
    ]
