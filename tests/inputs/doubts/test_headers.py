"""Every word of a header that is used counts, or raises a doubt."""

import functools
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import planner
from planner.inputs import vocabulary
from planner.inputs.brief.products import read_products
from planner.inputs.matching.meaning import UNKNOWN, meaning_of
from planner.inputs.read_options import ReadOptions
from planner.model.errors import InputError
from planner.storage.city_folder import load_city
from tests.inputs.doubts.sheets import asked, card, read
from tests.inputs.files import upload, vendor


@pytest.mark.parametrize(
    ("headers", "cells", "rate", "days"),
    [
        ("Weekly Rate (Lakhs)", "2.5", 250_000, 7),
        ("Rate per month in crores", "0.02", 200_000, 31),
        ("Monthly Cost '000", "12", 12_000, 31),
        ("Rate per month", "1.5 lakh", 150_000, 31),
        ("Rate per month (Lakhs)", "3 Lakh", 300_000, 31),
        ("Quarterly Rent", "900", 900, 92),
        ("Size|Rate/sq.ft./month", "10 x 20 ft|3", 600, 31),
        ("Size|Weekly price per m²", "10 x 20 ft|100", 1858.06, 7),
        ("Canone mensile netto", "750", 750, 31),
        ("Tarifa mensual (miles)", "18", 18_000, 31),
        ("4 Week Rate Card|Discount", "1000|15%", 850, 28),
        ("4 Week Net Rate|Discount", "850|15%", 850, 28),
    ],
)
def test_a_prices_qualifiers_are_applied_with_no_doubt(headers, cells, rate, days):
    found = read(headers, cells)
    assert (found.panels.rate[0], found.panels.terms.period_days[0]) == (pytest.approx(rate, rel=1e-5), days)
    assert asked(found) == []


@pytest.mark.parametrize(
    ("header", "cell", "weekly"),
    [
        ("Impacts 000s per fortnight", "80", 40_000),
        ("Daily Impressions (K)", "2", 14_000),
        ("Adults 18+ yrs 4wk Total Impressions", "80000", 20_000),
        ("Weekly Impressions", "1.2 million", 1_200_000),
        ("Contatti settimanali (migliaia)", "55", 55_000),
    ],
)
def test_an_audiences_qualifiers_are_applied_with_no_doubt(header, cell, weekly):
    found = read(f"Weekly Rate|{header}", f"300|{cell}")
    assert (found.panels.terms.impressions[0], asked(found)) == (pytest.approx(weekly), [])


USED = {
    "Net Rate per 4 Weeks": "1200",
    "Production Cost": "200",
    "Installation Fee": "100",
    "A18+ Weekly Impressions": "90000",
    "A18-34 Weekly Impressions": "30000",
    "A18+ Weekly Reach": "25000",
}
BY_CPM = {"Net CPM": "6", "Weekly Impressions": "90000", "Weekly Frequency": "3.5"}
BRIEF = {"Target Reach": "30%", "Target TRP": "120", "Budget": "9000"}
WORDS = st.text("abcdefghijklmnopqrstuvwxyzéßжक", min_size=2, max_size=9).filter(
    lambda word: [each.role for each in meaning_of(word).words] == [UNKNOWN]
)


def with_word(columns, data):
    """The headers, with an unknown word anywhere in one of them, bare or in brackets."""
    headers, place = list(columns), data.draw(st.integers(0, len(columns) - 1))
    words = headers[place].split()
    word = data.draw(st.sampled_from(["{}", "({})", "[{}]", "/{}"])).format(data.draw(WORDS))
    words.insert(data.draw(st.integers(0, len(words))), word)
    headers[place] = " ".join(words)
    return headers


def figures_of(found):
    terms = found.panels.terms
    arrays = found.panels.rate, terms.period_days, terms.cpm, terms.production, terms.installation, terms.impressions
    return repr((arrays, terms.reach, terms.audience_impressions))


read_once = functools.cache(read)


