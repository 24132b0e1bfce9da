"""Small cities and problems for the tests, and plain slow versions of the maths to hold the fast ones against."""

import itertools
import os

import numpy as np
import pytest
from scipy.sparse import csr_array

from planner.cli import main
from planner.exposure.build import build_exposure
from planner.kinds.sample_warnings import overstated, sample_warnings
from planner.model.city import City
from planner.model.exposure import Exposure
from planner.model.inventory import Inventory
from planner.model.panels import Panels
from planner.model.people import People
from planner.model.places import METRES_PER_DEGREE
from planner.model.problem import Problem
from planner.model.product import Product
from planner.model.records import Records
from planner.model.settings import ExposureSettings
from planner.solvers.contract import UNSOLD, Instance

needs_posix = pytest.mark.skipif(os.name != "posix", reason="Windows has no pipes as files, modes or free links.")

LAT, LON = 40.75, -73.98


def texts(values):
    return np.array(list(values), dtype=object)


def place(north_m=0.0, east_m=0.0):
    """A position, in metres from a fixed point."""
    return LAT + north_m / METRES_PER_DEGREE, LON + east_m / METRES_PER_DEGREE / np.cos(np.radians(LAT))


def seconds(time):
    return (np.datetime64(time, "ms") - np.datetime64(0, "ms")) / np.timedelta64(1, "s")


def tiny_city(visits, sites=((0, 0),), **panel_fields):
    """`visits` are (person, north_m, east_m, start) or with an end too; `sites` are (north_m, east_m)."""
    person = [visit[0] for visit in visits]
    lat, lon = zip(*(place(*visit[1:3]) for visit in visits), strict=True)
    start, end = [seconds(visit[3]) for visit in visits], [seconds(visit[-1]) for visit in visits]
    fields = {"probability": [0.5] * len(sites), "rate": [2400.0] * len(sites)} | panel_fields
    panels = Panels(texts(f"b{n}" for n in range(len(sites))), *zip(*(place(*s) for s in sites), strict=True), **fields)
    people = People(texts(f"u{n}" for n in range(max(person) + 1)))
    return City("Tiny", "America/New_York", people, Records.ordered(person, lat, lon, start, end), panels)


def random_city(seed, people=60, panels=12, records=900):
    """Pings and stays over nine days, on a square kilometre."""
    draw = np.random.default_rng(seed)
    start = seconds("2025-03-01") + draw.integers(0, 9 * 1440, records) * 60.0
    end = start + draw.choice([0, 0, 0, 600, 3600, 9000], records)
    person = np.concatenate([np.arange(people), draw.integers(0, people, records - people)])
    tags = ("|".join(tag for tag in ("bar", "gym", "park") if draw.random() < 0.6) for _ in range(people))
    attributes = {
        "age": texts(map(str, draw.integers(18, 80, people))),
        "gender": texts(draw.choice(["female", "male"], people).tolist()),
    }
    return City(
        "Random",
        "America/New_York",
        People(texts(f"u{n}" for n in range(people)), draw.integers(1, 5, people), texts(tags), attributes),
        Records.ordered(person, *place(*draw.uniform(0, 1000, (2, records))), start, end),
        Panels(
            texts(f"b{n}" for n in range(panels)),
            *place(*draw.uniform(0, 1000, (2, panels))),
            probability=np.append(1.0, draw.uniform(0.1, 0.8, panels - 1)),
            rate=draw.integers(5, 40, panels) * 100.0,
            details={"format": texts(["shelter", "bulletin"][n % 2] for n in range(panels))},
        ),
        products=(Product("Beer", "30%", "bar"), Product("Shoes", "25%", "gym|park & age=18..59"), Product("News", 20)),
    )


def random_problem(seed, **fields):
    city = random_city(seed)
    return Problem(build_exposure(city, ExposureSettings()), **{"products": city.products} | fields)


def random_instance(seed, slots=7, people=6, products=2, common=False, limits=True):
    """Small enough for brute force. Seeds bring `p = 1`, free slots, budgets, caps and influence given by locks."""
    draw = np.random.default_rng(seed)
    dense = draw.choice([0.2, 0.35, 0.5, 0.8, 1.0], (slots, people)) * (draw.random((slots, people)) < 0.45)
    value = draw.integers(1, 4, (people, 1)) * (draw.random((people, products)) < 0.7)
    cost = draw.uniform(1, 5, slots) * (draw.random(slots) > 0.1)
    given = draw.uniform(0, 1, products) * (draw.random(products) < 0.2)
    demand = given + (1 - np.prod(1 - dense, axis=0)) @ value * draw.uniform(0.15, 0.7, products)
    owners = 1 if common else products

    def sometimes(values):
        return np.where(limits & (draw.random(len(values)) < 0.3), values, np.inf)

    bounds = sometimes(draw.uniform(2, 10, owners)), sometimes(draw.integers(1, 5, owners))
    return instance_of(dense, cost, value, demand, given, *bounds, sometimes(draw.uniform(4, 15, 1))[0], common)


