"""Vendor sheets."""

import math
from datetime import time, timedelta

import pytest

from planner.model.doubts import Refusal
from planner.model.errors import InputError
from tests.inputs.files import geojson, sheet, vendor, workbook


@pytest.mark.parametrize(
    ("cells", "rates", "currency"),
    [
        (["$1,250.00", "$950"], [1250, 950], "$"),
        (["1.250,00 €", "2.400 €"], [1250, 2400], "€"),
        (["£1,250", "GBP 12,500"], [1250, 12500], "£"),
        (["CHF 1'250.50", "1.2k"], [1250.5, 1200], "CHF"),
        (["1\u00a0250,5", "1.250,-"], [1250.5, 1250], None),
        (["₹1,25,000", "0.125"], [125000, 0.125], "₹"),
        (["$900 / 4 weeks", "$800 per 4 weeks"], [900, 800], "$"),
    ],
)
def test_prices_and_their_currency(cells, rates, currency):
    read = sheet("4-Week Net Rate", *cells)
    assert (list(read.panels.rate), read.currency) == (rates, currency)


def test_a_currency_may_be_in_the_header_or_a_column():
    assert sheet("Rate ($000)", "1.2").panels.rate[0] == 1200
    assert sheet("Price (EUR)", "5").currency == "€"
    assert sheet("rate\tcurrency", "$5\tCAD").currency == "CAD"


def test_a_price_that_reads_two_ways_is_asked_about():
    with pytest.raises(Refusal, match=r"'1\.250' mean 1\.25 or 1250\?.*--decimal") as asked:
        sheet("rate", "1.250", "900")
    assert asked.value.doubts[0].answers[0].setting == "decimal"
    read = sheet("rate", "1.250", "900", decimal=",")
    assert (list(read.panels.rate), read.panels.lat[0]) == ([1250, 900], 40.75)


def test_an_unreadable_price_is_never_zero():
    read = sheet("rate", "POA", "", "900", "#REF!", "800-900", "1,2,3")
    assert (list(read.panels.for_paper().ids), list(read.panels.for_paper().rate)) == (["B2"], [900])
    assert list(read.panels.ids[~read.panels.terms.held_back]) == ["B2"]
    assert [doubt.rows for doubt in read.report.unsettled] == [(2, 3, 5, 6, 7)]
    assert sheet("rate", "(5)", "TBD").panels.terms.held_back.all()
    assert sheet("rate", "", "").panels.rate is None


@pytest.mark.parametrize(
    ("headers", "cells", "message"),
    [
        ("rate", ["$5", "€5"], "more than one currency"),
        ("Weekly rate\tMonthly rate", ["5\t6"], '--column "rate=Weekly rate"'),
        ("probability", ["0.5", "30"], "row 3: the probability"),
        ("size", ["3 x 6 m", "14' x 48'", "200"], "several units"),
        ("start\tend\tcost", ["08:00\tlate\t5", "09:00\t10:00\t5"], "row 2: the end 'late'"),
        ("day\tstart\tend\tcost", ["Mon\t08:00\t09:00\t5", "daily\t09:00\t10:00\t5"], "row 3: the avails mix"),
    ],
)
def test_a_faulty_sheet_is_refused(headers, cells, message):
    with pytest.raises(InputError, match=message):
        sheet(headers, *cells)


@pytest.mark.parametrize(
    ("size", "square_metres"),
    [
        ("14' x 48'", 62.43),
        ("14’H × 48’W", 62.43),
        ("14 x 48 ft", 62.43),
        ("10'6\" x 22' 8\"", 22.11),
        ('69" x 48"', 2.137),
        ("12.2 x 17 m", 207.4),
        ("12,2m x 17m", 207.4),
        ("1200x1800mm", 2.16),
        ("672 sq ft", 62.43),
        ("18 m²", 18),
    ],
)
def test_sizes_are_compared_in_one_unit(size, square_metres):
    assert sheet("Size", size, "1000 m2").panels.probability[0] * 1000 == pytest.approx(square_metres, rel=1e-3)


def test_probability_comes_from_the_column_then_the_size_then_the_default():
    assert list(
        sheet("Width (ft)\tHeight (ft)\tprobability", "48\t14\t", "24\t14\t", "1\t1\t20%").panels.probability
    ) == [1, 0.5, 0.2]
    assert list(sheet("name", "x").panels.probability) == [0.3]
    read = sheet("size", "100", "48 sheet", "50")
    assert list(read.panels.probability) == [1, 0.75, 0.5]
    assert "row 3" in read.report.warnings[0]


def test_facing():
    got = sheet("Facing", "N", "sw", "East", "W/F", "north-west facing", "135°", "N/A", "N/S").panels.facing_deg
    assert list(got[:6]) == [0, 225, 90, 270, 315, 135]
    assert all(map(math.isnan, got[6:]))


def test_other_columns_are_kept_for_the_export():
    panels = sheet(
        "Media Type\tZIP\tradius_ft\tSOV\tStart\tEnd\tCost", "Digital\t02134\t500\t12.5%\t2025-03-03\t2025-03-30\t9"
    ).panels
    assert (panels.detail("format")[0], panels.detail("ZIP")[0], panels.detail("End")[0]) == (
        "Digital",
        "02134",
        "2025-03-30",
    )
    assert (panels.radius_m[0], panels.loop_share[0], panels.rate[0], panels.avails) == (152.4, 0.125, 9, None)


def test_avails_list_the_slots_on_sale():
    rows = [
        ["A", 40.7, -73.9, "Tuesday", time(23), timedelta(hours=24), 45.125],
        ["A", 40.7, -73.9, "Mon", "8 AM", "9:30", "$1,000"],
    ]
    panels = vendor(
        workbook({"Avails": [["Unit", "Lat", "Long", "Day", "Start Time", "End Time", "Cost"], *rows]})
    ).panels
    avails = panels.avails
    assert (list(panels.ids), avails.cycle, panels.rate) == (["A"], "week", None)
    assert (list(avails.opens), list(avails.closes), list(avails.cost)) == ([480, 2820], [570, 2880], [1000, 45.125])


def test_a_rate_card_with_a_title_and_totals():
    rows = [
        ["Spring rate card"],
        [],
        ["Site No.", "GPS", "Rate"],
        [101, "40.7, -73.9", 1250],
        [102, "40.8, -73.9", 950.5],
    ]
    read = vendor(workbook({"Rates": [*rows, ["Total", None, 2200.5], ["Prices exclude tax"]]}))
    assert (list(read.panels.ids), list(read.panels.rate)) == (["101", "102"], [1250, 950.5])
    assert read.report.dropped == {"totals row": (6,), "title or note": (7,)}


def test_long_ids_survive_json():
    assert (
        vendor(geojson(("Point", [-73.9, 40.7], {"id": 12345678901234567891}))).panels.ids[0] == "12345678901234567891"
    )


@pytest.mark.parametrize("row", ["B,40.7,-73.9,$1,250.00,x", "B,40.7,-73.9,1,250,"])
def test_an_unquoted_thousands_comma_is_refused(row):
    with pytest.raises(InputError, match="row 3: there are more cells"):
        vendor(f"id,lat,lon,rate,note\nA,40.7,-73.9,900,\n{row}\n")
