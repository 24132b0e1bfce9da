from dataclasses import replace

import numpy as np
import pytest

from planner.exposure.build import build_exposure
from planner.model.errors import InputError
from planner.model.panels import Avails
from planner.model.product import Product
from planner.model.ranking import rank
from planner.model.rules import Exclusions, Lock
from planner.model.settings import ExposureSettings
from tests.support import random_city, random_problem, texts, tiny_city


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Product("Tea", -5), "'Tea' has a negative demand, '-5'"),
        (lambda: Product("Tea", "lots"), "unreadable demand, 'lots'"),
        (lambda: Product("Tea", float("nan")), "unreadable demand"),
        (lambda: Product("Tea", "120%"), "The most is 100%"),
        (lambda: Product("Tea", 1, budget=-1), "negative budget"),
        (lambda: Product("Tea", 1, max_slots=1.5), "whole number"),
        (lambda: Product(" ", 1), "no name"),
        (lambda: random_problem(0, products=[]), "no products"),
        (lambda: random_problem(0, products=[Product("Tea", 1)] * 2), "repeated: Tea"),
        (lambda: random_problem(0, products=[Product("Tea", 1, "gim")]), "Product 'Tea': The interest 'gim'"),
        (lambda: random_problem(0, budget=-1), "total budget is -1"),
        (lambda: random_problem(0, sharing="both"), "disjoint, common"),
        (lambda: random_problem(0, locks=[Lock("Bear", "b1")]), "no product 'Bear'. Did you mean Beer"),
        (lambda: random_problem(0, locks=[Lock("Beer", "x")]), "no face 'x'"),
        (lambda: random_problem(0, locks=[Lock("Beer", "b1", "", "08:00", "08:30")]), "whole slots"),
        (lambda: random_problem(0, locks=[Lock("Beer", "b1", "Mon")]), "week cycle, not this day cycle"),
        (lambda: random_problem(0, locks=[Lock("Beer", "b1"), Lock("News", "b1")]), "both 'Beer' and 'News'"),
        (lambda: random_problem(0, locks=[Lock("Beer", "b1")], budget=1), "locked slots alone"),
        (lambda: random_problem(0, exclusions=Exclusions(formats="kiosk")), "format 'kiosk'"),
        (lambda: Exclusions(hours=[24]), "0 to 23"),
        (lambda: ExposureSettings(radius_m=0), "radius is 0"),
        (lambda: replace(tiny_city([(0, 0, 0, "2025")], [(0, 0)] * 2).panels, ids=texts("aa")), "repeated: a"),
        (lambda: tiny_city([(0, 0, 0, "2025")], probability=[1.5]), "b0 has probability 1.5"),
        (
            lambda: tiny_city([(0, 0, 0, "2025")], avails=Avails("day", [0, 0], [0, 1380], [60, 1470], [1, 1])),
            "overlap",
        ),
    ],
)
def test_bad_input_names_the_cause(build, message):
    with pytest.raises(InputError, match=message):
        build()


def test_a_share_is_of_the_weighted_audience():
    problem = random_problem(0, products=[Product("Tea", "40%", "bar"), Product("Jam", "250")])
    people = problem.city.people
    size = sum(weight for weight, tags in zip(people.weight, people.interests, strict=True) if "bar" in tags)
    assert problem.demands.tolist() == pytest.approx([0.4 * size, 250])


def test_the_common_set_has_a_limit_only_if_every_product_has_one():
    products = [Product("Tea", 1, budget=10, max_slots=2), Product("Jam", 1, budget=5)]
    problem = random_problem(0, products=products, sharing="common")
    assert (problem.owner_budgets.tolist(), problem.owner_caps.tolist()) == ([15], [np.inf])


@pytest.mark.parametrize(
    ("line", "count", "first"),
    [
        (("b1",), 168, ["b1", "Mon", "00:00", "01:00"]),
        (("b1", "Tuesday"), 24, ["b1", "Tue", "00:00", "01:00"]),
        (("b1", "daily", "8:00", "10:00"), 14, ["b1", "Mon", "08:00", "09:00"]),
        (("b1", "Sat", "11:00 PM", "24:00"), 1, ["b1", "Sat", "23:00", "24:00"]),
        (("b1", "Sun", "23:00", "01:00"), 2, ["b1", "Mon", "00:00", "01:00"]),
    ],
)
def test_a_stretch_of_time_is_found_as_slots(line, count, first):
    inventory = build_exposure(random_city(0), ExposureSettings(cycle="week")).inventory
    keys = inventory.find(*line)
    assert (len(keys), inventory.labels(keys).iloc[0].tolist()) == (count, first)


def test_plans_rank_by_products_met_then_demand_covered_then_cost():
    demand = np.array([10.0, 10.0])
    best_first = [([10, 10], 9), ([50, 10], 99), ([10, 5], 999), ([99, 4], 1), ([9.9, 9.9], 0)]
    ranks = [rank(np.array(influence, dtype=float), demand, cost) for influence, cost in best_first]
    assert ranks == sorted(set(ranks), reverse=True)


def test_the_digest_notices_one_changed_value():
    city = random_city(0)
    lat = city.records.lat.copy()
    lat[500] += 1e-7
    assert city.digest == random_city(0).digest
    assert city.digest != replace(city, records=replace(city.records, lat=lat)).digest
    assert city.digest != city.with_population(1e6).digest