def instance_of(dense, cost, value, demand, given=0, budget=np.inf, max_slots=np.inf, total=np.inf, common=False):
    """An Instance from a dense slot × person matrix."""
    matrix, products = csr_array(np.array(dense, dtype=float)), len(demand)
    limits = (np.full(1 if common else products, limit, dtype=float) for limit in (budget, max_slots))
    arrays = (np.array(each, dtype=float) for each in (cost, value, demand, np.broadcast_to(given, products)))
    sparse = matrix.indptr.astype(np.int64), matrix.indices.astype(np.int32), matrix.data
    return Instance(*sparse, *arrays, *limits, float(total), common)


def problem_of(dense, interests, products, **fields):
    """A Problem from a dense slot × person matrix, each slot a whole panel at a rate of 1."""
    slots, people = np.shape(dense)
    base = tiny_city([(n, 0, 0, "2025-03-03") for n in range(people)], [(0, 0)] * slots, rate=[1.0] * slots)
    city = City("Dense", base.timezone, People(base.people.ids, None, texts(interests)), base.records, base.panels)
    settings, matrix = ExposureSettings(slot_minutes=1440), csr_array(np.array(dense, dtype=float))
    arrays = np.arange(slots) * 1440, matrix.indptr, matrix.indices, np.ones(matrix.nnz)
    exposure = Exposure(city, settings, Inventory.of(city, settings), *arrays)
    vars(exposure)["probability"] = matrix.data  # real panels give everyone the same probability; this matrix need not
    return Problem(exposure, products, **fields)


def with_brief(instance, seed):
    """The instance with an impressions goal beside or in place of some reach goals, barred pairs and packages."""
    draw = np.random.default_rng([seed, 1])
    kinds = [[[False], [True], [False, True]][kind] for kind in draw.integers(0, 3, instance.goals)]
    product = np.repeat(np.arange(instance.goals, dtype=np.int32), [len(kind) for kind in kinds])
    additive, views = np.concatenate(kinds), instance.probability * draw.integers(1, 4, len(instance.probability))
    value = np.ascontiguousarray(instance.value[:, product])
    impressions = (views @ value[instance.person]) * draw.uniform(0.1, 0.6, len(product)) / instance.owners
    return instance._replace(
        value=value,
        demand=np.where(additive, instance.given[product] + impressions, instance.demand[product]),
        given=instance.given[product],
        product=product,
        additive=additive,
        views=views,
        barred=draw.random((instance.slots, instance.owners)) < 0.15,
        size=draw.choice([1.0, 1.0, 1.0, 2.0, 3.0], instance.slots),
        max_slots=instance.max_slots + 1,
    )


def influence_of(instance, owner):
    """Of one plan, or of each row of many."""
    dense, influence = instance.matrix().toarray(), []
    for goal, buyer in enumerate(instance.buyer):
        held = np.asarray(owner) == buyer
        if len(instance.additive) and instance.additive[goal]:
            each = held @ instance._replace(probability=instance.views).matrix().toarray()
        else:
            each = 1 - np.prod(1 - held[..., None] * dense, axis=-2)
        influence.append(instance.given[goal] + each @ instance.value[:, goal])
    return np.stack(influence, axis=-1)


def allowed(instance, owner, slack=0.0):
    """Whether a plan, or each row of many, keeps every limit and buys nothing barred."""
    kept = (owner != UNSOLD) @ instance.cost <= instance.total_budget + slack
    for each in range(instance.owners):
        held = owner == each
        kept &= (held @ instance.cost <= instance.budget[each] + slack) & ~(held & ~instance.open_to(each)).any(axis=-1)
        kept &= held @ instance.sizes <= instance.max_slots[each]
    return kept


def within_limits(instance, owner):
    return bool(allowed(instance, np.asarray(owner), 1e-6))


def every_plan(instance):
    """Each allowed assignment of slots to owners, with its influences."""
    owner = np.array(list(itertools.product(range(UNSOLD, instance.owners), repeat=instance.slots)), dtype=np.int32)
    owner = owner[allowed(instance, owner)]
    return owner, influence_of(instance, owner)


def reach_warnings(plan):
    return list(filter(None, [overstated(plan), *sample_warnings(plan)]))


def tune(monkeypatch, module, name, **figures):
    """Change some figures of a tuning, as this module sees it."""
    monkeypatch.setattr(module, name, getattr(module, name)._replace(**figures))


def command(words):
    """Run `planner`, which must succeed."""
    with pytest.raises(SystemExit) as ended:
        main(list(map(str, words)))
    assert ended.value.code == 0
