"""Feeds whose devices come and go, in which a longer flight shows more people than the data does."""

from dataclasses import replace

import numpy as np
import pytest

import planner
from planner.model.data_days import DAY_S
from planner.model.head_count import HeadCount, returns_of
from planner.model.people import People
from planner.model.records import Records
from tests.campaigns import score
from tests.support import place, seconds, texts, tiny_city

FACES = [("A", f"b{n}") for n in range(0, 60, 6)]


def feed(days, stay_days, seed):
    """Devices arrive steadily, stay for about `stay_days`, and visit one of 60 faces on most days. No people file."""
    draw, devices = np.random.default_rng(seed), round(80_000 / (stay_days + 1))
    arrives = draw.integers(-100, 28, (devices, 1))
    leaves = arrives + draw.geometric(1 / stay_days, (devices, 1))
    device, day = np.nonzero((arrives <= range(28)) & (range(28) < leaves) & (draw.random((devices, 28)) < 0.7))
    site = np.where(draw.random(len(day)) < 0.5, device % 60, draw.integers(0, 60, len(day)))[day < days]
    ids, person = np.unique(device[day < days], return_inverse=True)
    start = seconds("2025-03-03T09:00") + day[day < days] * float(DAY_S)
    city = tiny_city([(0, 0, 0, "2025-03-03")], [(500 * n, 0) for n in range(60)])
    records = Records.ordered(person, *place(500.0 * site, np.zeros(len(site))), start)
    return replace(city, people=People(texts(map(str, ids))), records=records)


def share(plan):
    return plan.products[0].influence / plan.products[0].audience_size


@pytest.mark.parametrize("stay_days", [1, 4, 12])
@pytest.mark.parametrize("seed", range(2))
def test_some_weeks_foretell_the_share_of_all_who_are_seen_in_four(stay_days, seed):
    week, fortnight, month = (feed(days, stay_days, seed) for days in (7, 14, 28))
    truth = share(score(month, FACES))
    for data, error in ((week, 0.4), (fortnight, 0.2)):
        assert data.turnover(28) == pytest.approx(len(month.people) / len(data.people), rel=0.2)
        assert share(score(data, FACES)) == pytest.approx(truth, rel=error)
    assert share(score(week, FACES, same_people=True)) > 1.7 * truth


@pytest.mark.parametrize("stay_days", [3, 15, 10**9])
def test_people_who_leave_are_told_from_people_who_are_seldom_seen(stay_days):
    draw, days = np.random.default_rng(0), np.arange(7)
    arrives = draw.integers(-100, 7 if stay_days < 100 else 0, (200_000, 1))
    there = (arrives <= days) & (days < arrives + draw.geometric(1 / stay_days, arrives.shape))
    person, day = np.nonzero(there & (draw.random(there.shape) < draw.beta(1, 2, arrives.shape)))
    assert HeadCount(returns_of(person, day), days).leaving == pytest.approx(1 / stay_days, rel=0.2, abs=0.01)


def test_one_week_of_newcomers_is_said_to_be_rough():
    said = [" ".join(planner.plan_summary(score(feed(days, 4, 0), FACES))["warnings"]) for days in (7, 14)]
    assert ["show only roughly" in each for each in said] == [True, False]


def test_a_planner_who_knows_that_the_data_has_everyone_may_say_so_and_is_warned():
    projected, held = (score(feed(7, 4, 0), FACES, same_people=same) for same in (False, True))
    assert share(held) > 1.5 * share(projected)
    projected, held = map(planner.plan_summary, (projected, held))
    assert (projected["flight"]["turnover"] > 2, held["flight"]["turnover"]) == (True, 1)
    assert ["may be too high" in " ".join(each["warnings"]) for each in (projected, held)] == [False, True]


def test_ids_that_last_a_day_are_said_to_give_no_reach():
    said = [" ".join(planner.plan_summary(score(feed(7, stay, 0), FACES))["warnings"]) for stay in (1, 12)]
    assert ["cannot give reach or frequency" in each for each in said] == [True, False]


def test_heads_are_counted_as_a_plain_count_of_each_run_of_days_does():
    present = np.random.default_rng(0).random((50, 12)) < 0.2
    person, day = np.nonzero(present)
    days = np.array([0, 1, 2, 3, 4, 6, 7, 8, 9, 10, 11])  # the sixth was an outage
    heads = HeadCount(returns_of(person[day != 5], day[day != 5]), days)
    for length in (1, 3, 11):
        runs = [present[:, days[first : first + length]].any(axis=1).sum() for first in range(12 - length)]
        assert heads.within(length) == pytest.approx(np.mean(runs))
