"""What the pages say, and how they go on, when the data folder is harmed and mended."""

import sys

import pytest
from streamlit.testing.v1 import AppTest

from planner.home import CITY_VARIABLE, DATA_VARIABLE, HOME
from planner.inputs.tables.source import Upload
from planner.storage.packing import digest_of
from planner.ui import server_internals
from planner.ui.state.visit import Visit
from tests.ui.test_projects import CITY, SAMPLES, busy_visit, check_whole, server_on


@pytest.fixture
def app(monkeypatch, tmp_path):
    monkeypatch.setenv(CITY_VARIABLE, str(CITY))
    monkeypatch.setenv(DATA_VARIABLE, str(tmp_path))
    return AppTest.from_file(str(HOME / "app.py"), default_timeout=300).switch_page("pages/projects.py")


def said(app):
    assert not app.run().exception
    return " ".join(each.value for each in (*app.caption, *app.warning, *app.error)).replace("\\", "")


def with_the_sample(app):
    visit = app.run().session_state["visit"]
    visit.import_file(Upload("sample.planner", (SAMPLES / "project-v1.planner").read_bytes()))
    return visit


def saved_plans(app):
    app.session_state["compare-view"] = "Saved plans"
    return app.switch_page("pages/compare.py")


def buttons(app, label):
    return [button for button in app.button if button.label == label]


def test_a_store_that_is_mended_takes_the_work_done_meanwhile(app, tmp_path):
    (tmp_path / "projects.sqlite").write_bytes(b"not a database" * 99)
    app.run().text_input(key="project-name").set_value("Spring")
    assert "projects.sqlite, is damaged" in said(app)
    (tmp_path / "projects.sqlite").unlink()
    assert ("Saved" in said(app), list(app.warning)) == (True, [])
    assert [entry.name for entry in app.session_state["visit"].entries()] == ["Spring"]


def test_a_database_damaged_under_an_open_tab_is_not_called_safe_or_full(app, tmp_path):
    visit, database = with_the_sample(app), tmp_path / "projects.sqlite"
    sound = database.read_bytes()
    database.write_bytes(b"not a database" * 99)
    visit.project.workspace.work.set_budget(500)
    text = said(app)
    assert ("is damaged" in text, "safe" in text, "disk space" in text) == (True, False, False)
    database.write_bytes(sound)
    assert "Saved" in said(app)
    assert Visit(visit.server, visit.owner).project.workspace.work.setup.budget == 500


@pytest.mark.parametrize("listed_then", [True, False])
def test_an_open_tab_saves_its_project_again_when_an_older_list_is_put_back(tmp_path, listed_then):
    server, database = server_on(tmp_path), tmp_path / "projects.sqlite"
    older = database.read_bytes()
    visit = busy_visit(server)
    older = database.read_bytes() if listed_then else older
    visit.project.workspace.solve_on_change = False
    visit.project.save()
    database.write_bytes(older)
    assert visit.project.look()[0] == "saved"
    workspace = Visit(server, "ann").project.workspace
    assert not workspace.solve_on_change
    check_whole(workspace)


def test_files_that_are_set_aside_are_reported(app, tmp_path):
    older = server_on(tmp_path) and (tmp_path / "projects.sqlite").read_bytes()
    busy_visit(server_on(tmp_path))
    (tmp_path / "projects.sqlite").write_bytes(older)
    assert "has set aside 5 files" in said(app)
    assert "5 stored files set aside" in said(app.switch_page("pages/products.py"))


def test_a_saved_plans_missing_file_is_named_offers_no_download_and_comes_back(app, tmp_path):
    visit = with_the_sample(app)
    file = tmp_path / "files" / visit.project.id / digest_of(visit.project.workspace.saved["First"].scenario)
    content = file.read_bytes()
    file.unlink()
    visit.open(visit.project.id)
    assert "or damaged: the saved plan 'First'" in said(saved_plans(app))
    assert [each.proto.disabled for each in app.get("download_button")] == [True]
    file.write_bytes(content)
    buttons(app, "Look again")[0].click()
    assert "Missing" not in said(saved_plans(app))
    assert visit.project.workspace.saved["First"].content() == content


def test_a_second_click_on_a_saved_plans_delete_cannot_land_on_another(app):
    workspace = with_the_sample(app).project.workspace
    workspace.save("Second", workspace.work.shown.analysis)
    first, second = buttons(saved_plans(app).run(), "Delete for good")
    first.click()
    saved_plans(app).run()
    assert list(workspace.saved) == ["Second"]
    assert [button.key for button in buttons(app, "Delete for good")] == [second.key]


def test_a_streamlit_whose_private_parts_have_moved_stops_nothing(monkeypatch, caplog):
    for module in ("streamlit.runtime", "streamlit.runtime.scriptrunner"):
        monkeypatch.setitem(sys.modules, module, None)
    server_internals.release_uploads(["any"])
    assert (server_internals.is_serving(), server_internals.connection_check()()) == (False, True)
    assert "not fully supported" in caplog.text
