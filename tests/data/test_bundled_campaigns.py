"""The bundled cities' terms, places and campaign products make a plan that a planner would believe."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import planner
from data.simulate.cities import CITIES
from planner.model.placement import visitors

DATA = Path(__file__).resolve().parents[2] / "data"
PAPER_COLUMNS = ["billboard_id", "name", "format", "lat", "lon", "size", "probability", "rate", "facing"]


@pytest.fixture(scope="module", params=list(CITIES))
def slug(request):
    return request.param


@pytest.fixture(scope="module")
def city(slug):
    return planner.load_city(slug)


def test_every_other_column_is_a_term_and_all_is_on_sale(slug, city):
    terms, headers = city.panels.terms, pd.read_csv(DATA / slug / "billboards.csv").columns
    assert sorted(headers) == sorted([*PAPER_COLUMNS, *terms.columns])
    assert terms.available.all()
    assert np.isinf([terms.available_from, terms.available_to]).all()
    assert set(terms.period_days) == {28}
    assert np.array_equal(terms.production > 0, terms.loop_spots == 1), "a face is either printed or digital"


def test_campaign_products_are_the_papers_with_other_demands(city):
    products = city.campaign_products
    assert [(each.name, each.audience) for each in products] == [(each.name, each.audience) for each in city.products]
    assert all(each.budget is None for each in products)
    assert sum("TRP" in each.demand for each in products) == 1
    assert sum(bool(each.near) for each in products) == sum(bool(each.avoid) for each in products) == 1


def test_rivals_have_hundreds_of_visitors(city):
    assert {place.set for place in city.places} == {"stores", "rivals", "schools"}
    assert 200 < visitors(city, city.places, "rivals:100").sum() < 1_000


def test_the_ready_campaign_is_plausible(slug, city):
    plan = planner.solve(planner.build_problem(city, weeks=4), "celf", robust=True)
    assert plan.complete
    assert planner.plan_summary(plan)["warnings"] == []
    impressions = sum(each.expected_impressions for each in plan.products)
    assert 100_000 < plan.cost < 400_000
    assert 2 < 1000 * plan.cost / impressions < 15
    assert 2 < impressions / sum(each.expected_influence for each in plan.products) < 6

    bought = planner.plan_table(plan)[["billboard_id"]].merge(pd.read_csv(DATA / slug / "billboards.csv"))
    hours = bought["sold_as"] == "slots"
    assert 36 <= bought["billboard_id"].nunique() <= 150
    assert min(bought["format"].nunique(), bought["vendor"].nunique()) >= 4
    assert bought["package"].nunique() >= 1
    assert 0 < hours.sum() < 100
    assert (bought["loop_spots"].notna() & ~hours).sum() > 10
    assert (bought["production"] > 0).sum() > 10
