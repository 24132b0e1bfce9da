"""The Inventory page, its edits, and rounds of vendors' sheets."""

from dataclasses import replace
from datetime import date, timedelta

import pytest

from planner.inputs.inventory.edits import OFFERED, SOLD, hold_until
from planner.inputs.read_options import ReadOptions
from planner.inputs.tables.source import Upload
from planner.model.doubts import Answer
from planner.model.errors import InputError
from planner.model.product import Product
from planner.storage.packing import pack, unpack
from planner.ui.state import rounds
from planner.ui.state.face_list import FaceList
from planner.ui.state.snapshot import Snapshot
from planner.ui.state.visit import Visit
from planner.ui.state.workspace import Workspace
from tests.storage.test_stored_samples import SAMPLES
from tests.support import random_city
from tests.ui.app import App
from tests.ui.test_projects import server_on

HEAD = "Unit #,Lat,Long,4 Week Rate,Weekly Impressions"
OAK = [
    "7,40.71,-74.01,900,60000",
    "7,40.73,-74.01,25000,70000",
    "12,40.75,-74.01,800,50000",
    "31,40.77,-74.01,700,52000",
]
ELM = ["E5,40.70,-73.95,1000,80000", "E9,40.72,-73.95,1100,60000"]


def sheet(name, rows, head=HEAD):
    return Upload(name, "\n".join([head, *rows]).encode())


def settled(workspace):
    """As after the next run of a page."""
    if workspace.unread:
        workspace.read_uploads()
    return FaceList(workspace)


def received(workspace, *files):
    rounds.receive(workspace, files)
    return settled(workspace)


def solved(workspace):
    work = workspace.work
    work.solve()
    if work.job:
        work.job.wait(300)
    work.collect()
    return work.shown.analysis.plan


def reloaded(workspace):
    return Workspace.of(unpack(pack(workspace.snapshot()), Snapshot, "It"), workspace._open_city)


def column(faces, name):
    return dict(zip(faces.table["lat"], faces.table[name], strict=True))


def at(faces, lat):
    return [column(faces, "billboard_id")[lat]]


@pytest.fixture
def app():
    app = App(random_city(0), campaign=True)
    received(app.workspace, sheet("oak.csv", OAK), sheet("elm.csv", ELM))
    app.work = app.workspace.work
    app.work.change(population=500_000, robust=False)
    app.work.set_products([Product("Tea", "900000 impressions")])
    return app


def test_a_revision_replaces_one_vendor_and_rules_follow_their_faces(app):
    workspace = app.workspace
    faces = settled(workspace)
    faces.lock(at(faces, 40.73) + at(faces, 40.71), "Tea")
    faces.exclude(at(faces, 40.75))
    before = solved(workspace)

    faces = received(workspace, sheet("Oak REV2.csv", [OAK[3], OAK[2], OAK[1].replace("25000", "24000")]))
    assert column(faces, "vendor") == {40.77: "oak", 40.75: "oak", 40.73: "oak", 40.70: "elm", 40.72: "elm"}
    assert (column(faces, "plan")[40.73], column(faces, "plan")[40.75]) == ("Locked", "Excluded")
    assert [change.kind for change in rounds.last_changes(workspace, faces.flight)] == ["withdrawn", "repriced"]
    assert workspace.work.news[0].startswith("Locked, and no longer in the inventory: 7~")

    workspace = reloaded(workspace)
    mended = solved(workspace)
    assert mended.satisfied == 1
    assert f"It costs ${mended.cost:,.0f}, ${before.cost - mended.cost:,.0f} less than before" in workspace.work.news[1]

    rounds.undo_round(workspace)
    work = workspace.work
    assert (work.setup.locks, work.shown.analysis.plan.cost, work.news) == (before.problem.locks, before.cost, [])


def test_edits_lie_over_the_file_outlive_a_reload_and_can_be_undone(app):
    workspace = app.workspace
    workspace.set_edits(workspace.uploads.edits.discounting("oak", 10))
    workspace.edit(["12"], "price", (500,))
    workspace.edit(["E5"], "impressions", (40_000,))
    workspace.edit(["E9"], "position", (40.725, -73.95))
    for faces in (settled(workspace), settled(reloaded(workspace))):
        assert list(faces.table["media"]) == [810, 22_500, 500, 630, 1000, 1100]
        assert list(faces.table["edits"][1:3]) == ["✎ 10% off", "✎ price was 800"]
        assert (column(faces, "cpm")[40.70], faces.work.city.panels.lat[-1]) == (6.25, 40.725)
    workspace.undo_edit()
    assert settled(workspace).work.city.panels.lat[-1] == 40.72
    with pytest.raises(InputError, match="E9 cannot have the position 91"):
        workspace.edit(["E9"], "position", (91, 0))


