"""What vendors' terms mean for a price, a lock and a scored plan."""

from dataclasses import replace

import numpy as np
import pytest

import planner
from planner import Exclusions, InputError, Lock, Product
from planner.model.panels import Avails
from tests.campaigns import FIRST_DAY, MONDAY, score, street, with_terms
from tests.support import texts, tiny_city

NAN = np.nan


def problem_on(city, **settings):
    return planner.build_problem(city, [Product("A", 0), Product("B", 0)], **{"weeks": 4} | settings)


@pytest.mark.parametrize(
    ("days", "weeks", "cost"), [(NAN, 4, 1000), (28, 5, 2000), (14, 4, 2000), (31, 4, 1000), (1, 1, 7000)]
)
def test_a_flight_pays_for_whole_periods(days, weeks, cost):
    assert score(street(1, period_days=[days]), [("A", "b0")], weeks=weeks).cost == cost


@pytest.mark.parametrize("cycle", ["day", "week"])
def test_a_whole_face_is_one_daily_row_with_its_charges(cycle):
    plan = score(street(1, production=[150], installation=[50], sold_as=["slots"]), [("A", "b0")], cycle=cycle)
    (row,) = planner.plan_table(plan).to_dict("records")
    assert [row[name] for name in ("day", "start", "end")] == ["daily", "00:00", "24:00"]
    assert [row[name] for name in ("cost", "media", "production", "installation")] == [1200, 1000, 150, 50]
    assert plan.products[0].impressions == 14


def test_hours_cost_their_share_of_the_rate_or_their_impressions():
    city = street(2, sold_as=["slots", ""], cpm=[NAN, 10], loop_spots=[1, 4], period_days=[14, 14])
    plan = score(city, [("A", "b0", "", "08:00", "11:00"), ("B", "b1", "", "08:00", "10:00")], population=2000)
    assert [each.cost for each in plan.products] == pytest.approx([2000 * 3 / 24, 10 * (1000 * 28 * 0.5 / 4) / 1000])


def test_each_spot_is_a_chance_of_its_own():
    plan = score(street(1, days=7, loop_spots=[8], spots=[3]), [("A", "b0"), ("A", "b0"), ("B", "b0")], weeks=1)
    assert [each.influence for each in plan.products] == pytest.approx([1 - (15 / 16) ** 14, 1 - (15 / 16) ** 7])
    assert (plan.cost, plan.violations) == (3000, ())


def test_a_lock_takes_the_whole_face_and_the_rest_of_its_package():
    city = street(3, rate=[900.0, NAN, 50.0], package=["Pair", "Pair", ""])
    plan = planner.solve(problem_on(city, locks=[Lock("B", "b1", "", "08:00", "09:00")]), "pdg")
    assert planner.plan_table(plan)[["product", "billboard_id", "cost"]].to_numpy().tolist() == [
        ["B", "b0", 900],
        ["B", "b1", 0],
    ]


def test_a_package_pays_for_a_face_that_nobody_passes_and_counts_it_against_the_cap():
    city = with_terms(tiny_city([(0, 0, 0, "2025-03-03")], [(0, 0), (900, 0)]), package=["Pair", "Pair"])
    for cap, cost in ((2, 4800), (1, 0)):
        assert (
            planner.solve(planner.build_problem(city, [Product("A", 0.1, max_slots=cap)], weeks=4), "pdg").cost == cost
        )


@pytest.mark.parametrize(
    ("terms", "lines", "breach", "cost"),
    [
        (
            {},
            [("A", "b0", "", "08:00", "09:00"), ("A", "b0", "", "10:00", "11:00")],
            "b0 is sold whole, not as 08:00",
            1000,
        ),
        ({}, [("A", "b0"), ("B", "b0")], "b0 has 1 spot on sale, and the plan takes 2, for 'A', 'B'", 2000),
        ({"package": ["P", "P", ""]}, [("A", "b0")], "'A' has only part of the package 'P': it lacks b1", 1000),
        ({"available": [False, True, True]}, [("A", "b0")], "b0 is marked as unavailable", 1000),
        (
            {"available_to": [FIRST_DAY + 26, np.inf, np.inf]},
            [("A", "b0")],
            "b0 is not free for the whole flight",
            1000,
        ),
        ({"sold_as": ["slots"] * 3}, [("A", "b0", "", "08:15", "09:30")], "b0 is not sold as 08:15-09:30", 2000 / 24),
    ],
)
def test_a_plan_that_breaks_a_term_is_scored_and_the_breach_named(terms, lines, breach, cost):
    plan = score(street(**terms), lines, start=MONDAY)
    assert [breach in each for each in plan.violations] == [True]
    assert plan.cost == pytest.approx(cost)
    assert plan.products[0].influence > 0.99


def test_dates_count_only_with_a_start_and_a_package_goes_with_its_least_free_face():
    city = street(package=["P", "P", ""], available_from=[FIRST_DAY + 1, -np.inf, FIRST_DAY])
    assert problem_on(city).attainable[0] == pytest.approx(3)
    assert problem_on(city, start=MONDAY).attainable[0] == pytest.approx(1)
    with pytest.raises(InputError, match="locked face is not on sale: b0 is not free"):
        problem_on(city, start=MONDAY, locks=[Lock("A", "b1")])


