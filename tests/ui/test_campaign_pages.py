"""The pages of a campaign, run without a browser on a small city."""

from dataclasses import replace

import pytest

from planner.model.product import Product
from planner.model.rules import Lock
from planner.ui.plan.views import VIEWS
from tests.campaigns import BRIEF, MONDAY, PLACES, rate_card_city, street
from tests.ui.app import App


def campaign_app(city=None, **choices):
    app = App(city or rate_card_city(2), campaign=True)
    app.work.change(exposure=replace(app.work.setup.exposure, start=MONDAY, weeks=1), **choices)
    return app


def test_the_app_opens_on_a_robust_four_week_campaign_and_the_papers_model_is_one_switch_away():
    app = App(street(), campaign=True)
    app.work.set_products([Product("A", 1)])
    labels = [each.label for each in app.open("plan").metric]
    assert labels == ["Cost", "Expected reach", "Frequency", "TRP", "CPM", "Demands met"]
    campaign = app.work.setup
    assert (campaign.exposure.weeks, campaign.exposure.flight.start.weekday(), campaign.robust) == (4, 0, True)
    app.test.button_group(key="campaign").set_value(False)
    app.run()
    assert (app.work.setup.exposure.flight, app.work.setup.exposure.chances) == (None, "slot")
    app.work.set_campaign(True)
    assert app.work.setup == campaign


@pytest.mark.parametrize("budget", [None, 0.0, 9000.0])
def test_every_view_of_a_campaign_draws(budget):
    app = campaign_app(places=tuple(PLACES))
    app.work.change(exposure=replace(app.work.setup.exposure, weeks=2))
    app.work.set_products(BRIEF)
    app.work.set_budget(budget)
    for view in VIEWS:
        assert [tab.label for tab in app.open("plan", plan_view=view).tabs if tab.children] == [view]
    assert app.work.shown.stage == "final"
    assert app.work.setup.aim == ("cheapest" if budget is None else "balanced")


def test_a_budget_is_shared_out_with_no_alarm_and_the_other_aim_is_offered():
    app = campaign_app()
    app.open("plan").number_input(key="budget").set_value(4000.0)
    assert app.run().metric[-1].label == "Share of demands"
    assert not app.says("error", "ran out")
    app.test.selectbox(key="aim").set_value("cheapest")
    assert app.run().metric[-1].label == "Demands met"
    assert app.says("error", "falls short")


def test_an_impossible_demand_offers_one_that_is_met_whatever_the_solver():
    app = campaign_app(street(days=7, rate=[1000.0, 1100.0, 900_000.0]), robust=False)
    app.work.set_products([Product("A", 30)])
    assert app.open("plan").metric[0].value == r"\$2\,100"
    app.press(next(button.label for button in app.test.button if button.label.startswith("Ask")))
    assert app.test.metric[-1].value == "1 of 1"


def test_a_panel_shows_its_terms_and_its_package_is_locked_and_unlocked_as_one():
    app = campaign_app(street(days=7, package=["Pair", "Pair", ""], vendor=["X", "X", "Y"]), robust=False)
    app.work.set_products([Product("A", 0.5)])
    app.work.panel = "b0"
    app.open("plan")
    assert app.says("markdown", "Sold whole by X")
    assert app.press("Lock").metric[0].value == r"\$2\,000"
    assert app.work.setup.locks == (Lock("A", "b0"),)
    app.work.panel = "b1"
    app.run()
    assert app.press("Unlock").metric[0].value == r"\$1\,000"
    app.test.multiselect(key="excluded-vendors").set_value(["Y"])
    assert app.run().metric[0].value == r"\$2\,000"


def test_a_point_is_added_and_a_product_keeps_near_it_and_is_for_its_visitors():
    app = campaign_app()
    page = app.open("products")
    page.text_input(key="point-position").set_value("nowhere")
    next(button for button in page.button if button.label == "Add the place").click().run()
    assert app.says("error", "is not a position")
    app.test.text_input(key="point-position").set_value(f"{PLACES[0].lat}, {PLACES[0].lon}")
    app.press("Add the place").multiselect(key="near-0").set_value(["stores"])
    app.run().number_input(key="near-0-metres").set_value(450)
    app.run().selectbox(key="narrow").set_value("visits")
    app.run()
    first = app.work.setup.products[0]
    assert (first.near, first.audience) == ("stores:450", "bar & visits=stores:100")
    app.press("Remove my 1")
    assert app.says("error", "no set of places called 'stores'")
    assert app.work.can_undo


def test_experiments_use_the_papers_model():
    app = campaign_app()
    app.open("experiments").multiselect(key="swept-solvers").set_value(["pdg"])
    assert "Its demand" not in [each.label for each in app.run().text_input]
    app.press("Run the sweep")
    assert max(point.slots for point in app.work.jobs["sweep"][1].results) > 3 * len(app.work.city.panels)


def test_panels_with_no_prices_show_the_assumed_ones():
    city = street(days=7)
    app = campaign_app(replace(city, panels=replace(city.panels, rate=None)))
    assert app.open("city").dataframe[0].value.to_numpy().tolist() == [["Any other", 1000, "One face for four weeks"]]
