"""What a project needs before it can be planned on: its files, or a city that this server lacks."""

from functools import partial

import streamlit as st

from planner.inputs.tables.source import Upload
from planner.model.errors import InputError, listed
from planner.model.words import counted
from planner.storage.packing import size_of
from planner.storage.project_store import megabytes
from planner.ui.session import server_cities
from planner.ui.state.awaited import has_absent, missing
from planner.ui.state.workspace import OWN_FILES, Workspace
from planner.ui.text import message, plain
from planner.ui.widgets import action, heading, messages, uploader


def needs_page(workspace: Workspace, fault: InputError) -> None:
    """In the place of any page that needs the city."""
    own = workspace.city == OWN_FILES and workspace.awaited
    heading("This project needs its files" if own else "The city did not open", ())
    messages()
    if own:
        awaited_files(workspace)
    else:
        st.error(message(fault), icon=":material/error:")
    if kept := workspace.unopened.get(workspace.city):
        products = counted(len(kept.product_rows), "product")
        names = listed((row.name for row in kept.product_rows), 5)
        saved = counted(len(workspace.saved), "saved plan")
        st.caption(plain(f"It still holds {products} ({names}), their settings, and {saved}."))
    with st.container(horizontal=True):
        for city, name in server_cities().items():
            if city != workspace.city:
                st.button(plain(f"Plan on {name} for now"), on_click=action(partial(workspace.choose, city)))


def awaited_files(workspace: Workspace) -> None:
    if not (awaited := workspace.awaited):
        return
    if has_absent(awaited):
        st.info(
            "Some of this project's files are not here. Give the same files, and its plans come back as they were. "
            "With other files, it is planned afresh.",
            icon=":material/upload_file:",
        )
    kinds = [kind for kind, files in awaited.files.items() if files]
    for kind, column in zip(kinds, st.columns(len(kinds) or 1, border=True), strict=False):
        with column:
            wanted = [_described(file) for file in missing(awaited, workspace.uploads, kind)]
            given = listed((file.name for file in workspace.uploads.files[kind]), 3)
            state = f":orange[Needs {plain(listed(wanted, 3))}]" if wanted else f":material/check: {plain(given)}"
            st.markdown(f"**{kind.title()}**  \n{state}")
            if wanted or workspace.upload_error:
                take = partial(workspace.supply, kind)
                uploader(kind, f"awaited-{kind}", take, accept_multiple_files=True, label_visibility="collapsed")
    if error := workspace.upload_error:
        advice = "Give other files, or plan on another city for now and correct how these are read on the City page."
        st.error(f"{message(error)}\n\n{advice}", icon=":material/error:")
    elif workspace.uploads.files["trajectories"]:
        st.button("Go on without the rest", on_click=workspace.read_uploads)


def _described(file: Upload) -> str:
    size = megabytes(size_of(file)).replace(" ", "")  # so that it never breaks over two lines
    return f"{file.name} ({size})"
