"""Expected reach, held against the true reach in a simulated market."""

from dataclasses import replace
from functools import partial
from itertools import count
from types import SimpleNamespace

import numpy as np
import pytest

from planner.allocation.evaluation import evaluate
from planner.forecast import folds
from planner.forecast.folds import Trial
from planner.forecast.validation import calibration, validate
from planner.model.people import People
from planner.model.product import Product
from planner.model.rules import Exclusions, Lock
from planner.planning.on_sample import solve
from planner.solvers.contract import Options
from tests.forecast.markets import sample, shares, true_share
from tests.support import problem_of, reach_warnings


def validated(problem, solver="pdg", **options):
    return validate(solve(problem, solver, Options(**options)), Options(**options))


def ratio_to_truth(plans, field):
    return np.mean([shares(plan, field) for plan in plans]) / np.mean([true_share(plan) for plan in plans])


def coverage(plans):
    intervals = ((*shares(plan, "expected_interval"), true_share(plan)) for plan in plans)
    return np.mean([(low <= truth) & (truth <= high) for low, high, truth in intervals])


@pytest.mark.parametrize(
    ("solver", "fields"),
    [
        ("pdg", {}),
        ("topk", {}),
        ("celf", {"sharing": "common"}),
        ("pdg", {"budget": 2000}),
        ("pdg", {"priced": False}),
        ("pdg", {"products": (Product("Tea", "60%", "tea", max_slots=8), Product("Gin", "60%", "gin", budget=900))}),
    ],
    ids=["greedy", "top-k", "common", "budget", "modelled prices", "limits"],
)
def test_expected_reach_is_near_the_truth_where_the_sample_is_far_from_it(solver, fields):
    plans = [validated(sample(number, **fields), solver) for number in range(8)]
    assert ratio_to_truth(plans, "influence") > 1.25
    assert ratio_to_truth(plans, "expected_influence") == pytest.approx(1, abs=0.1)
    assert coverage(plans) >= 0.75, "of 24 ranges, which miss seven times in under one run of a thousand"


def test_a_bigger_sample_overstates_less_and_has_a_narrower_interval():
    small, big = (validated(sample(0, people)) for people in (400, 10_000))
    assert shares(big, "expected_influence") == pytest.approx(true_share(big), rel=0.05)
    assert (shares(big, "expected_influence") > shares(small, "expected_influence")).all()
    widths = [np.diff(shares(plan, "expected_interval"), axis=0) for plan in (small, big)]
    assert (widths[1] < widths[0] / 3).all()


def test_a_plan_from_outside_keeps_its_figure_and_its_interval_holds_the_truth_95_times_in_100():
    made = solve(sample(49), "pdg", Options())
    plans = [validate(evaluate(sample(number), made.keys, made.owner), Options()) for number in range(40)]
    assert all(result.expected_influence == result.influence for plan in plans for result in plan.products)
    assert 0.9 <= coverage(plans) < 1
    assert reach_warnings(plans[0]) == [
        "The expected reach assumes that this plan was not made from these same people. If it was, expect less."
    ]


def test_locked_slots_count_in_full():
    locks = [Lock("Tea", f"b{panel}") for panel in range(3)]
    products = Product("Tea", "1%", "tea"), Product("Gin", "25%", "gin")
    tea, gin = validated(sample(0, products=products, locks=locks)).products
    assert tea.expected_influence == pytest.approx(tea.influence)
    assert tea.expected_interval[0] < tea.influence < tea.expected_interval[1]
    assert gin.expected_influence < 0.8 * gin.influence


def test_slots_that_no_two_people_share_are_expected_to_reach_nobody():
    result = validated(problem_of(np.eye(30) / 2, [""] * 30, [Product("All", 5)])).products[0]
    assert (result.influence, result.expected_influence, result.expected_interval[0]) == (5, 0, 0)
    assert 0 < result.expected_interval[1] < 5


def test_a_slot_that_everyone_passes_overstates_nothing():
    result = validated(problem_of(np.full((1, 30), 0.5), [""] * 30, [Product("All", 5)])).products[0]
    assert result.expected_influence == pytest.approx(15)


@pytest.mark.parametrize("people", [1, 2, 3, 7])
@pytest.mark.parametrize("sharing", ["disjoint", "common"])
def test_tiny_samples_and_empty_audiences_get_figures_in_order(people, sharing):
    products = Product("All", "30%"), Product("One", "30%", "number=0..0"), Product("None", 1, "number=90000..90001")
    plan = validated(sample(0, people, products=products, sharing=sharing))
    for result in plan.products:
        low, high = result.expected_interval
        assert 0 <= low <= result.expected_influence <= min(high, result.influence)
        assert high <= result.audience_size


