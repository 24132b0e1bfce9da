"""Every page and tab, run without a browser on a small city, in the paper's model."""

import json
from dataclasses import replace

import numpy as np
import pytest

from planner.analysis.breakdown import panels_by_spend
from planner.inputs.tables.source import Upload
from planner.model.product import Product
from planner.outputs.csv_files import plan_csv
from planner.ui.plan.views import VIEWS
from tests.support import random_city
from tests.ui.app import App


@pytest.fixture
def app():
    return App(random_city(1, people=200, records=3000))


@pytest.mark.parametrize(
    "choices",
    [
        {},
        {"sharing": "common", "robust": True, "population": 1e6},
        {"budget": 0.0},
        {"products": [Product(f"P{n}", "4%") for n in range(30)] + [Product("Nobody", 0, "age=1..2")]},
    ],
    ids=["plain", "common and robust", "nothing bought", "many products"],
)
def test_every_view_of_the_plan_draws(app, choices):
    choices = dict(choices)
    app.work.set_products(choices.pop("products", app.work.setup.products))
    app.work.change(**choices)
    app.work.panel = "b2"
    for view in VIEWS:
        page = app.open("plan", plan_view=view)
        assert [tab.label for tab in page.tabs if tab.children] == [view]
    assert len(page.metric) == 5


def test_changing_a_view_never_solves_again(app):
    app.open("plan")
    job = app.work.job
    app.test.slider(key="map-hours").set_value((6, 12))
    app.test.selectbox(key="map-density").set_value("Beer")
    app.run()
    assert app.work.job is job


def test_a_bad_setting_is_explained_and_the_plan_stays(app):
    cost = app.open("plan").metric[0].value
    app.test.number_input(key="slot_minutes").set_value(50)
    assert app.run().metric[0].value == cost
    assert app.says("error", "does not divide")
    assert app.says("warning", "out of date")


def test_excluding_a_panel_drops_it_and_shows_the_change(app):
    app.open("plan")
    app.work.panel = f"b{panels_by_spend(app.work.shown.analysis.plan)[0]}"
    app.run()
    assert app.says("markdown", "bought, for")
    assert app.press("Exclude").metric[0].delta.startswith("+")
    assert app.says("markdown", "Not in this plan")


def test_a_floor_can_be_proved_under_any_solvers_plan(app):
    app.open("plan")
    app.press("Check how much cheaper a plan could be")
    assert app.says("markdown", "of the cheapest possible plan (at least")


def test_an_audience_is_picked_from_lists(app):
    app.open("products")
    app.press("Add a product")
    app.test.selectbox(key="narrow").set_value("age")
    app.run().number_input(key="clause-3-0-age-to").set_value(30.0)
    app.run().selectbox(key="narrow").set_value("")
    app.run().multiselect(key="clause-3-1-").set_value(["gym", "bar"])
    app.run()
    assert app.work.setup.products[3].audience == "age=18..30 & gym|bar"


def test_faulty_products_are_named_by_row(app):
    app.work.edit(1, name="Beer")
    app.work.edit(2, audience="opera")
    app.open("products")
    assert app.says("error", "Row 2: This name is repeated")
    assert app.says("error", "Row 3: The interest 'opera' is unknown")


def test_any_compared_solvers_plan_can_become_the_current_one(app):
    app.open("compare").multiselect(key="solvers-disjoint").set_value(["topk", "celf"])
    app.run()
    assert app.press("Compare").dataframe[0].value["plan"].tolist() == ["celf", "topk"]
    next(box for box in app.test.selectbox if box.label == "Take the plan of").set_value("topk")
    app.press("Make it the current plan")
    app.work.collect()
    assert (app.work.setup.solver, app.work.shown.analysis.plan.solver) == ("topk", "topk")


def test_two_saved_plans_side_by_side(app):
    app.open("plan")
    app.press("Save this plan")
    app.work.edit(0, demand="50%")
    app.run()
    measures, _ = (each.value for each in app.open("compare", compare_view="Saved plans").dataframe)
    assert measures.set_index("measure").loc["Cost", "change"].startswith("+")


def test_a_proposal_is_scored_against_the_cheapest_plan_of_its_reach(app):
    page = app.open("compare", compare_view="Score a proposal")
    page.file_uploader(key="upload-proposal-0").set_value(("offer.csv", b"billboard_id\nb1\nb2\n", "text/csv"))
    app.run()
    assert app.says("success", "a saving of")
    assert "Take the cheaper plan" in [button.label for button in app.test.button]


def test_a_plan_files_spots_count_in_a_campaign_only(app):
    offer = Upload("offer.csv", b"billboard_id,spots\nb1,3\n")
    assert len(app.work.locks_in(offer)[0]) == 1
    app.work.set_campaign(True)
    assert len(app.work.locks_in(offer)[0]) == 3


def test_no_other_plan_is_offered_for_a_proposal_that_cannot_be_beaten(app):
    app.work.change(solver="best")
    app.open("plan")
    page = app.open("compare", compare_view="Score a proposal")
    offer = plan_csv(app.work.shown.analysis)
    page.file_uploader(key="upload-proposal-0").set_value(("offer.csv", offer, "text/csv"))
    app.run()
    assert app.says("success", "No cheaper plan")
    assert "Take the cheaper plan" not in [button.label for button in app.test.button]


def test_a_sweep_draws_its_five_charts(app):
    app.open("experiments").multiselect(key="swept-solvers").set_value(["pdg", "topk"])
    app.run()
    assert len(app.press("Run the sweep").get("plotly_chart")) == 5


def test_the_city_page_draws(app):
    assert [each.value for each in app.open("city").metric][::2] == ["200", "3,000"]


def test_the_density_of_a_product_for_one_market_counts_only_its_residents():
    city = random_city(1, people=200, records=3000)
    lives_in = np.where(np.arange(len(city.people)) % 2, "North", "South").astype(object)
    app = App(replace(city, people=replace(city.people, attributes={"market": lives_in})))
    brief = [Product("All", "2%"), Product("By market", "2%", market="North"), Product("By rule", "2%", "market=North")]
    app.work.set_products(brief)
    cells = {}
    for product in brief:
        [drawn] = app.open("plan", map_density=product.name).get("deck_gl_json_chart")
        layers = json.loads(drawn.proto.json)["layers"]
        cells[product.name] = next(each["data"] for each in layers if each["id"].startswith("density"))
    assert cells["All"] != cells["By market"] == cells["By rule"] != []
