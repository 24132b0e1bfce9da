"""The trade's measures, against hand-worked cases, a published example and a simulation."""

from dataclasses import asdict, fields, replace
from pathlib import Path

import numpy as np
import pytest

from planner.allocation.evaluation import evaluate
from planner.analysis.measures import GLOSSARY, Measures, product_measures, total_measures
from planner.exposure.build import build_exposure
from planner.model.people import People
from planner.model.problem import Problem
from planner.model.product import Product
from planner.model.settings import ExposureSettings
from planner.planning.on_sample import solve
from planner.solvers.contract import Options
from tests.support import random_city, texts, tiny_city

SITES = ((0, 0), (5000, 0))


def plan_of(passes, weights, interests, products, owner, chances="pass", sharing="disjoint", **panels):
    """`passes[u]` is how many days person `u` passes each of two panels. Panel `b` goes whole to `owner[b]`."""
    visits = [(who, 90_000, 0, "2025-03-01") for who in range(len(passes))]
    for who, counts in enumerate(passes):
        for site, count in zip(SITES, counts, strict=True):
            visits += [(who, *site, f"2025-03-0{day + 1}T08:00") for day in range(count)]
    city = tiny_city(visits, SITES, **{"probability": [0.5, 0.2], "rate": [30.0, 12.0]} | panels)
    city = replace(city, people=People(city.people.ids, weights, texts(interests)))
    problem = Problem(build_exposure(city, ExposureSettings(slot_minutes=1440, chances=chances)), products, sharing)
    return evaluate(problem, np.arange(len(owner)) * 1440, np.array(owner, dtype=np.int32))


def worked(**changes):
    """Four people who stand for 100. Tea's audience is the first, second and fourth (80); gin's is the middle two."""
    case = {
        "passes": [(3, 0), (2, 1), (1, 2), (0, 0)],
        "weights": [10, 30, 20, 40],
        "interests": ["tea", "tea|gin", "gin", "tea"],
        "products": (Product("Tea", 1, "tea"), Product("Gin", 1, "gin")),
        "owner": [0, 1],
    }
    return plan_of(**case | changes)


def test_a_hand_worked_product():
    """Tea has the panel of p = 0.5 at 30. Its people pass 3, 2 and 0 times, and an outsider of weight 20 once."""
    assert asdict(product_measures(worked())[0]) == pytest.approx(
        {
            "impressions": 45,  # 10 × 1.5 + 30 × 1
            "reach": 31.25,  # 10 × 7/8 + 30 × 3/4
            "reach_percent": 39.0625,
            "frequency": 1.44,
            "reach_3_plus": 1.25,  # 10 × 1/8
            "trp": 56.25,
            "cpm": 30_000 / 45,
            "cpp": 30 / 56.25,
            "audience_index": 100 * (45 / 55) / 0.8,
        }
    )


def test_the_total_counts_each_person_once_and_only_ads_meant_for_them():
    total = total_measures(worked())
    assert total.impressions == pytest.approx(45 + 30 * 0.2 + 20 * 0.4)
    assert total.reach == pytest.approx(10 * 0.875 + 30 * (1 - 0.25 * 0.8) + 20 * 0.36)
    assert total.reach_3_plus == pytest.approx(1.25 + 30 * 0.25 * 0.2)
    assert (total.trp, total.cpm) == pytest.approx((59, 42_000 / 59))
    assert total.audience_index == pytest.approx(100 * 59 / (55 * 0.8 + 14 * 0.5))


def test_a_shared_set_serves_every_product_and_is_paid_for_once():
    plan = worked(owner=[0, 0], sharing="common")
    tea, gin = product_measures(plan)
    assert (tea.impressions, gin.impressions) == pytest.approx((51, 54))
    assert gin.reach_3_plus == pytest.approx(30 * 0.25 * 0.2 + 20 * 0.5 * 0.04)
    assert gin.cpm == pytest.approx(21_000 / 54)
    total = total_measures(plan)
    assert (total.impressions, total.cpm, total.audience_index) == pytest.approx((69, 42_000 / 69, 100))


