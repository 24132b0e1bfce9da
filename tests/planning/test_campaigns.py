"""Whatever the solver and the brief, a campaign keeps every term and rule, and its figures are those of a recount."""

from dataclasses import replace

import numpy as np
import pytest

import planner
from planner import InputError, Lock, Place, Product
from planner.allocation.reduction import reduce
from planner.forecast.smoothing import Smoothing
from planner.planning import robust as robust_module
from planner.solvers.best import effort
from planner.solvers.contract import Options
from planner.solvers.registry import solvers_for
from tests.campaigns import BRIEF, MONDAY, PLACES, broken_terms, metres, rate_card_city, recount, street
from tests.support import place, tune

METHODS = [(solver, sharing) for sharing in ("disjoint", "common") for solver in solvers_for(sharing)]


def campaign(seed, products=BRIEF, **settings):
    return planner.build_problem(rate_card_city(seed), products, weeks=1, start=MONDAY, places=PLACES, **settings)


def assert_sound(plan):
    assert (broken_terms(plan), plan.violations) == ([], ())
    sharers = len(plan.products) if plan.problem.sharing == "common" else 1
    said = [(each.cost * sharers, each.influence, each.impressions) for each in plan.products]
    assert np.array(said) == pytest.approx(recount(plan))


@pytest.mark.parametrize(("solver", "sharing"), METHODS)
@pytest.mark.parametrize("seed", range(6))
def test_no_plan_breaks_a_term(seed, solver, sharing):
    problem = campaign(seed, rate_card_city(seed).products, sharing=sharing, budget=[None, 9000][seed % 2])
    if seed % 3 == 0:
        on_sale = problem.city.panels.ids[problem.exposure.inventory.card.on_sale]
        problem = replace(problem, budget=None, locks=(Lock("Beer", on_sale[0], "", "08:00", "09:00"),))
    plan = planner.solve(problem, solver, robust=seed == 1)
    assert plan.slots
    assert_sound(plan)


@pytest.mark.parametrize("solver", solvers_for("disjoint"))
@pytest.mark.parametrize("aim", ["cheapest", "balanced"])
def test_no_plan_breaks_a_products_rules(solver, aim):
    plan = planner.solve(campaign(2, aim=aim, budget=20_000), solver)
    assert_sound(plan)
    table = planner.plan_table(plan).set_index("product")
    away = [metres(table["lat"], table["lon"], each.lat, each.lon) for each in PLACES]
    assert away[2][["Beer"]].min() > 250
    assert np.minimum(*away[:2])[["Shoes"]].max() <= 450
    assert table["place_distance_m"][["Shoes"]].tolist() == np.minimum(*away[:2])[["Shoes"]].round().tolist()
    assert set(table["format"][["News"]]) == {"shelter"}


def test_visitors_are_those_with_a_record_near_a_place():
    problem = campaign(2)
    records = problem.city.records
    near = np.min([metres(records.lat, records.lon, each.lat, each.lon) for each in PLACES[:2]], axis=0) <= 120
    assert np.flatnonzero(problem.audiences[1]).tolist() == np.unique(records.person[near]).tolist()


def test_an_area_needs_no_distance():
    corners = [place(*corner)[::-1] for corner in ((-50, -50), (-50, 50), (1050, 50), (1050, -50), (-50, -50))]
    outline = f"POLYGON (({', '.join(f'{lon} {lat}' for lon, lat in corners)}))"
    products = [
        Product("In", 0, near="strip"),
        Product("Out", 0, avoid="strip:900"),
        Product("By", 0, near="strip:960"),
    ]
    problem = planner.build_problem(street(), products, weeks=4, places=[Place("strip", *place(), outline=outline)])
    assert problem.attainable == pytest.approx([2, 1, 3])


def test_the_bound_covers_every_goal():
    alone, both = (planner.solve(campaign(2, [Product("A", demand)])) for demand in ("5%", "5% & 60 TRP"))
    assert alone.cost < both.lower_bound <= both.cost
    reach, points = planner.plan_summary(both)["products"][0]["goals"]
    assert (reach["measure"], points["measure"]) == ("reach", "impressions")
    assert points["achieved"] >= points["wanted"] == pytest.approx(0.6 * both.products[0].audience_size)