@settings(max_examples=150, deadline=None, derandomize=True)
@given(st.sampled_from([USED, BY_CPM]), st.data())
def test_an_unknown_word_in_a_vendors_header_changes_the_result_or_raises_a_doubt(columns, data):
    cells = "|".join(columns.values())
    clean, odd = read_once("|".join(columns), cells), read("|".join(with_word(columns, data)), cells)
    assert asked(clean) == []
    assert asked(odd) or figures_of(odd) != figures_of(clean)
    # A price never changes in silence, either.
    assert asked(odd) or repr(odd.panels.rate) == repr(clean.panels.rate)


@settings(max_examples=200, deadline=None, derandomize=True)
@given(st.data())
def test_an_unknown_word_in_a_briefs_header_is_refused_or_raises_a_doubt(data):
    def brief(headers):
        return read_products(upload(f"Product,{','.join(headers)}\nTea,{','.join(BRIEF.values())}\n"), weeks=4)

    assert brief(BRIEF)[1].unsettled == ()
    try:
        doubts = brief(with_word(BRIEF, data))[1].unsettled
    except InputError as error:
        doubts = error.doubts
    assert doubts


def test_a_language_that_is_not_known_gives_questions_whose_answers_settle_them():
    file, options = card("Hinta viikossa|Kontaktit", "450 €|70000", "520 €|81000"), ReadOptions(separator="|")
    first = vendor(file, **vars(options))
    assert first.panels.rate is None
    (offer,) = (doubt for doubt in first.report.unsettled if doubt.column == "Hinta viikossa")
    options = options.answered(*offer.answers)
    second = vendor(file, **vars(options))
    assert any("'hinta', 'viikossa'" in text for text in asked(second))
    (period,) = (doubt for doubt in second.report.unsettled if "no period" in doubt.text)
    assert vendor(file, **vars(options.answered(period.answers[0]))).panels.terms.period_days[0] == 7
    restated = ("Hinta viikossa", "rate per week"), ("oak.csv:Kontaktit", "weekly impressions")
    last = vendor(file, separator="|", read_as=restated)
    assert (list(last.panels.rate), last.panels.terms.impressions[1], asked(last)) == ([450, 520], 81_000, [])


def test_an_answer_holds_for_one_vendors_file_only():
    files = [card("Price", "100", name="a.csv"), upload("id|lat|lon|Price\nZ|51.6|-0.2|400\n", "b.csv")]
    doubts = vendor(files, separator="|").report.unsettled
    found = vendor(files, **vars(ReadOptions(separator="|").answered(doubts[0].answers[0])))
    np.testing.assert_array_equal(found.panels.terms.period_days, [7, np.nan])
    assert [doubt.file for doubt in found.report.unsettled] == ["b.csv"]


def test_a_doubt_that_is_accepted_goes_until_its_rows_change():
    (doubt,) = read("rate", "5", "POA").report.unsettled
    assert read("rate", "5", "POA", accepted=(doubt.key,)).report.warnings == read("rate", "5", "6").report.warnings
    assert asked(read("rate", "POA", "5", accepted=(doubt.key,)))


@pytest.mark.parametrize(
    ("above", "below", "rate", "days", "currency"),
    [
        ("All rates are per fortnight, in EUR", "", 12, 14, "€"),
        ("", "* Prices are monthly and in thousands", 12_000, 31, None),
        ("Rate period:|Weekly", "", 12, 7, None),
    ],
)
def test_a_note_that_is_understood_is_applied(above, below, rate, days, currency):
    found = read("Price", "12", "14", above=above, below=below)
    assert (found.panels.rate[0], found.panels.terms.period_days[0], found.currency) == (rate, days, currency)
    assert asked(found) == []


@pytest.mark.parametrize(
    ("note", "doubted"),
    [
        ("Rates are per week unless agreed otherwise", True),
        ("Prices per day", True),  # which the header contradicts
        ("Faces in red are sold", True),
        ("Production is £150 a face", True),
        ("Oak Outdoor rate card, spring 2027", False),
        ("Monthly rates for Acme", False),
    ],
)
def test_any_other_note_on_money_or_bookings_is_a_doubt(note, doubted):
    found = read("Monthly Rate", "900", "800", below=note)
    assert ([note in text for text in asked(found)], found.panels.terms.period_days[0]) == ([True] * doubted, 31)


