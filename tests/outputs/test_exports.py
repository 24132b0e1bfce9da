import csv
import io
import json
import re
from dataclasses import replace

import openpyxl
import pytest

import planner
from planner.allocation.evaluation import evaluate_lines
from planner.analysis.plan_analysis import PlanAnalysis
from planner.inputs.brief.products import read_products
from planner.inputs.tables.source import Upload
from planner.outputs.csv_files import products_csv
from planner.outputs.formats import FORMATS, formats_for
from planner.outputs.map_marks import plan_marks
from planner.outputs.palette import COLOURS, GREY, colours
from tests.outputs.decks import deck_text, shown
from tests.support import random_city, random_problem, texts

NAMES = [
    "=1+1",
    "<b>x</b>",
    "![a](b)",
    "@@=(",
    "Café “Ω”",
    "'=quoted",
    "</script><img src=x>",
    "http://example.org",
    "007",
]


@pytest.fixture(scope="module")
def plan():
    city = random_city(4)
    ids = texts(["007", "12345678901234567890", "=cmd", *city.panels.ids[3:]])
    panels = replace(city.panels, ids=ids, details={"name": texts(["+Rue de l’Église"] * len(ids))})
    products = [planner.Product(name, 8) for name in NAMES]
    locks = [planner.Lock(NAMES[0], each, "", "08:00", "11:00") for each in ids[:3]]
    problem = planner.build_problem(replace(city, panels=panels, simulated=True), products, locks=locks)
    return planner.solve(problem, "celf", validate=True)


def content(plan, extension):
    return FORMATS[extension].content(PlanAnalysis(plan))


@pytest.mark.parametrize("extension", [".csv", ".xlsx", ".geojson"])
def test_a_plan_file_comes_back_as_the_same_plan(plan, extension, tmp_path):
    planner.write_plan(plan, tmp_path / f"plan{extension}")
    again = planner.evaluate(plan.problem, tmp_path / f"plan{extension}")
    assert again.keys.tolist() == plan.keys.tolist()
    assert again.owner.tolist() == plan.owner.tolist()


@pytest.mark.parametrize("cycle", ["week", "calendar"])
@pytest.mark.parametrize("sharing", ["disjoint", "common"])
@pytest.mark.parametrize("extension", [".csv", ".xlsx"])
def test_so_it_does_in_the_other_cycles_and_sharings(cycle, sharing, extension, tmp_path):
    made = planner.solve(planner.build_problem(random_city(5), cycle=cycle, sharing=sharing), "pdg")
    planner.write_plan(made, tmp_path / f"plan{extension}")
    again = planner.evaluate(replace(made.problem, sharing="disjoint"), tmp_path / f"plan{extension}")
    assert again.products == made.products


def test_the_csv_has_the_fixed_columns_and_no_formula(plan):
    raw = content(plan, ".csv")
    assert raw.startswith(b"\xef\xbb\xbf"), "Excel needs the mark to read accents"
    header, *rows = csv.reader(io.StringIO(raw.decode("utf-8-sig")))
    assert header[:8] == ["product", "billboard_id", "day", "start", "end", "cost", "lat", "lon"]
    assert sum(float(row[5]) for row in rows) == pytest.approx(plan.cost, rel=1e-4)
    assert not [cell for row in rows for cell in (row[0], row[1], row[8]) if cell[0] in "=+-@"]


def test_products_come_back_from_their_csv():
    products = tuple(planner.Product(name, "12.5%", "bar|gym & age=18..34", 1234.5, 7) for name in NAMES)
    products += (planner.Product("Plain", 250),)
    assert read_products(Upload("products.csv", products_csv(products)))[0] == products


def test_the_workbook_holds_text_as_text_and_figures_as_numbers(plan):
    book = openpyxl.load_workbook(io.BytesIO(content(plan, ".xlsx")))
    assert book.sheetnames == ["Summary", "Buy list", "Assumptions"]
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert not [cell for cell in cells if cell.data_type == "f" or cell.hyperlink]
    assert {*NAMES, "12345678901234567890", "+Rue de l’Église"} <= {cell.value for cell in cells}
    header, *rows = book["Buy list"].iter_rows(values_only=True)
    assert sum(row[header.index("cost")] for row in rows) == pytest.approx(plan.cost)
    assert sum(row[header.index("slots")] for row in rows) == plan.slots > len(rows)
    assert {"Expected reach", "TRP", "CPM"} <= {cell.value for cell in book["Summary"][3]}


def test_geojson_has_longitude_first(plan):
    features = json.loads(content(plan, ".geojson"))["features"]
    assert all(-75 < each["geometry"]["coordinates"][0] < -73 for each in features)
    assert sum(each["properties"]["cost"] for each in features) == pytest.approx(plan.cost)


def test_the_report_escapes_users_text_and_fetches_nothing(plan):
    body = content(plan, ".html").decode().split("</head>\n<body>")[1]
    assert "&lt;b&gt;x&lt;/b&gt;" in body
    assert not re.search(r"<b>x|<img|<script[^>]* src|<link", body)


@pytest.mark.parametrize("extension", formats_for(bookable=False))
def test_every_export_says_that_the_data_is_simulated_and_names_no_person(plan, extension):
    raw = content(plan, extension)
    if extension == ".xlsx":
        raw = str([list(sheet.values) for sheet in openpyxl.load_workbook(io.BytesIO(raw))]).encode()
    text = deck_text(raw) if extension == ".pptx" else shown(raw)
    assert "People and movements are simulated." in text
    assert not re.search(r"\bu\d\d?\b", text)


@pytest.mark.parametrize("extension", FORMATS)
def test_a_plan_that_buys_nothing_is_written_too(extension):
    assert content(evaluate_lines(random_problem(1), []), extension)


def test_a_bad_destination_names_the_fix_and_harms_nothing(plan, tmp_path):
    with pytest.raises(planner.InputError, match=r"Use one of: .*\.csv, \.xlsx"):
        planner.write_plan(plan, tmp_path / "plan.pdf")
    (tmp_path / "plan.csv").mkdir()
    with pytest.raises(planner.InputError, match="cannot be written"):
        planner.write_plan(plan, tmp_path / "plan.csv")
    assert [each.name for each in tmp_path.iterdir()] == ["plan.csv"]


def test_a_panel_with_several_products_is_rings_of_which_none_is_hidden():
    hours = {"Beer": ("08:00", "12:00"), "Shoes": ("12:00", "14:00"), "News": ("20:00", "21:00")}
    shared = evaluate_lines(random_problem(1), [planner.Lock(name, "b2", "", *when) for name, when in hours.items()])
    marks = plan_marks(shared, COLOURS[:3])
    assert marks["colour"].tolist() == list(COLOURS[:3])
    assert (marks["radius_px"].diff().dropna() <= -1).all()
    assert plan_marks(shared, COLOURS[:3], hours=(13, 20))["colour"].tolist() == [COLOURS[1]]
    assert plan_marks(shared, COLOURS[:3], owners=[2])["colour"].tolist() == [COLOURS[2]]


def test_past_ten_products_only_the_highlighted_have_colours():
    found = colours([f"p{n}" for n in range(100)], ["p70", "p3"])
    assert (found[70], found[3], found.count(GREY)) == (COLOURS[0], COLOURS[1], 98)