def test_a_discount_stays_with_its_vendor_as_sheets_come_and_go(app):
    workspace = app.workspace
    workspace.set_edits(workspace.uploads.edits.discounting("oak", 10).discounting("elm", 50))
    settled(workspace)
    rounds.remove(workspace, "elm.csv")
    assert list(settled(workspace).table["media"]) == [810, 22_500, 720, 630]
    rounds.undo_round(workspace)
    assert list(settled(workspace).table["media"]) == [810, 22_500, 720, 630, 500, 550]
    app.work = workspace.work
    workspace.edit(["E5"], "impressions", (1000,))
    app.open("plan")
    assert app.says("caption", "This plan rests on your edits to 1 face")
    assert app.says("caption", "impressions are the planner's own")


def test_an_edit_does_not_read_the_movements_again_and_gives_the_same_city(app):
    workspace = app.workspace
    pings = sheet(
        "pings.csv", ["a,40.75,-74.01,2025-03-03 08:00", "b,40.7,-73.95,2025-03-03 09:00"], "user_id,lat,lon,start"
    )
    workspace.give(workspace.uploads.with_files("trajectories", (pings,)))
    records = settled(workspace).work.city.records
    workspace.edit(["12"], "price", (5,))
    city = settled(workspace).work.city
    assert (city.records is records, city.panels.rate[2]) == (True, 5)
    assert reloaded(workspace).work.city.digest == city.digest


def test_stored_rules_follow_their_faces_onto_files_that_read_differently(app):
    faces = settled(app.workspace)
    faces.lock(at(faces, 40.73), "Tea")
    snapshot = app.workspace.snapshot()
    by_row = snapshot.loaded_uploads.with_options("billboards", ReadOptions(columns=(("billboard_id", ""),)))
    workspace = Workspace.of(replace(snapshot, loaded_uploads=by_row), app.workspace._open_city)
    assert [lock.billboard_id for lock in workspace.work.setup.locks] == ["oak-3"]


def test_a_stored_round_opens_whole_and_can_be_undone(tmp_path):
    visit = Visit(server_on(tmp_path), "ann")
    visit.import_file(Upload("rounds.planner", (SAMPLES / "project-v2-rounds.planner").read_bytes()))
    workspace = visit.project.workspace
    assert list(settled(workspace).table["media"]) == [22_500, 500, 630, 1000, 1100]
    assert len(workspace.work.unmended.lines) == 2
    rounds.undo_round(workspace)
    assert (len(workspace.work.setup.locks), workspace.work.shown.analysis.plan.cost) == (1, 2310)


def test_a_status_decides_whether_a_face_is_on_sale(app):
    workspace = app.workspace
    start = date.fromisoformat(app.work.setup.exposure.start)
    settled(workspace).lock(["12"], "Tea")
    statuses = {(SOLD,): False, hold_until(start): False, hold_until(start - timedelta(1)): True, (OFFERED,): True}
    for status, on_sale in statuses.items():
        workspace.edit(["12"], "status", status)
        assert column(settled(workspace), "on_sale")[40.75] == on_sale
    assert workspace.work.news == ["Unlocked, as no longer on sale: 12."]


def test_an_edit_follows_its_face_and_a_new_price_under_it_is_a_conflict(app):
    workspace = app.workspace
    workspace.edit(at(settled(workspace), 40.73), "price", (20_000,))
    workspace.edit(at(settled(workspace), 40.71), "price", (1,))
    settled(workspace)
    faces = received(workspace, sheet("oak.csv", [OAK[1].replace("25000", "18000"), *OAK[2:]]))
    assert column(faces, "media")[40.73] == 20_000
    app.open("inventory")
    assert app.says("warning", "7: your price is 20,000, and the vendor's has changed from 25,000 to 18,000.")
    assert app.says("warning", "Edited, and no longer in the inventory: 7~")
    app.press("Take the vendor's")
    assert column(settled(workspace), "media")[40.73] == 18_000
    app.press("Undo this round")
    assert [column(settled(workspace), "media")[lat] for lat in (40.71, 40.73)] == [1, 25_000]


