import csv
import io

import pytest

from planner.inputs.brief.products import read_products
from planner.model.cells import guard
from planner.model.errors import InputError
from planner.model.product import Product
from planner.model.rules import Lock
from tests.inputs.files import geojson, movement, read_plan, upload, vendor, workbook

PLAN = ["product", "billboard_id", "day", "start", "end", "cost"]
AWKWARD = ["=1+1", "'=x", "''@y", "<b>x</b>", "@@=(", "-5", "'plain", 'say "hi", twice', "007", "NA", "Total"]


def guarded(*rows):
    saved = io.StringIO()
    csv.writer(saved).writerows([guard(cell) for cell in row] for row in rows)
    return upload(saved.getvalue())


def products(text):
    return read_products(upload(text) if isinstance(text, str) else text)[0]


def test_products_as_a_planner_types_them():
    text = (
        "Brand;Target reach;Target group;Budget (€);Max. slots\nTea;12,5 %;bar & Home Area=North;1.250,50 €;20\nGym;250"
    )
    assert products(text) == (Product("Tea", "12.5%", "bar & Home_Area=North", 1250.5, 20), Product("Gym", 250))


@pytest.mark.parametrize(
    ("headers", "cells", "demand"),
    [
        ("Target TRP", "150", "150 TRP"),
        ("target_grps", "0.5", "0.5 TRP"),
        ("Impressions goal", '"2,000,000"', "2000000 impressions"),
        ("Impressions (000s)", "2000", "2000000 impressions"),
        ("demand", '"40% & 2,000,000 impressions"', "40% & 2000000 impressions"),
        ("Target TRP,Reach goal", "150,40%", "40% & 150 TRP"),
        ("Reach goal,Target TRP,Impressions goal", ",150,9000", "150 TRP & 9000 impressions"),
    ],
)
def test_goals_in_other_units(headers, cells, demand):
    assert products(f"product,{headers}\nTea,{cells}\n") == (Product("Tea", demand),)


def test_a_workbooks_percentages_are_shares():
    book = workbook({"Sheet": [["product", "demand"], ["A", 0.07], ["B", 1], ["C", 250]]})
    assert [each.demand for each in products(book)] == ["7%", "100%", 250]


def test_a_totals_row_is_not_a_product_but_a_brand_named_total_is():
    assert [each.name for each in products("product,demand\nA,10\nB,20\nTotal,30\n")] == ["A", "B"]
    assert [each.name for each in products("product,demand\nA,10\nB,20\nTotal,25\n")] == ["A", "B", "Total"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("product,demand\nA,-5\n", "row 2: .*negative demand"),
        ("product,demand,budget\nA,5,lots\n", "unreadable budget, 'lots'"),
        ("product,demand\nA,5\nA,6\n", "repeated: A"),
        ("product,audience\nA,bar\n", "no column for demand"),
        ("product,demand\n", "no rows"),
    ],
)
def test_faulty_products_are_refused(text, message):
    with pytest.raises(InputError, match=message):
        products(text)


def test_guarded_cells_come_back_unchanged():
    read = products(guarded(["product", "demand", "audience"], *([text, "5", text] for text in AWKWARD)))
    assert [(each.name, each.audience) for each in read] == [(text, text) for text in AWKWARD]
    ids = AWKWARD[:-1]
    lines = read_plan(guarded(PLAN[:2], *zip(AWKWARD[1:], ids, strict=True)))
    assert lines == tuple(map(Lock, AWKWARD[1:], ids))
    assert (
        list(vendor(guarded(["billboard_id", "lat", "lon"], *([text, "40.7", "-73.9"] for text in ids))).panels.ids)
        == ids
    )
    pings = guarded(["user_id", "lat", "lon", "start"], *([text, "40.7", "73.9", "2025-03-03 08:00"] for text in ids))
    assert list(movement(pings).people.ids) == sorted(ids)


def test_the_exports_read_as_plans_and_their_text_is_not_unguarded():
    row = ["'=x", "007", "Mon", "08:00", "24:00", 12.5]
    book = workbook(
        {"Summary": [PLAN[:2], ["a", "b"]], "Buy list": [PLAN, row, ["Total", None, None, None, None, 12.5]]}
    )
    features = geojson(("Point", [-73.9, 40.7], dict(zip(PLAN, row, strict=True))))
    assert read_plan(book) == read_plan(features) == (Lock(*row[:5]),)


@pytest.mark.parametrize(
    "text", ["B 1\n007\n", "Our offer\n\nPanel ID\nB 1\n007", "Unit #,Price\nB 1,5\n007,6\nTotal,11\n"]
)
def test_a_list_of_panels_is_a_plan(text):
    assert read_plan(upload(text)) == (Lock("", "B 1"), Lock("", "007"))


def test_a_plan_saved_again_by_a_spreadsheet():
    text = "billboard_id,day,start,end\nA,3/14/2025,11:00:00 PM,24:00:00\n"
    text += "A,3/4/2025,8:00,1/1/1900 0:00\nA,daily,0:00,72:00\n"
    assert [(line.day, line.start, line.end) for line in read_plan(upload(text))] == [
        ("2025-03-14", "23:00", "24:00"),
        ("2025-03-04", "08:00", "24:00"),
        ("daily", "00:00", "72:00"),
    ]


def test_an_empty_plan_buys_nothing():
    assert read_plan(upload(",".join(PLAN))) == read_plan(geojson()) == ()


def test_times_under_unknown_headers_do_not_buy_the_whole_panel():
    with pytest.raises(InputError, match="no column for start or end"):
        read_plan(upload("panel,alkaa,loppuu\nA,08:00,09:00\n"))
