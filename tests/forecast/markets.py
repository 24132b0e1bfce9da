"""A simulated market that is big enough to stand for the truth, and small samples of it."""

from dataclasses import replace
from functools import cache

import numpy as np

from benchmarks.holdout import part_of
from planner.exposure.build import build_exposure
from planner.model.city import City
from planner.model.panels import Panels
from planner.model.people import People
from planner.model.problem import Problem
from planner.model.product import Product
from planner.model.records import Records
from planner.model.settings import ExposureSettings
from tests.support import place, seconds, texts

PEOPLE, PANELS = 20_000, 60
PRODUCTS = (Product("Tea", "25%", "tea"), Product("Gin", "25%", "gin"), Product("Local", "25%", "north"))


@cache
def market(priced=True):
    """Each panel has its own traffic and rush hour. Tastes have nothing to do with places, but `north` has."""
    draw = np.random.default_rng(0)
    north = draw.random(PEOPLE) < 0.3
    person = np.repeat(np.arange(PEOPLE), 1 + draw.poisson(draw.gamma(4, 2, PEOPLE)))
    busy = draw.lognormal(0, 0.5, PANELS // 2)
    panel = draw.choice(PANELS // 2, len(person), p=busy / busy.sum())
    panel += PANELS // 2 * (north[person] ^ (draw.random(len(person)) < 0.1))
    hour = draw.normal(draw.uniform(0, 24, PANELS)[panel], 3) % 24
    holds = np.column_stack([draw.random((PEOPLE, 2)) < [0.5, 0.3], north])
    tags = texts("|".join(np.array(["tea", "gin", "north"])[row]) for row in holds)
    numbers = {"number": texts(map(str, range(PEOPLE)))}
    people = People(texts(f"u{n}" for n in range(PEOPLE)), draw.integers(1, 4, PEOPLE), tags, numbers)
    lat, lon = place(500.0 * np.arange(PANELS), np.zeros(PANELS))
    rate = draw.uniform(1500, 3000, PANELS) if priced else None
    panels = Panels(texts(f"b{n}" for n in range(PANELS)), lat, lon, np.full(PANELS, 0.4), rate)
    records = Records.ordered(person, lat[panel], lon[panel], seconds("2025-03-03") + hour * 3600)
    city = City("Market", "America/New_York", people, records, panels)
    return Problem(build_exposure(city, ExposureSettings()), PRODUCTS)


def sample(number, people=400, priced=True, **fields):
    """The problem as the `number`th run of this many people shows it."""
    city = part_of(market(priced).city, np.arange(PEOPLE) // people == number)
    return Problem(build_exposure(city, ExposureSettings()), **{"products": PRODUCTS} | fields)


def true_share(plan):
    """Each product's reach in the whole market, as a share of its audience."""
    whole = replace(plan, problem=replace(plan.problem, exposure=market().exposure))
    problem, weights = whole.problem, market().city.people.weights
    reach = [problem.exposure.reach(whole.rows_by_owner[problem.owner_of(n)]) for n in range(len(plan.products))]
    return (reach * problem.audiences) @ weights / problem.audience_sizes


def shares(plan, field):
    return np.array([getattr(result, field) for result in plan.products]).T / plan.problem.audience_sizes
