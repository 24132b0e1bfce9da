"""Projects, without a browser: what is kept, and what happens when tabs, files or the disk go wrong."""

import io
import shutil
import threading
import time
import zipfile
from dataclasses import replace

import pytest
from streamlit.testing.v1 import AppTest

from planner.home import CITY_VARIABLE, DATA_VARIABLE, HOME, STORE_VARIABLE, VISITOR_CAP_VARIABLE
from planner.inputs.read_options import ReadOptions
from planner.inputs.tables.source import Upload
from planner.model.errors import InputError
from planner.model.rules import Lock
from planner.storage.city_folder import load_city
from planner.storage.packing import pack
from planner.storage.project_store import Caps, ProjectStore
from planner.ui.state import city_work
from planner.ui.state.cached_city import CachedCity
from planner.ui.state.open_tabs import OpenTabs
from planner.ui.state.project import exported
from planner.ui.state.snapshot import Snapshot
from planner.ui.state.visit import Server, Visit
from planner.ui.state.workspace import OWN_FILES

SAMPLES = HOME / "tests" / "samples"
CITY = SAMPLES / "city-v1"
FILES = {
    kind: (Upload(f"{kind}.csv", (CITY / f"{kind}.csv").read_bytes()),)
    for kind in ("trajectories", "billboards", "people")
}
READING = ReadOptions(timezone="Europe/Lisbon", date_order="dmy", columns=(("user_id", "walker"),))


def server_on(folder):
    return Server("town", lambda _: CachedCity(load_city(CITY)), ProjectStore(folder, Caps()))


@pytest.fixture
def server(tmp_path):
    return server_on(tmp_path)


def finish(work):
    """Solves, and like a tab that has gone does not collect the plan."""
    work.solve()
    work.job.wait(300)
    assert not work.job.error
    return work.job.results[-1].analysis


def busy_visit(server):
    """Something of everything: two cities, own files, a lock, a saved plan, a current plan and a faulty row."""
    visit = Visit(server, "ann")
    workspace = visit.project.workspace
    workspace.work.edit(0, demand="-4")
    uploads = replace(workspace.uploads, files=FILES, name="Lisboa")
    workspace.give(uploads.with_options("trajectories", READING))
    workspace.read_uploads()
    work = workspace.work
    work.set_campaign(False)
    work.set_product_rows([replace(work.product_rows[0], name="Café", demand="40%", audience="coffee")])
    work.change(solver="celf")
    workspace.save("First", finish(work))
    work.change_rules(locks=(Lock("Café", "P1", "daily", "08:00", "09:00"),))
    finish(work)
    visit.rename("Spring")
    return visit


def check_whole(workspace):
    work = workspace.work
    work.solve()
    assert work.job is None, "nothing is solved again"
    assert (workspace.city, work.city.name) == (OWN_FILES, "Lisboa")
    assert workspace.loaded_uploads.options["trajectories"] == READING
    assert work.setup.locks == (Lock("Café", "P1", "daily", "08:00", "09:00"),)
    plan = work.shown.analysis.plan
    assert (plan.solver, plan.complete, plan.validated, plan.cost) == ("celf", True, True, pytest.approx(100))
    assert list(workspace.saved) == ["First"]
    assert workspace.saved_analysis("First").plan.cost == pytest.approx(50)
    workspace.choose("town")
    assert workspace.work.product_rows[0].demand == "-4"


def test_a_project_comes_back_whole_and_opening_it_changes_nothing(server):
    before = busy_visit(server).entries()
    again = Visit(server, "ann")
    again.project.save()
    assert again.entries() == before
    workspace = again.project.workspace
    assert workspace.is_saved(workspace.saved_analysis("First"))
    assert not workspace.is_saved(workspace.work.shown.analysis)
    check_whole(workspace)


def test_the_stored_samples_of_version_1_open_whole(tmp_path):
    visit = Visit(server_on(shutil.copytree(SAMPLES / "projects-v1", tmp_path / "copy")), "ann")
    assert visit.project.name == "Spring"
    check_whole(visit.project.workspace)
    visit.import_file(Upload("sample.planner", (SAMPLES / "project-v1.planner").read_bytes()))
    check_whole(visit.project.workspace)


