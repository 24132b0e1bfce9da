"""Grids in the app: the example, a visitor's own, and their panels on a city's people."""

import re
from dataclasses import replace

import pytest

from planner.inputs.city import Loaded
from planner.inputs.tables.source import Upload
from planner.model.places import Place
from planner.storage.city_folder import load_city
from planner.storage.project_store import Caps, ProjectStore
from planner.ui.plan.views import VIEWS, views_of
from planner.ui.state.cached_city import CachedCity
from planner.ui.state.visit import Server, Visit
from planner.ui.state.workspace import OWN_FILES
from tests.exposure.test_head_count import feed
from tests.grid.grids import CITIES, grid_file, market_grid
from tests.support import place, random_city
from tests.ui.app import App

SITES = [(100, 100), (300, 600), (700, 200), (800, 800)]
GRID = {"Weekly Impressions": [9000, 20_000, 14_000, None], "A18-34 Weekly Impressions": [3000, 9000, 2000, None]}


def give_billboards(workspace, folder, **columns):
    upload = Upload("grid.csv", grid_file(folder, SITES, **columns).read_bytes())
    workspace.give(workspace.uploads.with_files("billboards", (upload,)))


def texts(test):
    kinds = ("markdown", "caption", "info", "warning", "error")
    return " ".join(each.value for kind in kinds for each in getattr(test, kind)).replace("\\", "")


def test_every_page_draws_the_example_and_none_speaks_of_a_sample():
    app = App(load_city("example-grid").city, campaign=True)
    views = [("plan", {"plan_view": view}) for view in VIEWS]
    for page, state in (("city", {}), ("products", {}), *views, ("compare", {}), ("experiments", {})):
        said = texts(test := app.open(page, **state))
        assert not test.error
        assert "This grid is made up" in said
        assert "Reach is estimated from the vendors' grid" in said
        assert "sample" not in said.replace("no sample of people", "")
    assert app.work.shown.analysis.plan.complete


def test_an_uploaded_grid_asks_for_its_population_and_then_its_audiences_size(tmp_path):
    app = App(random_city(0), campaign=True)
    give_billboards(app.workspace, tmp_path, **GRID)
    assert "Give the market population" in texts(app.open("city"))
    app.work = app.workspace.work
    assert "Give the market population" in texts(app.open("plan"))
    assert app.test.number_input(key="population")

    app.open("city").number_input(key="population").set_value(200_000)
    assert "no impressions for 1 face: U3" in texts(app.run())
    app.work.change(solver="celf")
    app.work.edit(0, audience="A18-34", demand="20000 impressions")
    assert "A point of reach is a share" in texts(app.open("plan", plan_view="Budget"))
    app.work.edit(0, demand="10%")
    assert "Give its size. That is on the City page" in texts(app.open("plan"))
    app.open("city").number_input(key="size-A18-34").set_value(60_000)
    app.run()
    assert not app.open("plan").error
    assert app.work.shown.analysis.plan.products[0].audience_size == pytest.approx(60_000)


def test_the_city_page_holds_the_vendors_impressions_against_the_movements(tmp_path):
    app = App(random_city(0).with_population(50_000), campaign=True)
    give_billboards(app.workspace, tmp_path, **GRID)
    app.open("city").radio(key="people-of").set_value("new-york")
    assert "On the 3 faces with both figures, the vendors give 43,000" in texts(app.run())
    app.test.toggle(key="scale_to_vendor").set_value(True)
    app.run()
    work = app.workspace.work
    assert work.cached.exposure(work.setup).impressions[:3] == pytest.approx([36_000, 80_000, 56_000])


@pytest.mark.parametrize("columns", [GRID, {}], ids=["a grid alone", "on the city's people"])
def test_a_project_of_billboards_alone_comes_back_with_its_plan(tmp_path, columns):
    cached = CachedCity(Loaded(replace(random_city(0), simulated=True), ()))
    server = Server("town", lambda _: cached, ProjectStore(tmp_path / "store", Caps()))
    project = Visit(server, "ann").project
    give_billboards(project.workspace, tmp_path, **columns)
    project.workspace.give(replace(project.workspace.uploads, people_of="" if columns else "town"))
    project.workspace.read_uploads()
    work = project.workspace.work
    work.set_people(population=300_000)
    work.change(solver="celf", robust=False)
    work.solve()
    work.job.wait(300)
    project.save()

    again = Visit(server, "ann").project.workspace
    assert (again.city, not again.work.kind.has_people) == (OWN_FILES, bool(columns))
    assert again.work.shown.analysis.plan.products == work.job.results[-1].analysis.plan.products
    assert any("no guide to a purchase" in each for each in again.work.caveats) != bool(columns)