def share_as_foretold_by(plan, rival):
    reduction = reduce(plan.problem)
    view = Smoothing(reduction, Options(), known=plan.learnt.fit).whole()
    owner = reduction.owner_of(rival.keys, rival.owner)
    return robust_module._expected(rival, reduction, view, owner, plan.learnt).share


@pytest.mark.parametrize("robust", [False, True])
@pytest.mark.parametrize("days", [7, 4])
def test_a_budget_is_shared_out_under_its_ceiling(robust, days, monkeypatch):
    tune(monkeypatch, effort, "EFFORT", default_s=0.5)
    city = rate_card_city(2, days)
    problem = planner.build_problem(city, weeks=1, budget=6000, aim="balanced")
    plan = planner.solve(problem, robust=robust)
    figure = "expected_influence" if robust else "influence"
    assert plan.share == pytest.approx(min(getattr(each, figure) / each.demand for each in plan.products))
    assert 0 < plan.share <= plan.share_ceiling * (1 + 1e-9)
    assert plan.cost <= 6000
    # Two robust plans are each calibrated by their own folds, so the rival is scored by this plan's calibration.
    rival = planner.solve(replace(problem, aim="cheapest"), "celf", robust=robust)
    assert plan.share >= (share_as_foretold_by(plan, rival) if robust else rival.share)


@pytest.mark.parametrize("robust", [False, True])
def test_an_impossible_demand_stops_and_offers_one_that_can_be_met(robust):
    city = street(rate=[1000.0, 1100.0, 900_000.0])
    problem = planner.build_problem(city, [Product("A", 30)], weeks=4)
    plan = planner.solve(problem, robust=robust)
    assert plan.cost <= 2100
    if not robust:
        shortfall = planner.plan_summary(plan)["products"][0]["shortfall"]
        assert "not worth its price" in shortfall["message"]
        assert planner.solve(replace(problem, products=[Product("A", shortfall["attainable_demand"])])).cost == 2100
        assert planner.solve(problem, "pdg").cost == 902_100


def test_each_unmet_goal_has_its_own_shortfall():
    plan = planner.solve(planner.build_problem(street(), [Product("A", "60% & 9000 TRP", budget=1000)], weeks=4))
    goals = planner.plan_summary(plan)["products"][0]["goals"]
    assert [(each["goal"], each["shortfall"]["cause"]) for each in goals] == [
        ("60%", "budget"),
        ("9000 TRP", "unattainable"),
    ]


def test_a_demand_just_out_of_reach_is_told_apart_from_the_most():
    plan = planner.solve(
        planner.build_problem(street(1, days=7), [Product("A", 250)], weeks=1, population=251.5), "pdg"
    )
    assert "250.0 people is above the 249.5" in planner.plan_summary(plan)["products"][0]["shortfall"]["message"]


@pytest.mark.parametrize(
    ("product", "settings", "message"),
    [
        (Product("A", 1, near="stors:100"), {}, "'A'.*no set of places called 'stors'.*stores"),
        (Product("A", 1, "visits=rivals:100"), {}, "no set of places called 'rivals'"),
        (Product("A", 1, avoid="schools"), {}, "needs a distance"),
        (Product("A", 1, avoid="schools:9000"), {}, "no face left.*avoid schools:9000"),
        (Product("A", 1, formats="blimp"), {}, "No face has the format 'blimp'"),
        (Product("A", 1, formats="shelter"), {"locks": [Lock("A", "b1")]}, "lock breaks a rule.*b1.*formats shelter"),
        (Product("A", 1), {"aim": "balanced"}, "Give a total budget, or one for each product"),
    ],
)
@pytest.mark.parametrize("weeks", [None, 1])
def test_a_brief_that_cannot_hold_names_the_cause(product, settings, message, weeks):
    city = rate_card_city(2)
    city = replace(city, panels=replace(city.panels, stated_terms=None))
    with pytest.raises(InputError, match=message):
        planner.build_problem(city, [product], weeks=weeks, places=PLACES, **settings)


@pytest.mark.parametrize("demand", ["40 % &", "TRP", "-5 TRP", "150 points", "101% & 5 TRP"])
def test_a_bad_goal_is_refused(demand):
    with pytest.raises(InputError, match="Product 'A'"):
        Product("A", demand)