def test_the_stored_sample_of_version_2_opens_whole(server):
    visit = Visit(server, "ann")
    visit.import_file(Upload("sample.planner", (SAMPLES / "project-v2.planner").read_bytes()))
    check_whole(visit.project.workspace)


def test_a_visitor_who_only_looks_stores_nothing(server):
    visit = Visit(server, "ann")
    finish(visit.project.workspace.work)
    visit.project.save()
    assert visit.project.look() == ("untouched", [])


@pytest.mark.parametrize("way", ["asked for", "on the City page"])
def test_a_project_without_its_movements_comes_whole_when_they_are_given(server, way):
    sender = busy_visit(server)
    content = sender.export(sender.project.id, movements=False)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        held = [archive.read(name) for name in archive.namelist()]
    assert [kind for kind, (file,) in FILES.items() if file.content in held] == ["billboards"]
    Visit(server, "bob").import_file(Upload("spring.planner", content))
    for kind in ("people", "trajectories"):
        project = Visit(server, "bob").project
        workspace = project.workspace
        with pytest.raises(InputError, match="not loaded"):
            _ = workspace.work
        renamed = (replace(FILES[kind][0], name="renamed.csv"),)
        if way == "asked for":
            workspace.supply(kind, renamed)
        else:
            workspace.give(workspace.uploads.with_files(kind, renamed))
        if workspace.unread:
            workspace.read_uploads()
        project.save()
    check_whole(Visit(server, "bob").project.workspace)


def test_other_movements_keep_the_products_and_set_the_old_plan_aside(server):
    visit = busy_visit(server)
    visit.import_file(Upload("spring.planner", visit.export(visit.project.id, movements=False)))
    workspace = visit.project.workspace
    workspace.supply("trajectories", (Upload("new.csv", FILES["trajectories"][0].content.replace(b"08:", b"07:")),))
    assert not workspace.unread, "the people are still to come"
    workspace.supply("people", FILES["people"])
    workspace.read_uploads()
    assert (workspace.work.shown, workspace.work.product_rows[0].name) == (None, "Café")
    assert list(workspace.saved) == ["First", "Plan on earlier data 1"]
    assert "other data" in workspace.restore("First")


def test_a_plan_that_ends_in_one_tab_is_no_conflict_but_an_edit_is(server):
    first = Visit(server, "ann")
    first.project.workspace.work.change(solver="celf", robust=False)
    first.project.save()
    second = Visit(server, "ann")
    finish(second.project.workspace.work)
    second.project.save()
    assert first.project.look()[0] == "saved"
    second.project.workspace.work.set_budget(500)
    second.project.save()
    finish(first.project.workspace.work)
    first.project.save()
    assert (first.project.look()[0], len(first.entries())) == ("behind", 1)
    first.project.workspace.work.set_budget(700)
    first.project.save()
    budgets = {each.name: Visit(server, "ann", each.id).project.workspace.work.setup.budget for each in first.entries()}
    assert budgets == {"Project 1": 500, "Project 1, copy 1": 700}


def test_what_would_not_open_again_is_not_saved(server):
    project = Visit(server, "ann").project
    project.workspace.work.edit(0, demand="-4", max_slots=3.0)
    project.save()
    project.workspace.work.edit(0, budget=float("nan"))
    project.save()
    assert project.look()[0] == "failed"
    row = Visit(server, "ann").project.workspace.work.product_rows[0]
    assert (row.max_slots, row.budget) == (3, None)


def test_a_damaged_project_is_said_and_left_for_its_owner_to_delete(server):
    server.store.save("ann", "1" * 16, "Broken", "", pack(("not", "a", "snapshot")))
    visit = Visit(server, "ann")
    assert "'Broken' is damaged" in visit.project.notice
    assert [entry.name for entry in visit.entries()] == ["Broken"]


def test_another_tab_does_not_bring_a_deleted_project_back(server, tmp_path):
    first, second = busy_visit(server), Visit(server, "ann")
    first.delete(first.project.id)
    second.project.workspace.work.set_budget(500)
    second.project.save()
    assert second.project.look() == ("deleted", [])
    assert list((tmp_path / "files").iterdir()) == []


def test_garbage_is_collected_once_after_a_page_is_drawn(server, monkeypatch):
    collections, tabs = [], OpenTabs()
    monkeypatch.setattr("gc.collect", lambda: collections.append(1))
    tabs.add(Visit(server, "ann"), lambda: True)
    for later_s, count in ((1, 0), (31, 1), (99, 1)):
        tabs.make_round(time.monotonic() + later_s)
        assert len(collections) == count


