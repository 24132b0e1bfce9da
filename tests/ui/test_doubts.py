"""Doubts in the app: asked where the planner looks, answered by a button, and kept with the project."""

from planner.inputs.brief.products import read_products
from planner.inputs.tables.source import Upload
from planner.ui.state.visit import Visit
from tests.support import random_city
from tests.ui.app import App
from tests.ui.test_projects import server_on

GRID = b"id,lat,lon,Price,Weekly Impressions\nA,40.71,-74.01,300,60000\nB,40.75,-73.98,0,70000\n"


def give(workspace, content):
    workspace.give(workspace.uploads.with_files("billboards", (Upload("oak.csv", content),)))


def labels(app):
    return [button.label.replace("\\", "") for button in app.test.button]


def test_a_doubt_stays_on_the_plan_page_until_it_is_answered_or_confirmed():
    app = App(random_city(0), campaign=True)
    give(app.workspace, GRID)
    app.open("city")
    app.workspace.work.set_people(population=300_000)
    app.open("plan")
    assert app.says("markdown", "2 questions about your files")
    assert not any("--" in each.value.replace("\\", "").replace("\u2060", "") for each in app.test.markdown)

    app.press("They are per week")
    work = app.workspace.work
    assert (work.city.panels.terms.period_days[0], work.setup.population) == (7, 300_000)
    assert app.says("markdown", "1 question about your files")
    app.press("Leave it so")
    assert not app.says("markdown", "about your files")
    assert app.workspace.work is work  # nothing was read again
    assert list(work.city.panels.terms.held_back) == [False, True]


def test_all_that_refuses_a_file_is_asked_at_once_with_buttons():
    app = App(random_city(0), campaign=True)
    give(app.workspace, b"id,lat,lon,Weekly rate,Monthly rate,impressions\nA,40.71,-74.01,$17.000,$9,5000\n")
    app.open("city")
    assert {"Pay 'Weekly rate'", "Pay 'Monthly rate'", "It is 17", "It is 17000"} <= set(labels(app))
    app.press("It is 17000")
    app.test.button[labels(app).index("Pay 'Weekly rate'")].click()
    app.run()
    assert list(app.workspace.work.city.panels.rate) == [17_000]


def test_answers_and_open_doubts_are_kept_with_the_project(tmp_path):
    visit = Visit(server_on(tmp_path), "ann")
    workspace = visit.project.workspace
    give(workspace, GRID)
    workspace.read_uploads()
    period, zero = workspace.work.doubts
    workspace.answer("billboards", period.answers[0])
    workspace.read_uploads()
    workspace.work.accept(zero)
    workspace.work.note_doubts(read_products(Upload("brief.csv", b"Product,Demand (zork)\nTea,5\n"))[1])
    visit.project.save()

    work = Visit(server_on(tmp_path), "ann").project.workspace.work
    assert work.city.panels.terms.period_days[0] == 7
    assert [doubt.file for doubt in work.doubts] == ["brief.csv"]