def test_a_plan_with_nothing_on_sale_is_expected_to_reach_nobody():
    plan = validated(sample(0, exclusions=Exclusions(hours=range(24))))
    assert [result.expected_influence for result in plan.products] == [0, 0, 0]


def test_only_the_estimates_change_and_a_seed_fixes_them():
    plan = solve(sample(0), "pdg", Options())
    first, again, other = (validate(plan, Options(seed=seed)) for seed in (1, 1, 2))
    assert first.products == again.products != other.products
    assert [replace(each, expected_influence=None, expected_interval=None) for each in first.products] == [
        *plan.products
    ]


def test_progress_rises_and_may_cancel():
    plan, done = solve(sample(0), "pdg", Options()), []
    validate(plan, Options(progress=lambda share, _: done.append(share)))
    assert done == sorted(done)
    assert done[-1] > 0.9

    def cancel(share, _):
        if share > 0.5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        validate(plan, Options(progress=cancel))


def test_products_share_a_calibration_unless_they_differ_by_more_than_noise():
    problem, predicted = sample(0), np.full(3, 100.0)
    noisy = calibration(problem, Trial(predicted, np.array([90.0, 100.0, 110.0]), np.full(3, 200.0)))
    distinct = calibration(problem, Trial(predicted, np.array([50.0, 100.0, 150.0]), np.full(3, 10.0)))
    assert noisy == pytest.approx([1, 1, 1], abs=0.02)
    assert distinct == pytest.approx([0.5, 1, 1.5], abs=0.02)
    all_but_one = Trial(np.array([100.0, 1e-16, 0.0]), np.array([80.0, 0.0, 0.0]), np.full(3, 10.0))
    assert calibration(problem, all_but_one) == pytest.approx([0.8] * 3)


class TestWarnings:
    def expecting(self, problem, held):
        """A plan with every product at 40% of its audience, and expected to keep these shares of that."""
        plan = solve(problem, "pdg", Options())
        results = (
            replace(each, influence=0.4 * each.audience_size, expected_influence=0.4 * share * each.audience_size)
            for each, share in zip(plan.products, held, strict=True)
        )
        return replace(plan, products=tuple(results))

    def test_there_are_none_where_the_figures_agree_or_were_not_checked(self):
        assert reach_warnings(self.expecting(sample(0), [1, 0.95, 0.91])) == []
        assert reach_warnings(solve(sample(0), "pdg", Options())) == []

    def test_one_product_is_named_with_its_figures(self):
        (warning,) = reach_warnings(self.expecting(sample(0), [1, 0.5, 1]))
        assert "'Gin' reaches 40% of its sampled audience, but expect 20% of the market's" in warning

    def test_a_hundred_products_give_a_few_sentences(self):
        products = [Product(f"P{{{n}}}", 1, f"number=0..{n}") for n in range(100)]
        apart, few, _ = reach_warnings(self.expecting(sample(0, products=products), [0.1] + [0.7] * 99))
        assert "every product: expect 31% less for the average product. At worst, 'P{0}' reaches 40%" in apart
        assert "under 50 sampled people: 'P{0}' (1), 'P{1}' (2), 'P{2}' (3), 'P{3}' (4) and 45 more." in few

    def test_an_empty_audience_and_uneven_weights_are_named(self):
        problem = sample(0, products=(Product("All", 1), Product("None", 0, "number=90000..90001")))
        people = problem.city.people
        city = replace(problem.city, people=People(people.ids, [400] + [1] * 399, None, people.attributes))
        problem = replace(problem, exposure=replace(problem.exposure, city=city))
        empty, uneven = reach_warnings(solve(problem, "pdg", Options()))
        assert "nobody in the sample is in the audience: 'None'." in empty
        assert "'All' (400 people, worth 4)" in uneven


def test_folds_that_a_time_limit_leaves_out_widen_the_range_and_do_not_lower_the_reach(monkeypatch):
    plans = [solve(sample(number, 1200), "pdg", Options()) for number in range(8)]
    whole = [validate(plan, Options()) for plan in plans]
    monkeypatch.setattr(folds, "time", SimpleNamespace(monotonic=partial(next, count(1e12, 1e6))))
    monkeypatch.setattr(Options, "until", lambda options, deadline: options)
    cut = [validate(plan, Options(time_limit_s=1e4)) for plan in plans]
    assert ratio_to_truth(cut, "expected_influence") == pytest.approx(1, abs=0.15)
    widths = [np.mean([np.ptp(shares(plan, "expected_interval"), axis=0) for plan in each]) for each in (whole, cut)]
    assert widths[1] > 1.2 * widths[0]
    assert "checked on only 5% of the sample" in cut[0].notes[-1]
    assert whole[0].notes == plans[0].notes
