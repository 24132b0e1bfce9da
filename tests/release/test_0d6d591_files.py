"""Odd but plausible files that release 0d6d591 read, and the scenarios that it saved on them."""

import json
from pathlib import Path

import pytest

import planner
from planner.exposure.build import build_exposure
from planner.inputs.brief.products import read_products
from planner.inputs.city import read_city
from planner.inputs.inspection import inspect
from planner.inputs.movement.people import read_people
from planner.inputs.read_options import ReadOptions
from planner.storage.scenario import other_data, read_scenario, reopen
from tests.inputs.files import CLEAN, movement, upload, vendor

FILES = Path(__file__).parents[1] / "samples" / "release-0d6d591" / "vendor-files"
AS_READ_THEN = "as the files were read when this plan was saved"
SAME_FIGURES = "terms some-by-cpm portuguese misfits unknown-period unknown-unit contract-terms two-ids"


def city_on(billboards, visits=FILES / "visits.csv", **options):
    return read_city(visits, billboards, options=ReadOptions(timezone="Europe/Lisbon", **options)).city


def opened(name, city):
    """The notice, the plan, and what the release found."""
    content = (FILES / f"{name}.scenario.json").read_bytes()
    scenario = read_scenario(content, name)
    exposure = build_exposure(city, scenario.setup.exposure)
    return other_data(scenario, exposure), reopen(scenario, exposure).plan, json.loads(content)["findings"]


def edited(name, old, new):
    text = (FILES / f"{name}.csv").read_text("utf-8")
    assert old in text
    return upload(text.replace(old, new))


def panels(headers, *cells):
    rows = [f"P{number},38.7{number},-9.14,{each}" for number, each in enumerate(cells, 1)]
    return upload("\n".join([f"id,lat,lon,{headers}", *rows]))


@pytest.mark.parametrize("name", SAME_FIGURES.split())
def test_a_scenario_opens_whole_and_labelled_where_more_columns_are_understood(name):
    notice, plan, found = opened(name, city_on(FILES / f"{name}.csv"))
    assert (plan.solver, plan.lower_bound, plan.violations) == ("celf", found["lower_bound"], ())
    assert (plan.cost, plan.products[0].influence) == pytest.approx((found["cost"], found["products"][0]["influence"]))
    assert "now read differently" in notice
    assert AS_READ_THEN in plan.bound_refers_to


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("terms", "Sol", "Lua"),
        ("some-by-cpm", ",6,", ",7,"),
        ("portuguese", "2400", "2500"),
        ("portuguese", "Norte", "Oeste"),
        ("portuguese", "EUR", "BRL"),
        ("misfits", "38.72,", "38.7201,"),
    ],
)
def test_a_real_change_of_the_panels_is_still_noticed(name, old, new):
    notice, plan, _ = opened(name, city_on(edited(name, old, new)))
    assert "other data" in notice
    assert plan.lower_bound is None or AS_READ_THEN in plan.bound_refers_to


def test_a_real_change_of_the_people_is_still_noticed():
    city = city_on(FILES / "portuguese.csv", edited("visits", "Café,cafe", "Café,surf"))
    assert "other data" in opened("portuguese", city)[0]


def test_a_price_that_is_now_read_better_is_noticed_with_the_way_back():
    notice, plan, found = opened("two-prices", city_on(FILES / "two-prices.csv"))
    assert ("choose the column as it was" in notice, plan.cost < found["cost"], plan.lower_bound) == (True, True, None)
    assert f"As saved, this plan cost ${found['cost']:.0f}" in plan.notes[0]
    _, plan, _ = opened("two-prices", city_on(FILES / "two-prices.csv", columns=(("rate", "rate"),)))
    assert (plan.cost, plan.lower_bound) == pytest.approx((found["cost"], found["lower_bound"]))


