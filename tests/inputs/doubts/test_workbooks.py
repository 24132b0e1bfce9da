"""A workbook means what it shows."""

from datetime import date

import numpy as np
import pytest
from openpyxl.styles import Font

from planner.inputs.brief.products import read_products
from planner.model.inventory import Inventory
from planner.model.settings import ExposureSettings
from tests.inputs.doubts.sheets import asked, book
from tests.inputs.files import upload, vendor
from tests.support import random_city

HEADERS = ["Unit", "Lat", "Lon", "Weekly Rate"]


def rows(*more_headers, more=((), (), ())):
    faces = [[f"U{number}", 51.5 + number / 100, -0.12, 100 * (number + 1), *each] for number, each in enumerate(more)]
    return [[*HEADERS, *more_headers], *faces]


def formatted(column, code):
    def dress(sheet):
        for cell in sheet[column][1:]:
            cell.number_format = code

    return dress


def test_a_status_that_is_merged_down_holds_for_each_face():
    read = vendor(book(rows("Status", more=[["Sold"], [None], ["Available"]]), lambda s: s.merge_cells("E2:E3")))
    assert (list(read.panels.terms.available), asked(read)) == ([False, False, True], [])


def test_a_merged_price_is_a_packages_or_else_a_doubt():
    package = vendor(book(rows("Package", more=[["P"], ["P"], [None]]), lambda sheet: sheet.merge_cells("D2:D3")))
    np.testing.assert_array_equal(package.panels.rate, [100, np.nan, 300])
    assert (package.panels.terms.held_back.any(), asked(package)) == (False, [])
    loose = vendor(book(rows(), lambda sheet: sheet.merge_cells("D2:D3")))
    assert [(doubt.column, doubt.rows) for doubt in loose.report.unsettled] == [("Weekly Rate", (3,))]


@pytest.mark.parametrize(
    ("upper", "lower", "merges"),
    [
        (["Unit", "Where", None, "Monthly", None], [None, "Lat", "Lon", "Rate", "Impressions"], "A1:A2 B1:C1 D1:E1"),
        (["Unit", "Lat", "Lon", "Rate", "Impressions"], [None, None, None, "per month", "monthly"], "A1:A2 B1:B2"),
        (["Unit", "Lat", "Lon", "Monthly", None], [None, None, None, "Net rate", "Impressions"], "A1:A2 D1:E1"),
        (["Unit", "Position", None, "Rate", "Impressions"], [None, "Lat", "Lon", "monthly", "monthly"], "A1:A2 B1:C1"),
    ],
)
def test_headers_of_two_rows_are_read_together(upper, lower, merges):
    table = [upper, lower, ["A", 51.5, -0.1, 900, 304_375], ["B", 51.6, -0.2, 800, 304_375]]
    read = vendor(book(table, lambda sheet: [sheet.merge_cells(each) for each in merges.split()]))
    terms = read.panels.terms
    assert (list(read.panels.rate), terms.period_days[0], terms.impressions[0]) == ([900, 800], 31, 70_000)
    assert asked(read) == []


def test_a_row_of_units_counts_in_a_text_file_too():
    read = vendor(
        upload("id,lat,lon,Price,Weekly Impressions\n,,,£ per week,(000s)\nA,51.5,-0.1,90,20\nB,51.6,-0.2,80,9")
    )
    assert (read.currency, read.panels.terms.period_days[0], read.panels.terms.impressions[0]) == ("£", 7, 20_000)


@pytest.mark.parametrize(
    ("code", "currency", "rate"),
    [
        ("#,##0.00 [$€-407]", "€", 100),
        ('_("£"* #,##0_);_("£"* \\(#,##0\\)', "£", 100),
        ("[$CHF] 0", "CHF", 100),
        ("[$-409]#,##0", None, 100),
        ('0.0 "Lakh"', None, 10_000_000),
        ('\\$#,##0,"K"', "$", 100),
    ],
)
def test_a_cells_format_gives_its_currency_and_scale(code, currency, rate):
    read = vendor(book(rows(), formatted("D", code)))
    assert (read.currency, read.panels.rate[0]) == (currency, rate)


def test_an_id_keeps_the_zeros_of_its_format_and_is_still_found_without_them():
    read = vendor(book([HEADERS, [72, 40.75, -73.98, 5], [1200, 40.76, -73.98, 5]], formatted("A", "0000")))
    assert list(read.panels.ids) == ["0072", "1200"]
    city = random_city(0)
    inventory = Inventory.of(type(city)(city.name, "UTC", city.people, city.records, read.panels), ExposureSettings())
    assert inventory.panel_number("72") == 0


def test_an_id_that_became_a_date_is_a_doubt():
    read = vendor(book([HEADERS, [date(2026, 3, 1), 51.5, -0.1, 5], ["3-40", 51.6, -0.1, 5]]))
    assert [(doubt.column, doubt.rows) for doubt in read.report.unsettled] == [("Unit", (2,))]


def hide_and_strike(sheet):
    sheet.row_dimensions[2].hidden = True
    for cell in sheet[4]:
        cell.font = Font(strike=True)


def test_hidden_and_struck_rows_are_not_on_sale_until_the_user_says_so():
    read = vendor(book(rows(), hide_and_strike))
    assert list(read.panels.terms.available) == [False, True, False]
    assert [doubt.rows for doubt in read.report.unsettled] == [(2,), (4,)]
    kept = vendor(book(rows(), hide_and_strike), keep_hidden=True)
    assert (kept.panels.terms.available.all(), asked(kept)) == (True, [])


def test_hidden_and_struck_products_are_left_out_and_named():
    products, report = read_products(book([["Product", "Demand"], ["A", 5], ["B", 6], ["C", 7]], hide_and_strike))
    assert ([product.name for product in products], len(report.unsettled)) == (["B"], 2)


def test_a_struck_price_and_a_hidden_price_column_are_doubts():
    def dress(sheet):
        sheet["D3"].font = Font(strike=True)
        sheet.column_dimensions["D"].hidden = True

    assert [("struck" in text, "hidden" in text) for text in asked(vendor(book(rows(), dress)))] == [
        (True, False),
        (False, True),
    ]


def test_a_formula_with_no_result_is_never_passed_over_in_silence():
    read = vendor(book(rows("Weekly Net Rate", "Photo", more=[["=D2*0.8", "=A2"], ["#REF!", "=A3"], [None, None]])))
    formulas = [(doubt.column, doubt.rows) for doubt in read.report.unsettled if "formula" in doubt.text]
    assert formulas == [("Weekly Net Rate", (2, 3))]