def test_a_higher_assumed_frequency_lowers_the_reach_and_is_shown_beside_the_plan(tmp_path):
    app = App(random_city(0), campaign=True)
    give_billboards(app.workspace, tmp_path, **GRID)
    app.open("city").number_input(key="population").set_value(200_000)
    app.run()
    work = app.work = app.workspace.work
    work.change(solver="celf")
    assert "weekly frequency of 3 (usual in the trade)" in texts(app.open("plan"))
    usual = work.cached.exposure(work.setup).own_influence
    app.open("city").number_input(key="frequencies-").set_value(6)
    app.run()
    assert "weekly frequency of 6 (as you gave it)" in texts(app.open("plan"))
    assert all(work.cached.exposure(work.setup).own_influence < 0.6 * usual)


def test_the_city_page_asks_whether_a_feed_of_newcomers_has_everyone():
    app = App(feed(7, 4, 0), campaign=True)
    assert "New ids keep appearing" in texts(app.open("city"))
    assert app.work.cached.exposure(app.work.setup).growth.turnover > 2
    next(each for each in app.test.toggle if each.label == "The data has everyone in its sample").set_value(True)
    app.run()
    assert app.work.cached.exposure(app.work.setup).growth.turnover == 1


def give_markets(app, grid):
    upload = Upload("grid.csv", grid.to_csv(index=False).encode())
    app.workspace.give(app.workspace.uploads.with_files("billboards", (upload,)))
    app.open("city")
    app.work = app.workspace.work
    app.work.change(solver="celf")


def test_suggested_populations_count_only_once_they_are_confirmed():
    app = App(random_city(0), campaign=True)
    give_markets(app, market_grid())
    assert "3 markets cannot be planned without a population" in texts(app.open("plan"))
    assert app.work.shown is None
    test = app.press("Use the suggested populations")
    assert dict(app.work.setup.populations)["Austin"] == 2_307_147
    assert list(test.dataframe[0].value["market"]) == ["Austin", "Dallas", "Houston"]
    assert app.press("Next").selectbox(key="map-market").value == "Dallas"
    for view in VIEWS:
        assert not app.open("plan", plan_view=view).error
    assert "metro area Austin-Round Rock" in texts(app.test)
    assert not app.open("products").error

    app.work.set_people(population=9e6, populations=())
    assert "3 markets that lie far apart" in texts(app.open("plan"))


def test_a_national_inventory_opens_on_a_choice_of_markets():
    app = App(random_city(0), campaign=True)
    give_markets(app, market_grid(3, list(CITIES)).assign(Population=lambda grid: 4e6 + grid.index // 3 * 1e5))
    assert "in 9 markets. Choose those of your brief" in texts(app.open("plan"))
    assert app.work.shown is None
    app.test.multiselect(key="markets").set_value(["Dallas", "Lyon"])
    app.press("Plan these markets")
    assert [(part.market, part.population) for part in app.work.shown.analysis.markets] == [
        ("Dallas", 4.1e6),
        ("Lyon", 4.8e6),
    ]


def test_faces_with_no_figures_are_offered_the_ways_that_fit_and_plan_on_the_planners_own(tmp_path):
    app = App(random_city(0), campaign=True)
    give_billboards(app.workspace, tmp_path, Format="Poster")
    said = texts(test := app.open("plan"))
    assert "For coverage" in said
    assert not test.error
    work = app.work = app.workspace.work
    work.change(solver="celf")
    test.number_input(key="first-impressions-Poster").set_value(20_000)
    app.press("Plan on these figures").number_input(key="population").set_value(200_000)
    assert "impressions, assumed" in texts(app.run())
    assert work.shown.analysis.plan.complete


def test_no_page_of_a_plan_for_coverage_speaks_of_reach_and_its_points_follow_their_set(tmp_path):
    app = App(random_city(0), campaign=True)
    give_billboards(app.workspace, tmp_path)
    app.open("plan")
    work = app.work = app.workspace.work
    stores = tuple(Place("stores", *place(*site)) for site in SITES)
    work.change(solver="celf", places=stores[:2])
    app.open("plan")
    app.press("The places in \\'stores\\'")
    work.change(places=stores)
    work.panel = "U0"
    views = [("plan", {"plan_view": view}) for view in views_of(work.shown.analysis)]
    for page, state in (("products", {}), *views):
        test = app.open(page, **state)
        assert not test.error
        assert not re.findall(r"(?i)reach|impression|cpm", texts(test) + " ".join(each.label for each in test.metric))
    assert work.shown.analysis.plan.products[0].audience_size == 4
    work.set_covering(False)
    assert work.lacks_figures
    work.set_covering(True)
    assert len(work.setup.exposure.cover.points.lat) == 4
