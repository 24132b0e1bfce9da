"""A workbook with a tab for each market, format or vendor."""

import io
import json

import pandas as pd
import pytest

from planner.inputs.inventory.billboards import read_billboards
from planner.inputs.read_options import NO_OPTIONS, ReadOptions
from planner.inputs.tables.source import Upload
from planner.model.doubts import Answer
from planner.model.errors import InputError
from planner.ui.state import rounds
from planner.ui.state.workspace import Workspace
from tests.support import command

ALL = ReadOptions(sheet="*")


def tab(lat, rate=900, **more):
    faces = {"Unit": ["101", "102"], "Latitude": lat, "Longitude": [-73.9, -73.91], "Weekly Rate": rate}
    return pd.DataFrame(faces | {"Weekly Impressions": 50_000} | more)


def workbook(name="oak.xlsx", **tabs):
    tabs = tabs or {
        "North": tab(40.8, Format="Poster"),
        "Terms": pd.DataFrame({"Notes": ["Net 30"]}),
        "South": tab(40.7),
    }
    with pd.ExcelWriter(content := io.BytesIO(), engine="xlsxwriter") as book:
        for title, table in tabs.items():
            table.to_excel(book, sheet_name=title, index=False)
    return Upload(name, content.getvalue())


def test_a_tab_with_fewer_columns_is_asked_about_and_the_answer_reads_them_all():
    [doubt] = read_billboards(workbook(), alone=True).report.unsettled
    assert doubt.text == "Only the sheet 'North' was read, not South."
    read = read_billboards(workbook(), NO_OPTIONS.answered(doubt.answers[0]), alone=True)
    assert list(read.panels.ids) == ["101 (oak North)", "102 (oak North)", "101 (oak South)", "102 (oak South)"]
    assert (list(read.panels.codes), set(read.panels.terms.vendor)) == (["101", "102"] * 2, {""})
    assert not read.report.unsettled
    assert "Sheets that lack the columns were not read: Terms." in read.report.warnings


def test_beside_another_file_the_tabs_are_one_vendor():
    other = Upload("elm.geojson", b'[{"id": "E1", "lat": 40.75, "lon": -73.9, "weekly rate": 500}]')
    assert list(read_billboards([workbook(), other], ALL).panels.terms.vendor) == ["oak"] * 4 + ["elm"]


def test_a_fault_names_its_tab():
    read = read_billboards(workbook(North=tab(40.8), South=tab(40.7, [900, "ask"])), ALL, alone=True)
    assert {(doubt.file, doubt.rows) for doubt in read.report.unsettled} == {("oak.xlsx [South]", (3,))}


def test_the_flag_can_be_repeated_and_each_name_must_be_there(tmp_path, capsys):
    (file := tmp_path / "oak.xlsx").write_bytes(workbook(A=tab(40.6), B=tab(40.7), C=tab(40.8)).content)
    command(["inventory", "--billboards", file, "--sheet", "a", "--sheet", "C", "--json"])
    faces = json.loads(capsys.readouterr().out)["faces"]
    assert [face["lat"] for face in faces] == [40.6, 40.6, 40.8, 40.8]
    with pytest.raises(InputError, match="has no sheet 'D'"):
        read_billboards(file, ReadOptions(sheet="A/D"))


def test_in_a_project_an_answer_and_a_revision_go_to_the_tabs_own_workbook():
    workspace = Workspace("new-york", lambda _: None)
    rounds.receive(workspace, [workbook(), workbook("elm.xlsx", Faces=tab(40.6, Unit=["E1", "E2"]))])
    workspace.give(workspace.uploads.with_sheet_options("oak.xlsx", ALL))
    workspace.answer("billboards", Answer("", "zero_is_free"), "oak.xlsx [South]")
    options = workspace.uploads.options["billboards"]
    assert (options.of("oak.xlsx").zero_is_free, options.of("elm.xlsx").zero_is_free) == (True, False)

    workspace.read_uploads()
    rounds.receive(workspace, [workbook("round 2.xlsx", North=tab(40.8, 700, Format="Poster"), South=tab(40.7, 800))])
    workspace.read_uploads()
    assert list(workspace.sheets.unedited.panels.rate) == [700, 700, 800, 800, 900, 900]