def test_corrections_stay_with_their_sheet_and_pass_to_no_other(app):
    workspace, head = app.workspace, "Unit #,Lat,Long,Price,Weekly Impressions"
    received(workspace, sheet("ash.csv", ["K4,40.8,-73.9,100,9000", "K8,40.81,-73.9,0,9000"], head))
    workspace.answer("billboards", Answer("", "read_as", "ash.csv:Price=price per week"), "ash.csv")
    workspace.answer("billboards", Answer("", "zero_is_free"), "ash.csv")
    settled(workspace)
    faces = received(
        workspace,
        sheet("ash v2.txt", ["K4,40.8,-73.9,110,9000", "K8,40.81,-73.9,0,9000"], head),
        sheet("fir.csv", ["F4,40.82,-73.9,110,9000", "F8,40.83,-73.9,0,9000"], head),
    )
    assert list(faces.table["media"][-4:]) == [440, 0, 110, 0]
    assert list(faces.table["on_sale"][-4:]) == [True, True, True, False]
    assert "the price is 0" in column(faces, "doubts")[40.83]
    workspace.answer("billboards", Answer("", "face_prices", "F8=90"), "fir.csv")
    faces = settled(workspace)
    assert (column(faces, "on_sale")[40.83], column(faces, "doubts")[40.83]) == (True, "")
    assert workspace.uploads.options["billboards"].of("fir.csv") == ReadOptions()


def test_an_unclear_upload_changes_nothing_until_it_is_answered(app):
    workspace, uploads = app.workspace, app.workspace.uploads
    received(workspace, sheet("oak.csv", ["Z1,40.9,-73.9,100,9000"]))
    assert workspace.uploads is uploads
    app.open("inventory")
    app.press("Add it as a new vendor")
    assert list(dict.fromkeys(settled(workspace).table["vendor"])) == ["oak", "elm", "oak 1"]
    with pytest.raises(InputError, match=r"already in the project, as elm\.csv"):
        rounds.receive(workspace, [sheet("again.csv", ELM)])


def test_a_saved_plan_is_scored_again_after_an_edit(app):
    workspace = app.workspace
    cost = solved(workspace).cost
    workspace.save("First", workspace.work.shown.analysis)
    for vendor in ("oak", "elm"):
        workspace.set_edits(workspace.uploads.edits.discounting(vendor, 50))
    settled(workspace)
    plan = reloaded(workspace).saved_analysis("First").plan
    assert (plan.cost, f"As saved, this plan cost ${cost:,.0f}" in plan.notes[0]) == (cost / 2, True)


def test_the_page_needs_no_population_brief_or_impressions():
    app = App(random_city(0), campaign=True)
    rounds.receive(
        app.workspace, [sheet("oak.csv", ["K4,51.5,-0.1,£100", "K9,51.6,-0.1,£300"], "id,lat,lon,weekly rate")]
    )
    assert list(app.open("inventory", faces_search="k9").dataframe[0].value["media"]) == [1200]
    app.test.number_input(key="edit-impressions").set_value(5000.0)
    app.press("Save edits")
    assert app.workspace.work.city.panels.terms.impressions[1] == 5000


def test_a_bundled_citys_faces_can_be_locked_but_not_edited():
    app = App(random_city(0), campaign=True)
    face = max(app.work.city.panels.ids, key=len)
    app.open("inventory", faces_search=face)
    assert "Save edits" not in [button.label for button in app.test.button]
    app.press("Lock")
    assert [lock.billboard_id for lock in app.work.setup.locks] == [face]


@pytest.mark.parametrize(("position", "is_mapped"), [("51.5,-0.1", True), (",", False)])
def test_a_map_is_drawn_and_spoken_of_only_if_some_face_has_a_position(position, is_mapped):
    app = App(random_city(0), campaign=True)
    rounds.receive(app.workspace, [sheet("oak.csv", [f"K4,{position},900,60000", "K9,,,800,50000"])])
    page = app.open("inventory")
    assert len(page.dataframe[0].value) == 2
    assert bool(page.get("deck_gl_json_chart")) == is_mapped
    assert any("on the map" in each.value for each in page.info) == is_mapped