@pytest.mark.parametrize(
    ("header", "cell", "doubted"),
    [
        ("Alennettu", "€700", True),
        ("Vapaa alkaen", "2027-05-03", True),
        ("Rebate", "10%", True),
        ("Notes", "Booked by Acme in May", True),
        ("Qty", "4", True),
        ("Basis", "per sq ft", True),
        ("Alennus", "15%", True),
        ("% Female", "50%", False),
        ("Notes", "Near the station", False),
        ("Last Updated", "2026-11-03", False),
        ("Postcode", "10027", False),
    ],
)
def test_an_unused_column_is_a_doubt_if_it_looks_like_money_dates_or_a_status(header, cell, doubted):
    found = read(f"Weekly Rate|{header}", f"900|{cell}", f"800|{cell}")
    assert [doubt.column for doubt in found.report.unsettled] == [header] * doubted


def test_a_figure_that_is_absurd_beside_the_others_is_named():
    found = read("Weekly Rate|Weekly Impressions", "300|60000", "250|55000", "280|52", "900|130000")
    assert [doubt.rows for doubt in found.report.unsettled] == [(4,)]
    (level,) = read("Weekly Rate|Weekly Impressions", "300|60", "250|55").report.unsettled
    mended = read("Weekly Rate|Weekly Impressions", "300|60", **{"read_as": (level.answers[0].value.split("="),)})
    assert (mended.panels.terms.impressions[0], asked(mended)) == (60_000, [])


def test_goals_and_budgets_by_the_week_are_for_the_whole_flight():
    file = upload("Brand,Weekly TRP goal,Budget per week (000s)\nTea,40,2\n")
    (tea,), report = read_products(file, weeks=6)
    assert (tea.demand, tea.budget, report.unsettled) == ("240 TRP", 12_000, ())
    (tea,), report = read_products(file)
    assert (tea.demand, len(report.unsettled)) == ("40 TRP", 2)


@pytest.mark.parametrize(
    "text",
    ["Product,Reach goal 3+\nTea,20%\n", "Product,Effective reach\nTea,20%\n", "product,demand\nTea,20% at 3+\n"],
)
def test_a_goal_at_three_plus_is_refused_by_name(text):
    with pytest.raises(InputError, match=r"3\+ or more cannot be planned"):
        read_products(upload(text))


def test_a_vendors_reach_at_three_plus_is_not_its_reach():
    assert np.isnan(read("Weekly Impressions|Weekly Reach 3+", "9000|500").panels.terms.reach[0])


@pytest.mark.parametrize("name", ["new-york", "los-angeles", "example-grid"])
def test_the_bundled_cities_raise_no_doubt(name):
    assert load_city(name).city.doubts == ()


def test_a_new_language_is_one_data_file(tmp_path):
    shutil.copytree(Path(planner.__file__).parent, tmp_path / "planner", ignore=shutil.ignore_patterns("__pycache__"))
    (tmp_path / "planner/inputs/vocabulary/fi.toml").write_text(
        '[headers]\nprice = "hinta"\n[periods]\nweek = "viikossa"\n[statuses]\ntaken = "myyty"\n'
    )
    (tmp_path / "f.csv").write_text("id,lat,lon,Hinta viikossa,status\nA,60.17,24.94,450,myyty\n")
    script = (
        "from planner.inputs.inventory.billboards import read_billboards; read = read_billboards('f.csv');"
        "print(*read.panels.rate, *read.panels.terms.period_days, *read.panels.terms.available, read.report.unsettled)"
    )
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True, check=True)
    assert done.stdout.split() == ["450.0", "7.0", "False", "()"]


def test_no_word_stands_for_two_things_in_one_section():
    for name in ("headers", "roles", "periods", "scales", "compass"):
        words = [word for entries in vocabulary.section(name).values() for word in entries]
        assert [word for word in set(words) if words.count(word) > 1] == []


def test_no_reader_writes_a_flag_into_its_messages():
    sources = (file.read_text("utf-8") for file in Path(planner.inputs.__file__).parent.rglob("*.py"))
    assert [flag for text in sources for flag in re.findall(r"(?<!`)--[a-z][\w-]+", text)] == []
