"""What a planner must be told about the vendors' sheets, on the Inventory page and beside the plan."""

import streamlit as st

from planner.model.doubts import doubts_in
from planner.model.errors import listed
from planner.model.words import counted
from planner.ui.doubts import open_doubts, refusals
from planner.ui.state.city_work import CityWork
from planner.ui.state.workspace import OWN_FILES, Workspace
from planner.ui.text import plain


def sheet_questions(workspace: Workspace) -> None:
    open_doubts(workspace, [doubt for doubt in workspace.work.doubts if doubt.kind == "billboards"])


def unread_sheets(workspace: Workspace) -> None:
    with st.container():
        if error := workspace.upload_error:
            advice = "The City page has a form to correct how they are read."
            advice += "" if workspace.sheets_are_read else " The table shows the faces as they were before."
            st.error(f"Your files cannot be read until this is settled. {advice}", icon=":material/error:")
            refusals(workspace, doubts_in(error))


def news(work: CityWork) -> None:
    """What a change of the faces did to the locks and the plan. It stays until it is dismissed."""
    with st.container():
        if work.news:
            with st.container(horizontal=True, vertical_alignment="center"):
                st.warning("  \n".join(map(plain, work.news)), icon=":material/sync:")
                st.button("Got it", on_click=work.news.clear)


def edits_in_force(workspace: Workspace) -> None:
    """For the Plan page, whose prices are then not those of the files."""
    with st.container():
        sheets = workspace.sheets
        if not (sheets and sheets.edits and workspace.city == OWN_FILES):
            return
        faces = len({each.face.billboard_id for each in sheets.edits.faces})
        said = [f"your edits to {counted(faces, 'face')}"] * bool(faces)
        said += [f"{percent:g}% off {vendor or 'all prices'}" for vendor, percent in sheets.edits.discounts]
        st.caption(":material/edit: " + plain(f"This plan rests on {listed(said)}."))
        if conflicts := sheets.edits.conflicts(sheets.unedited.panels):
            names = listed(dict.fromkeys(edit.face.billboard_id for edit, _ in conflicts), 5)
            st.warning(
                plain(f"A vendor has changed figures that you edited: {names}. Choose which hold, on Inventory.")
            )