def test_a_gone_tab_has_its_plan_saved_and_after_the_grace_its_work_stopped(server, monkeypatch):
    visit, tabs = Visit(server, "ann"), OpenTabs(grace_s=20)
    work = visit.project.workspace.work
    work.change(solver="celf", robust=False)
    tabs.add(visit, lambda: False)
    finish(work)
    tabs.make_round(time.monotonic())
    assert Visit(server, "ann").project.workspace.work.shown.stage == "final"

    def endless(*given):
        while not threading.Event().wait(0.01):
            given[-1](0, "Working")
        yield

    monkeypatch.setattr(city_work, "plan_stages", endless)
    work.set_budget(500)
    work.solve()
    work.run("compare", endless)
    jobs = work.job, work.jobs["compare"][1]
    tabs.make_round(time.monotonic() + 10)
    assert not any(job.stopped for job in jobs)
    tabs.make_round(time.monotonic() + 21)
    for job in jobs:
        job.wait(60)
        assert not job.running
    work.solve()
    assert work.busy, "a tab that comes back gets its plan after all"
    work.close()


def test_a_reload_takes_over_only_its_owners_tab_that_has_gone(server):
    tabs, here, gone = OpenTabs(), Visit(server, "ann"), Visit(server, "ann")
    tabs.add(gone, lambda: False)
    tabs.add(here, lambda: True)
    assert tabs.take_over("bob", gone.project.id) is None
    assert tabs.take_over("ann", "") is gone.project
    assert (gone.superseded, tabs.take_over("ann", "")) == (True, None)


@pytest.fixture
def app(monkeypatch, tmp_path):
    monkeypatch.setenv(CITY_VARIABLE, str(CITY))
    monkeypatch.setenv(DATA_VARIABLE, str(tmp_path / "data"))
    return AppTest.from_file(str(HOME / "app.py"), default_timeout=300).switch_page("pages/projects.py")


def named(app):
    app.run().text_input(key="project-name").set_value("Spring").run()
    assert not app.exception
    return " ".join(each.value for each in (*app.caption, *app.warning, *app.error)).replace("\\", "")


def test_with_no_store_nothing_is_kept(app, monkeypatch, tmp_path):
    monkeypatch.setenv(STORE_VARIABLE, "off")
    assert "keeps nothing" in named(app)
    assert (list(tmp_path.iterdir()), list(app.warning)) == ([], [])


def test_an_unwritable_data_folder_is_said_and_stops_nothing(app, tmp_path):
    (tmp_path / "data").write_text("a file where the folder should be")
    assert "Projects are not being saved" in named(app)
    assert app.switch_page("pages/products.py").run().title[0].value == "Products"


def test_a_failed_save_is_shown(app, monkeypatch):
    monkeypatch.setenv(VISITOR_CAP_VARIABLE, "0.001")
    assert "not saved. Your projects would take" in named(app)


@pytest.mark.parametrize("city", [str(SAMPLES / "prepared-v2"), str(CITY), "folder:prepared-v2", "../data/new-york"])
def test_an_imported_project_opens_no_city_that_the_server_does_not_offer(app, city):
    visit = app.run().session_state["visit"]
    assert visit.project.workspace.city == "folder:city-v1", "a project holds no path"
    visit.import_file(Upload("x.planner", exported("X", Snapshot(city), True)))
    app.switch_page("pages/plan.py").run()
    assert "does not offer" in app.error[0].value
    assert visit.project.workspace.city_works == {}


def test_stored_saved_plans_can_be_compared_and_opened(app):
    visit = app.run().session_state["visit"]
    visit.import_file(Upload("sample.planner", (SAMPLES / "project-v1.planner").read_bytes()))
    app.session_state["compare-view"] = "Saved plans"
    app.switch_page("pages/compare.py").run()
    assert [box.value for box in app.main.selectbox][:2] == ["First", "The current plan"]
    app.session_state["compare-view"] = "Saved plans"
    next(button for button in app.button if button.label == "Open").click().run()
    assert (list(app.exception), list(app.error)) == ([], [])
    assert visit.project.workspace.work.setup.locks == ()