def test_a_flight_for_which_nothing_is_free_names_the_dates():
    with pytest.raises(InputError, match=r"No face or package is free.*2027-03-28.*b0, is free from 2027-03-02"):
        problem_on(street(1, available_from=[FIRST_DAY + 1]), start=MONDAY)


def test_an_excluded_vendor_bars_its_packages_and_excluded_hours_no_whole_face():
    city = street(vendor=["X", "Y", "Y"], package=["P", "P", ""])
    assert problem_on(city, exclusions=Exclusions(vendors=("X",), hours=(8,))).attainable[0] == pytest.approx(1)
    with pytest.raises(InputError, match="No face has the excluded vendor 'Z'"):
        problem_on(city, exclusions=Exclusions(vendors=("Z",)))


def test_more_locks_than_spots_are_refused():
    with pytest.raises(InputError, match="has 2 spots on sale, too few"):
        problem_on(street(1, loop_spots=[4], spots=[2]), locks=[Lock("A", "b0"), Lock("A", "b0"), Lock("B", "b0")])


def test_avails_of_a_printed_face_go_together_and_bear_its_charges_once():
    city = street(1, production=[100])
    avails = Avails("day", [0, 0], [480, 600], [540, 660], [30, 20])
    city = replace(city, panels=replace(city.panels, rate=None, avails=avails))
    plan = planner.solve(planner.build_problem(city, [Product("A", 0.5)], weeks=4), "pdg")
    assert (plan.slots, plan.cost) == (2, 150)


class TestThePapersModel:
    def test_it_ignores_terms_but_never_buys_an_unavailable_panel_or_one_with_no_rate(self):
        city = street(rate=[2400.0, 2400.0, NAN], production=[99] * 3, available=[True, False, True], cpm=[NAN, NAN, 5])
        plan = planner.solve(planner.build_problem(city, [Product("A", 3)]), "pdg")
        assert planner.plan_table(plan)[["billboard_id", "start", "cost"]].to_numpy().tolist() == [["b0", "08:00", 100]]
        assert "--weeks" in planner.plan_summary(plan)["advice"]

    def test_it_refuses_prices_for_different_periods(self):
        with pytest.raises(InputError, match=r"different periods: 1 day, 28 days.*--weeks"):
            problem_on(street(2, period_days=[1, 28]), weeks=None)

    def test_it_warns_only_when_the_data_and_the_price_are_for_periods_far_apart(self):
        said = [
            " ".join(planner.plan_summary(score(street(days=days), [], weeks=None))["warnings"]) for days in (7, 28)
        ]
        assert ["not for the same period" in each for each in said] == [True, False]


class TestWithNoPrices:
    @pytest.fixture
    def city(self):
        city = street(2)
        return replace(city, panels=replace(city.panels, rate=None, details={"format": texts(["Bulletin", "Odd"])}))

    def test_a_bare_sample_pays_by_the_face_and_a_market_by_cpm(self, city):
        bare, market = (score(city, [("A", "b0"), ("B", "b1")], population=each) for each in (None, 2000))
        assert [each.cost for each in bare.products] == [5000, 1000]
        assert [each.cost for each in market.products] == pytest.approx([5 * 14, 6 * 14])
        assert "$5.00 CPM for Bulletin" in planner.plan_table(market)["note"][0]

    def test_the_prices_can_be_given(self, city):
        plan = score(city, [("A", "b0"), ("B", "b1")], prices={"bulletin": 700, "": "100 cpm"}, population=2000)
        assert [each.cost for each in plan.products] == pytest.approx([700, 1400])

    @pytest.mark.parametrize(
        ("prices", "message"), [({"Buletin": 5}, "Did you mean Bulletin"), ({"": "cheap"}, "not a price")]
    )
    def test_a_bad_price_is_named(self, city, prices, message):
        with pytest.raises(InputError, match=message):
            problem_on(city, prices=prices)

    def test_the_papers_formula_is_never_shown_as_money(self, city):
        plan = score(city, [("A", "b0")], weeks=None)
        assert plan.problem.city.currency == ""
        assert any("not money" in each for each in planner.plan_summary(plan)["caveats"])


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"weeks": 0}, "from 1 to 52"),
        ({"weeks": 1.5}, "from 1 to 52"),
        ({"start": "1 March"}, "not a date"),
        ({"cycle": "calendar"}, "day or the week cycle"),
        ({"weeks": None, "start": MONDAY}, "belong to a campaign"),
        ({"prices": {"": 5}}, "have their own"),
    ],
)
def test_a_bad_flight_is_refused(settings, message):
    with pytest.raises(InputError, match=message):
        problem_on(street(), **settings)


def test_a_daily_lock_on_a_calendar_of_many_years_finishes():
    city = tiny_city([(0, 0, 0, "2000-01-01T08:30"), (0, 0, 0, "2019-12-31T08:30")])
    problem = problem_on(city, weeks=None, cycle="calendar", locks=[Lock("A", "b0", "daily", "08:00", "09:00")])
    assert len(problem.locked[0]) == 7305
