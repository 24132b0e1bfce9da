"""Robust plans, held against the true reach in a simulated market."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.holdout import hold_out
from planner.allocation.evaluation import evaluate
from planner.allocation.reduction import reduce
from planner.analysis.proof import proof_sentence
from planner.exposure.build import build_exposure
from planner.forecast.smoothing import Smoothing
from planner.forecast.traffic import Traffic, fit_traffic
from planner.forecast.validation import validate
from planner.model.errors import InputError
from planner.model.panels import Avails
from planner.model.product import Product
from planner.model.rules import Exclusions, Lock
from planner.model.settings import ExposureSettings
from planner.planning.robust import robust_plan, solve_robust
from planner.solvers.contract import Options
from tests.forecast.markets import market, sample, shares, true_share
from tests.support import problem_of, reach_warnings, tiny_city


def quick(problem, solver="pdg", steps="audience"):
    return robust_plan(problem, solver, Options(), steps, bound=False)


def test_the_market_gets_the_demand_for_less_than_inflating_costs():
    problems = [sample(number) for number in range(8)]
    robust, inflated = ([quick(problem, steps=steps) for problem in problems] for steps in ("audience", "inflate"))
    assert all(plan.complete and not plan.notes for plan in robust)
    delivered = np.mean([true_share(plan) for plan in robust], axis=0)
    assert delivered.mean() == pytest.approx(0.25, rel=0.08)
    assert delivered == pytest.approx([0.25] * 3, rel=0.12)
    assert sum(plan.cost for plan in robust) < 0.95 * sum(plan.cost for plan in inflated)


def test_the_benchmark_measures_on_the_people_left_out():
    got = hold_out(sample(0, 1200, sharing="common"), quick, splits=3)
    assert got.delivered.mean() == pytest.approx(got.expected.mean(), rel=0.12)
    assert got.delivered.mean() < 0.9 * got.sample.mean()


def test_the_samples_figures_come_from_the_evaluator_and_the_bound_says_what_it_is_about():
    problem = sample(0)
    plan = solve_robust(problem, "celf", Options())
    plain = evaluate(problem, plan.keys, plan.owner)
    assert (plan.problem, plan.solver, plan.robust, plan.cost) == (problem, "celf", True, plain.cost)
    assert [replace(each, expected_influence=None, expected_interval=None) for each in plan.products] == [
        *plain.products
    ]
    assert all(each.influence >= each.expected_influence >= each.demand for each in plan.products)
    assert 0 < plan.lower_bound <= plan.cost
    assert proof_sentence(plan).endswith("Proven for the demands on this estimate of expected reach.")
    assert reach_warnings(plan)[0].endswith("This plan allows for that, so quote the expected reach.")


def test_validating_keeps_a_robust_plans_estimates_or_finds_them_again():
    plan = quick(sample(0))
    assert validate(plan, Options(seed=5)) is plan
    bare = replace(plan, products=evaluate(plan.problem, plan.keys, plan.owner).products)
    again = validate(bare, Options())
    assert shares(again, "expected_influence") == pytest.approx(shares(plan, "expected_influence"), rel=0.05)


def test_a_budget_that_buys_the_demand_on_the_sample_only_leaves_it_unsatisfied_and_says_so():
    free = quick(sample(0))
    products = replace(free.problem.products[0], budget=0.85 * free.products[0].cost), *free.problem.products[1:]
    plan = quick(sample(0, products=products))
    tea = plan.products[0]
    assert tea.expected_influence < tea.demand <= tea.influence
    assert [each.satisfied for each in plan.products] == [False, True, True]
    assert plan.rank[0] == 2
    assert not plan.violations
    (note,) = plan.notes
    assert note.startswith("On people outside the sample, expect less than the demand for 'Tea' (")
    assert "Raise the budget" in note


def test_locks_exclusions_and_caps_hold_and_locked_reach_is_not_bought_again():
    products = Product("Tea", "25%", "tea"), Product("Gin", "25%", "gin", max_slots=5)
    locks, exclusions = [Lock("Tea", "b0"), Lock("Tea", "b1")], Exclusions(hours=(8, 9))
    locked, free = (quick(sample(0, products=products, locks=each, exclusions=exclusions)) for each in (locks, ()))
    assert not locked.violations
    assert locked.products[0].satisfied
    assert locked.products[0].slots - 48 < free.products[0].slots
    assert locked.products[1].slots == 5


def test_where_nothing_carries_over_to_other_people_no_more_is_bought():
    plan = quick(problem_of(np.eye(30) / 2, [""] * 30, [Product("All", 5)]))
    assert (plan.slots, plan.satisfied) == (10, 0)
    assert "'All' (0 of 5 people)" in plan.notes[0]


@pytest.mark.parametrize("people", [1, 2, 7])
@pytest.mark.parametrize("solver", ["pdg", "random"])
def test_tiny_samples_and_empty_audiences_give_a_plan(people, solver):
    products = Product("All", "30%"), Product("None", 1, "number=90000..90001"), Product("Idle", 0)
    plan = quick(sample(0, people, products=products), solver)
    assert [(each.slots, each.satisfied) for each in plan.products[1:]] == [(0, False), (0, True)]
    assert 0 <= plan.products[0].expected_influence <= plan.products[0].influence


@pytest.mark.parametrize("kind", ["week", "avails", "passes"])
def test_other_kinds_of_slot_deliver_too(kind):
    problem, settings = sample(0, 2000), ExposureSettings(chances="pass" if kind == "passes" else "slot")
    city = problem.city
    if kind == "avails":
        panel, opens, closes = np.repeat(range(60), 3), np.tile([120, 300, 1320], 60), np.tile([300, 900, 1560], 60)
        avails = Avails("day", panel, opens, closes, closes - opens)
        city = replace(city, panels=replace(city.panels, avails=avails))
    settings = replace(settings, cycle="week", slot_minutes=120) if kind == "week" else settings
    plan = quick(replace(problem, exposure=build_exposure(city, settings)))
    whole = build_exposure(replace(market().city, panels=city.panels), settings)
    truth = evaluate(replace(problem, exposure=whole), plan.keys, plan.owner)
    assert plan.complete
    assert shares(truth, "influence").mean() == pytest.approx(shares(plan, "expected_influence").mean(), rel=0.08)


def test_a_calibration_that_does_not_settle_widens_the_interval(monkeypatch):
    monkeypatch.setattr("planner.planning.robust._MOST_ROUNDS", 1)
    unsettled = quick(sample(0), steps="inflate")
    monkeypatch.setattr("planner.planning.robust._SETTLED", np.inf)
    plans = unsettled, quick(sample(0), steps="inflate")
    wide, narrow = (np.diff(shares(plan, "expected_interval"), axis=0) for plan in plans)
    assert (wide > 1.5 * narrow).all()


def test_progress_rises_and_a_wrong_solver_is_refused_before_any_work():
    done = []
    options = Options(progress=lambda share, _: done.append(share))
    with pytest.raises(InputError, match="does not support disjoint"):
        solve_robust(sample(0), "bca", options)
    assert done == []
    robust_plan(sample(0), "pdg", options, "audience", bound=False)
    assert done == sorted(done)
    assert done[-1] >= 0.5


class TestSmoothing:
    def test_it_is_nearer_to_each_slots_true_traffic_and_fades_as_the_sample_grows(self):
        truth, changes, errors = market().exposure, [], []
        for people in (400, 10_000):
            problem = sample(0, people)
            raw, weights = problem.exposure.own_influence, problem.city.people.weights
            smooth = Smoothing(reduce(problem), Options()).whole().instance.matrix() @ weights
            true = truth.own_influence[truth.rows(problem.exposure.keys)] * weights.sum()
            true /= truth.city.people.weights.sum()
            changes.append(np.abs(smooth - raw).sum() / raw.sum())
            errors.append(np.linalg.norm(smooth - true) / np.linalg.norm(raw - true))
        assert errors[0] < 0.8
        assert errors[1] < 1
        assert changes[1] < changes[0] / 2

    def test_an_audience_is_trusted_as_far_as_it_keeps_to_its_own_places(self):
        problem = sample(0, 2000)
        weights = problem.city.people.weights
        value = Smoothing(reduce(problem), Options()).whole().instance.value / weights[:, None]
        tea, _, north = (value[mask, n].mean() - value[~mask, n].mean() for n, mask in enumerate(problem.audiences))
        assert tea < 0.25
        assert north > 0.7

    def test_a_view_tells_nothing_of_the_people_left_out(self):
        problem, kept = sample(0, priced=False), np.arange(400) >= 100
        smoothing = Smoothing(reduce(problem), Options())
        seen = smoothing.view(kept).instance
        theirs_alone = problem.exposure.matrix @ kept == 0
        assert theirs_alone.any()
        assert not seen.value[~kept].any()
        assert not seen.cost[theirs_alone].any()
        problem.audiences[:, [0, 1]] = ~problem.audiences[:, [0, 1]]
        assert (smoothing.view(kept).instance.value == seen.value).all()

    def test_neighbouring_hours_run_on_past_midnight_and_stop_at_the_panel(self):
        visits = [(0, "00:10"), (1, "23:10"), (2, "23:20"), (3, "02:10"), (4, "12:10")]
        city = tiny_city(
            [(who, 0, 0, f"2025-03-03T{time}") for who, time in visits] + [(5, 900, 0, "2025-03-03T00:10")],
            sites=((0, 0), (900, 0)),
        )
        traffic, weights = Traffic(build_exposure(city, ExposureSettings())), np.ones(6)
        logs = 2 * traffic.evidence(traffic.support(weights), traffic.volume(weights), np.array([0]))[3:7, 0]
        one_hour, three_hours, other_days, whole_panel = np.exp(logs) * 1.5 - 0.5
        assert (one_hour, three_hours, other_days, whole_panel) == pytest.approx((2, 3, 0, 4))

    def test_the_regression_recovers_known_coefficients(self):
        draw = np.random.default_rng(0)
        evidence, naive = draw.normal(0, 0.5, (2, 5000)), draw.uniform(1, 5, 5000)
        found = draw.poisson(naive * np.exp(np.array([-2, 0.5]) @ evidence))
        assert fit_traffic(evidence, naive, found) == pytest.approx([-2, 0.5], abs=0.06)