def test_by_default_a_slot_is_one_chance_however_often_it_is_passed():
    tea = product_measures(worked(chances="slot"))[0]
    assert (tea.impressions, tea.reach, tea.frequency, tea.reach_3_plus) == pytest.approx((20, 20, 1, 0))


def test_a_share_of_a_loop_scales_impressions():
    assert product_measures(worked(loop_share=[0.25, 1.0]))[0].impressions == pytest.approx(45 / 4)


def test_geopaths_published_example():
    """8,191,034 people, of whom 2,879,425 get 7,043,622 impressions: some two each, and the rest three."""
    thrice = 7_043_622 - 2 * 2_879_425
    weights = [2_879_425 - thrice, thrice, 8_191_034 - 2_879_425]
    plan = plan_of([(2, 0), (3, 0), (0, 1)], weights, [""] * 3, (Product("All", 1),), [0], probability=[1.0, 1.0])
    for got in (product_measures(plan)[0], total_measures(plan)):
        assert (round(got.trp, 2), round(got.reach_percent, 2), round(got.frequency, 3)) == (85.99, 35.15, 2.446)
        assert (got.impressions, got.reach_3_plus, got.audience_index) == pytest.approx((7_043_622, thrice, 100))


def test_a_ratio_with_nothing_to_divide_by_is_none():
    unbought = product_measures(worked(owner=[0]))[1]
    assert unbought == Measures(0, 0, 0, None, 0, 0, None, None, None)
    weightless = product_measures(worked(weights=[10, 0, 0, 40]))[1]
    assert weightless == Measures(0, 0, None, None, 0, None, None, None, None)


def test_a_market_population_scales_counts_and_leaves_shares():
    city = random_city(0)
    plan = solve(Problem(build_exposure(city, ExposureSettings()), city.products), "pdg", Options())
    market = build_exposure(city.with_population(1000 * city.people.weights.sum()), ExposureSettings())
    small, big = map(total_measures, (plan, evaluate(Problem(market, city.products), plan.keys, plan.owner)))
    assert (big.impressions, big.reach, big.cpm) == pytest.approx(
        (small.impressions * 1000, small.reach * 1000, small.cpm / 1000)
    )
    assert (big.trp, big.frequency, big.cpp) == pytest.approx((small.trp, small.frequency, small.cpp))


@pytest.mark.parametrize("sharing", ["disjoint", "common"])
def test_measures_equal_the_means_of_simulated_campaigns(sharing):
    city, draw, runs = random_city(3, people=30, records=4000), np.random.default_rng(0), 4000
    exposure = build_exposure(city, ExposureSettings(slot_minutes=480, chances="pass"))
    problem = Problem(exposure, city.products, sharing)
    plan = evaluate(problem, exposure.keys, draw.integers(0, len(problem.owners), len(exposure.keys), dtype=np.int32))
    assert exposure.chances.max() > 2

    views = np.zeros((len(problem.owners), len(city.people), runs))
    for key, owner in zip(plan.keys, plan.owner, strict=True):
        row = np.searchsorted(exposure.keys, key)
        for entry in range(*exposure.offsets[row : row + 2]):
            seen = draw.binomial(exposure.chances[entry], city.panels.probability[key // 1440], runs)
            views[owner, exposure.person[entry]] += seen
    meant = [views[problem.owner_of(number)] * mask[:, None] for number, mask in enumerate(problem.audiences)]
    together = np.max(meant, axis=0) if sharing == "common" else np.sum(meant, axis=0)

    for got, seen in zip([*product_measures(plan), total_measures(plan)], [*meant, together], strict=True):
        for figure, counted in ((got.impressions, seen), (got.reach, seen >= 1), (got.reach_3_plus, seen >= 3)):
            campaigns = city.people.weights @ counted
            assert figure > 0
            assert figure == pytest.approx(campaigns.mean(), abs=4 * campaigns.std() / runs**0.5 + 0.01)


def test_every_measure_is_in_the_glossary_and_the_manual():
    assert list(GLOSSARY) == [field.name for field in fields(Measures)]
    manual = (Path(__file__).parents[2] / "docs/reference/measures.md").read_text(encoding="utf-8")
    assert [label for label, _ in GLOSSARY.values() if f"| {label} |" not in manual] == []
