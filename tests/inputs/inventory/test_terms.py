"""Vendors' terms in a billboards file."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from planner.inputs.city import read_city
from tests.inputs.files import CLEAN, PANELS, day, sheet, upload, vendor

NAN = np.nan
CARD = """\
billboard_id,lat,lon,vendor,format,probability,rate,sold_as,period,note,production,loop_spots,spots,package,available,available_from,impressions
B1,40.758,-73.9856,Acme,kiosk,0.5,2400,whole,4 weeks,lit,0,6,2,,yes,2027-01-04,9000
B2,40.7527,-73.9773,Bolt,shelter,0.4,1200,whole,4 weeks,,150,,,North,no,,7000
"""


def test_a_rate_card_with_terms_keeps_the_digest_that_release_0d6d591_gave_it():
    city = read_city(upload(CLEAN), upload(CARD)).city
    assert city.digest == "8196e3b1d1e7de0e597bc07055ccbd0be5b47316642dbc1284dd383cbf64e4e5"
    assert set(city.panels.details) - set(city.panels.terms.columns) == {"format", "note"}


def test_the_clean_columns():
    read = vendor(CARD)
    terms = read.panels.terms
    assert (list(terms.vendor), list(terms.package)) == (["Acme", "Bolt"], ["", "North"])
    assert (list(terms.loop_spots), list(terms.spots), read.panels.loop_share) == ([6, 1], [2, 1], None)
    assert (list(terms.period_days), list(terms.production)) == ([28, 28], [0, 150])
    assert (list(terms.available), list(terms.available_from)) == ([True, False], [day("2027-01-04"), -np.inf])
    assert "Marked as unavailable, and never bought: 1 face (row 3)." in read.report.warnings
    assert vendor(PANELS).panels.stated_terms is None


def test_a_row_may_be_priced_by_a_cpm_or_by_its_package():
    read = sheet("rate\tcpm\tpackage", "900\t\tA", "\t\tA", "\t12.5\t", "\t\tB", "\t\t", "POA\t\tA")
    assert_array_equal(read.panels.rate[:3], [900, NAN, NAN])
    assert_array_equal(read.panels.terms.cpm[:3], [NAN, NAN, 12.5])
    assert list(read.panels.terms.held_back) == [False] * 3 + [True] * 3
    only_cpm = sheet("rate\tcpm\tprobability", "\t5\t0.3")
    assert (only_cpm.panels.rate, only_cpm.report.warnings) == (None, ())


@pytest.mark.parametrize(
    ("headers", "cells", "days"),
    [
        ("rate\tperiod", ["5\tday", "5\t2 weeks", "5\tMonthly", "5\t"], [1, 14, 31, NAN]),
        ("rate", ["$100/day", "$900 per 4 wks", "$5 per face"], [1, 28, NAN]),
        ("4 Week Media Cost", ["5"], [28]),
        ("Weekly rate\tperiod", ["5\t", "5/day\t"], [7, 1]),
    ],
)
def test_the_period_is_in_a_column_the_price_or_its_header(headers, cells, days):
    assert_array_equal(sheet(headers, *cells).panels.terms.period_days, days)


@pytest.mark.parametrize(
    ("headers", "cells", "message"),
    [
        ("rate\tperiod", ["5\tweek", "5\tseason"], "row 3: the period 'season' is not known. Write day"),
        ("rate", ["5/hour"], "row 2: the rate '5/hour' is for a period that is not known"),
        ("sold_as", ["whole", "halves"], "row 3: the sold_as 'halves' is not known. Write whole or slots"),
        ("loop_spots\tspots", ["6\t7"], "row 2: there are more spots on sale than the loop has. Lower"),
        ("loop_spots", ["2.5"], "row 2: the loop_spots '2.5' is not a count"),
        ("available_from\tavailable_to", ["2027-03-02\t2027-03-01"], "row 2: the availability ends before it starts"),
        ("available", ["yes", "perhaps"], "row 3: the available 'perhaps' cannot be read"),
        ("production", ["-5"], "row 2: the production '-5' is not an amount"),
        ("cpm", ["-5"], "row 2: the cpm is negative"),
        ("package\tvendor", ["P\tA", "P\tB", "P\t"], "row 4: several vendors have a package P"),
    ],
)
def test_bad_terms_name_the_row_and_the_fix(headers, cells, message):
    read, (row, _, words) = sheet(headers, *cells), message.partition(": ")
    fault, _, fix = words.partition(". ")
    assert any(fault in str(doubt) and f"({row}). {fix}" in str(doubt) for doubt in read.report.unsettled)
    assert read.panels.terms.held_back[int(row[-1]) - 2]


def test_a_reach_above_the_impressions_is_unknown_and_the_face_stays_on_sale():
    read = sheet("impressions\treach\trate", "100\t101\t5", "100\t50\t5")
    assert_array_equal(read.panels.terms.reach, [NAN, 50])
    assert ([doubt.rows for doubt in read.report.unsettled], read.panels.terms.held_back.any()) == ([(2,)], False)


def test_packages():
    read = sheet("package\tvendor\tavailable", "P\tA\tyes", "P\tA\tsold", "P\tB\t", "Q\tB\t")
    assert list(read.panels.terms.package) == ["P (A)", "P (A)", "P (B)", "Q"]
    assert any("partly unavailable is not on sale: P (A) (row 3)" in each for each in read.report.warnings)


def test_a_share_of_the_loop_gives_its_length():
    terms = sheet("loop_share\tspots", "12.5%\t3", "17%\t6", "0.25\t0").panels.terms
    assert (list(terms.loop_spots), list(terms.spots), list(terms.available)) == ([8, 6, 4], [3, 6, 1], [1, 1, 0])
