"""Worth, counter-offers and options in the app, and what a project keeps of them."""

from planner.analysis.pitch import Pitch
from planner.inputs.pictures import read_photos
from planner.inputs.tables.source import Upload
from planner.storage.packing import pack, unpack
from planner.ui.state.snapshot import Snapshot
from planner.ui.state.workspace import Workspace
from tests.outputs.decks import picture
from tests.support import random_city
from tests.ui.app import App
from tests.ui.test_grid_pages import GRID, give_billboards, texts


def test_a_planner_values_faces_makes_options_and_finds_them_again(tmp_path):
    app = App(random_city(0), campaign=True)
    give_billboards(app.workspace, tmp_path, **GRID)
    app.open("city")
    workspace = app.workspace
    work = app.work = workspace.work
    work.set_people(population=200_000, solver="celf")
    work.panel = "U0"
    app.open("plan")
    assert "Asking $1,000; worth $" in texts(app.open("plan", plan_view="For the client"))
    work.asks["U1"] = 650.0
    app.open("inventory")
    app.press("Value the plan's faces and the near misses")
    assert "one face or package at a time" in texts(app.run())
    assert set(work.haggling.worths) == {"U0", "U1", "U2"}

    app.open("compare", compare_view="Options").text_input(key="budgets-typed").set_value("1,000, 2k")
    app.press("Plan and save them")
    app.run()
    assert workspace.options == ("Budget $1,000", "Budget $2,000")
    workspace.pitch = Pitch("North", photos=read_photos([Upload("U1.png", picture())]).read)

    again = Workspace.of(unpack(pack(workspace.snapshot()), Snapshot, "it"), lambda _: None)
    offered = again.for_client(again.work.shown.analysis)
    assert [each.plan.cost for each in offered.alternatives] == [1000, 2000]
    assert (offered.pitch, again.work.asks) == (workspace.pitch, {"U1": 650})
