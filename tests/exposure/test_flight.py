"""Figures for a flight, from data that is shorter, longer or broken."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import nbinom, poisson

import planner
from planner.analysis.plan_analysis import PlanAnalysis
from planner.forecast.validation import validate
from planner.model.data_days import DAY_S, data_days
from planner.model.growth import Growth
from planner.model.people import People
from planner.model.records import Records
from planner.solvers.contract import Options
from tests.campaigns import score, street
from tests.support import place, seconds, texts, tiny_city

START = seconds("2025-03-03")
SOME = [("A", f"b{n}") for n in range(0, 60, 6)]


def town(days, habit=0.5, people=1500, dates=None, seed=0):
    """Each person makes about one visit a day to one of 60 panels: with chance `habit` to their own."""
    draw = np.random.default_rng(seed)
    city = tiny_city([(0, 0, 0, "2025-03-03")], [(500 * n, 0) for n in range(60)])
    person, day = np.nonzero(draw.random((people, 84)) < draw.uniform(0.1, 0.9, (people, 1)))
    site = np.where(
        draw.random(len(person)) < habit, draw.integers(0, 60, people)[person], draw.integers(0, 60, len(person))
    )
    kept = np.isin(day, range(days) if dates is None else dates)
    lat, lon = place(500.0 * site[kept], np.zeros(kept.sum()))
    records = Records.ordered(
        person[kept], lat, lon, START + day[kept] * DAY_S + draw.uniform(3e4, 7e4, len(day))[kept]
    )
    return replace(city, people=People(texts(map(str, range(people)))), records=records)


def first(city, **settings):
    return score(city, SOME, **settings).products[0]


@pytest.mark.parametrize("habit", [0.0, 0.5, 1.0])
def test_a_week_foretells_four_whether_people_roam_or_repeat(habit):
    week, truth = first(town(7, habit)), first(town(28, habit))
    assert week.influence == pytest.approx(truth.influence, rel=0.1)
    assert week.impressions == pytest.approx(4 * first(town(7, habit), weeks=1).impressions)


def test_longer_data_gives_the_mean_flight_and_not_a_longer_one():
    weeks = [first(town(0, dates=range(7 * n, 7 * n + 7)), weeks=1) for n in range(6)]
    typical = first(town(42), weeks=1)
    assert typical.influence == pytest.approx(np.mean([each.influence for each in weeks]))
    assert typical.impressions == pytest.approx(np.mean([each.impressions for each in weeks]))


@pytest.mark.parametrize("days", [7, 84])
@pytest.mark.parametrize("robust", [False, True])
def test_the_solver_plans_for_the_flight_and_says_what_its_bound_is_on(days, robust):
    """A robust plan is counted on other people, and a plain one on the same people."""
    problem = planner.build_problem(town(days), [planner.Product("A", "45%")], weeks=4)
    plan = planner.solve(problem, "pdg", bound=True, robust=robust)
    truth = score(town(28, seed=int(robust)), [("A", each) for each in planner.plan_table(plan)["billboard_id"]])
    assert plan.complete
    assert 0.4 < truth.products[0].influence / 1500 < 0.55
    assert ("expected reach" if robust else "projected" if days == 7 else "typical 4 weeks") in plan.bound_refers_to
    assert 0 < plan.lower_bound <= plan.cost


def test_weekdays_and_weekends_count_as_the_flight_has_them():
    """Thursday to Monday, passing once on a working day and three times on a weekend day."""
    hours = {6: [8], 7: [8], 8: [8, 12, 16], 9: [8, 12, 16], 10: [8]}
    city = tiny_city([(0, 0, 0, f"2025-03-{day:02d}T{hour:02d}:00") for day, each in hours.items() for hour in each])
    assert score(city, [("A", "b0")], weeks=2).products[0].impressions == pytest.approx(0.5 * 2 * (5 + 2 * 3))
    with pytest.raises(planner.InputError, match="no day for Tue, Wed"):
        score(city, [], cycle="week")


def test_an_outage_does_not_dilute_the_flight():
    broken = town(0, dates=[*range(7), *range(21, 28)])
    assert (len(broken.days), broken.days.left_out) == (14, 14)
    assert first(broken).impressions == pytest.approx(first(town(28)).impressions, rel=0.05)


def test_data_that_spans_the_flight_with_one_lost_day_is_counted_as_it_stands():
    assert not score(town(0, dates=[*range(20), *range(21, 28)]), SOME).problem.exposure.growth.projects


@pytest.mark.parametrize(
    ("records", "length"),
    [
        ([1, *[0] * 400, 900, 800, 950], 3),
        ([500] * 5 + [40, 30] + [500] * 5, 12),
        ([500, 20, 500, 500, 500], 4),
        ([1, 0, 0, 2, 0, 0, 1], 7),
        ([100, 100, 9000, 100, 100, 100, 100, 100, 100, 100], 10),
    ],
    ids=["stray date", "quiet weekend", "part of a day lost", "tiny sample", "one spike"],
)
def test_the_datas_length(records, length):
    span = START, START + len(records) * DAY_S - 1
    assert len(data_days(span, np.array(records), None)) == length


def test_a_week_cut_in_another_time_zone_is_seven_days():
    days = data_days((START + 20 * 3600, START + 7 * DAY_S + 19.9 * 3600), np.array([150, *[1000] * 6, 850]), None)
    assert (len(days), days.left_out, days.dates) == (7, 0, ("2025-03-03", "2025-03-10"))


def test_too_few_days_use_a_stated_default_and_a_wider_interval():
    widths, warned = [], []
    for days in (2, 7, 28):
        plan = validate(score(town(days), SOME), Options())
        widths.append(np.diff(plan.products[0].expected_interval)[0] / plan.products[0].expected_influence)
        warned.append(any("a default stands in" in each for each in PlanAnalysis(plan).warnings))
    assert warned == [True, False, False]
    assert widths[0] > 2 * widths[1] > 2 * widths[2]


def test_people_who_come_and_go_are_warned_of():
    visits = [(day // 2, 0, 0, f"2025-03-{day + 1:02d}T08:00") for day in range(28)]
    said = [" ".join(PlanAnalysis(score(city, [])).warnings) for city in (tiny_city(visits), street())]
    assert ["come and go" in each for each in said] == [True, False]


@pytest.mark.parametrize("days", [7, 28, 56])
def test_reach_builds_by_week_and_frequency_adds_up(days):
    analysis = PlanAnalysis(score(town(days), SOME))
    weekly, frequency = analysis.weekly_reach[0].to_numpy(), analysis.frequency_distribution[0].to_numpy()
    result = analysis.plan.products[0]
    assert weekly[[0, -1]] == pytest.approx([first(town(days), weeks=1).influence, result.influence])
    assert (np.diff(weekly) > 0).all()
    assert frequency.sum() == pytest.approx(result.influence)
    assert frequency[2:].sum() == pytest.approx(analysis.measures[0].reach_3_plus)
    assert 0.85 * result.impressions < frequency @ np.arange(1, 11) <= result.impressions


def test_growth_is_a_compound_negative_binomial_and_can_be_undone():
    growth, own = Growth(4, 2.5, 0.7), poisson.pmf(range(12), 0.4)
    borrowed = nbinom.pmf(range(400), 0.7, 0.7 / (0.7 + 1.5))
    slow = borrowed @ poisson.pmf(np.arange(12), 0.4 * np.arange(1, 401)[:, None])
    assert growth.frequencies(own) == pytest.approx(slow)
    assert growth.reach(100 * (1 - own[0]), 100) == pytest.approx(100 * (1 - slow[0]))
    wanted = np.array([0, 1e-6, 40, 100, 130])
    assert growth.reach(growth.influence(wanted, 100), 100) == pytest.approx(np.minimum(wanted, 100))
    assert growth.influence(wanted, 100)[-1] > 100


def test_daily_commuters_gain_frequency_and_no_new_people():
    dates = np.datetime64("2025-03-03") + np.arange(7)
    visits = [(n, 5000 * (n % 4), 0, f"{date}T08:30") for n in range(100) for date in dates]
    result = score(tiny_city(visits, probability=[0.1]), [("A", "b0")]).products[0]
    assert (result.influence, result.impressions) == pytest.approx((25 * (1 - 0.9**28), 25 * 2.8), rel=0.005)