@pytest.mark.parametrize(
    ("headers", "cells", "fault"),
    [
        ("rate,period", ["5,Spring", "6,Summer"], "period 'Spring' is not known"),
        ("rate,period", ["5,4 weeks", "6,soon"], "period 'soon' is not known"),
        ("rate,Cycle Type", ["5,Digital", "6,Static"], "period 'Digital' is not known"),
        ("rate", ["5/hour", "6/hour"], "for a period that is not known"),
        ("rate,period", ["5/week,week", "6/week,month"], "name different periods"),
        ("rate,Cycle,Cycle Length", ["5,week,7 days", "6,week,7 days"], "could be period"),
        ("rate,spots", ["5,3", "6,3"], "more spots"),
    ],
)
def test_a_bad_period_or_term_is_kept_only_out_of_campaigns(headers, cells, fault):
    file = panels(headers, *cells)
    assert fault in inspect(file, "billboards").warnings[0]
    city = city_on(file)
    assert list(planner.build_problem(city).city.panels.rate) == [5, 6]
    assert city.panels.terms.held_back[1]
    if city.panels.terms.held_back.all():
        with pytest.raises(planner.InputError, match=fault):
            planner.build_problem(city, weeks=4)


@pytest.mark.parametrize(
    ("headers", "cells", "fault"),
    [
        ("rate,period", ["5,day", "6,month", "7,soon"], "different periods: 1 day, 31 days"),
        ("rate,period,spots", ["5,day,3", "6,month,3"], "different periods: 1 day, 31 days"),
    ],
)
def test_prices_for_different_periods_are_refused_as_they_were(headers, cells, fault):
    with pytest.raises(planner.InputError, match=fault):
        planner.build_problem(city_on(panels(headers, *cells)))


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("rate,Duration", ["5,4 weeks", "6,8 weeks"]),
        ("rate,Billing Frequency", ["5,weekly", "6,monthly"]),
        ("Total Cost,# of Cycles", ["5,1", "6,2"]),
    ],
)
def test_periods_that_may_be_the_bookings_give_a_warning(headers, cells):
    file = panels(headers, *cells)
    assert "the paper's model compares them as they stand" in " ".join(vendor(file).report.warnings)
    assert list(planner.build_problem(city_on(file)).city.panels.rate) == [5, 6]


def test_a_panel_priced_only_by_cpm_moves_no_starter_product():
    rated = "id,lat,lon,probability,rate,cpm\nP1,38.71,-9.14,0.2,5,\n"
    assert city_on(upload(rated + "P2,38.72,-9.15,0.9,,8\n")).products == city_on(upload(rated)).products


def test_a_column_that_fits_only_by_its_words_stops_nothing():
    read = vendor(panels("Rayon,Tamaño,Medidas", "jardin,3x4,4x5", "mode,3x4,4x6"))
    assert (read.panels.radius_m, list(read.panels.probability)) == (None, [0.3, 0.3])
    assert "More than one column could be size, so none was used" in " ".join(read.report.warnings)
    assert movement(CLEAN.replace("start\n", "start,hasta\n").replace(":00\n", ":00,casa\n")).report.records == 3


def test_a_column_that_now_gives_interests_is_still_an_attribute():
    assert list(read_people(upload("user_id,Interesses\na,surf\n")).traits) == ["interesses", "interests"]


@pytest.mark.parametrize(
    ("header", "cell"), [("Format", "Video"), ("Media Format", "6s"), ("Proximity", "high"), ("Impressions", "9000")]
)
def test_a_note_beside_a_product_is_no_rule(header, cell):
    products, report = read_products(upload(f"product,demand,{header}\nTea,10,{cell}\n"))
    assert products == (planner.Product("Tea", 10),)
    assert header in " ".join(report.warnings)


@pytest.mark.parametrize("spots", [0, 3, 120])
def test_the_papers_model_does_not_read_a_plans_spots(spots, tmp_path):
    """A plan file repeats the other columns of the billboards, and those may have one of this name."""
    (file := tmp_path / "plan.csv").write_text(f"product,billboard_id,start,end,spots\nTea,P1,08:00,09:00,{spots}\n")
    problem = planner.build_problem(city_on(FILES / "terms.csv"), [planner.Product("Tea", 1)])
    plan = planner.evaluate(problem, file)
    assert (plan.slots, plan.cost, plan.violations) == (1, pytest.approx(100), ())


def test_a_price_for_an_unknown_period_is_never_compared_with_one_for_a_week():
    assert list(city_on(panels("rate", "5/hour", "6/week")).panels.for_paper().ids) == ["P2"]
