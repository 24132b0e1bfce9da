"""The Projects page: naming, opening, copying, exporting, importing and deleting."""

import time
from functools import partial

import streamlit as st

from planner.inputs.tables.source import Upload
from planner.model.words import counted
from planner.storage.project_file import EXTENSION
from planner.storage.project_folder import SET_ASIDE
from planner.storage.project_store import Entry, megabytes
from planner.ui.navigation import page_file
from planner.ui.state.project import LONGEST_NAME, summary_of
from planner.ui.state.visit import Visit
from planner.ui.text import plain
from planner.ui.widgets import action, confirmed_delete, controlled, download, shown_errors, tell, uploader

_UNITS = ((86_400, "day"), (3_600, "hour"), (60, "minute"))


def new_project(visit: Visit) -> None:
    if st.button("New project", icon=":material/add:", type="primary", disabled=bool(visit.project.failure)):
        with shown_errors():
            visit.create()
            st.rerun()


def open_project(visit: Visit, entries: list[Entry]) -> None:
    project = visit.project
    entry = next((each for each in entries if each.id == project.id), None)
    with st.container(border=True, gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
            named = controlled("project-name", project.name, visit.rename)
            st.text_input("Name of the open project", max_chars=LONGEST_NAME, **named)
            _actions(visit, project.id, project.name, stored=entry is not None)
        st.caption(plain(_facts(entry) if entry else summary_of(project.workspace)))


def other_projects(visit: Visit, entries: list[Entry]) -> None:
    others = [entry for entry in entries if entry.id != visit.project.id]
    if others:
        st.subheader("Your other projects", anchor=False)
    if others and visit.project.failure:
        st.caption("Opening another project drops the changes that are not saved. Export the open one first.")
    for entry in others:
        with st.container(horizontal=True, vertical_alignment="center", border=True, gap="xsmall", wrap=False):
            st.markdown(f"**{plain(entry.name)}**  \n:gray[:small[{plain(_facts(entry))}]]", width="stretch", wrap=True)
            opened = st.button("Open", key=f"open-{entry.id}")
            _actions(visit, entry.id, entry.name, stored=True)
        if opened:
            with shown_errors():
                with st.spinner("Opening the project…"):
                    visit.open(entry.id)
                st.switch_page(page_file("plan"))


def import_project(visit: Visit) -> None:
    def take(files: tuple[Upload, ...]) -> None:
        visit.import_file(files[0])
        tell(f"'{visit.project.name}' is imported, and is now the open project.")

    st.subheader("Import a project", anchor=False)
    label = f"A {EXTENSION} file, exported here or on another server."
    if visit.server.store is None or visit.project.failure:
        label += " It takes the place of the open project, so export that first."
    uploader(label, "project", take)


def storage_note(visit: Visit, entries: list[Entry]) -> None:
    store = visit.server.store
    if store is None:
        cause = "Nothing is being saved" if visit.server.store_fault else "This server keeps nothing"
        st.caption(f"{cause}: a reload ends your work. Export the project, and import it next time.")
        return
    size = sum(entry.size for entry in entries)
    cap = megabytes(min(store.caps.visitor_bytes, store.caps.total_bytes))
    used = f"Yours take {megabytes(size)} of the {cap} allowed." if size else f"Yours may take up to {cap}."
    st.caption(
        f"Projects save themselves on this server's disk. {used} Only this browser can open them, and clearing its "
        "cookies loses the way in, so export any that you cannot do without."
    )
    if sizes := store.set_aside():
        st.warning(
            f"The server has set aside {counted(len(sizes), 'file')} ({megabytes(sum(sizes))}) that its list of "
            "projects does not account for, as happens when an older list is put back or a file is damaged. Nothing "
            f"was deleted: they are in the folder '{SET_ASIDE}' of the data folder. If the newer list is put back, "
            "they return to their projects. If no work is missing, whoever runs the server can remove that folder."
        )


def _actions(visit: Visit, project: str, name: str, stored: bool) -> None:
    def duplicate() -> None:
        tell(f"'{visit.duplicate(project)}' is a copy of '{name}'.")

    def delete() -> None:
        visit.delete(project)
        tell(f"'{name}' is deleted, and its files are off the server's disk.")

    with st.popover("Export", icon=":material/download:", key=f"export-{project}"):
        for label, movements in (("With the movement data", True), ("Without the movement data", False)):
            content = partial(visit.export, project, movements)
            download(label, content, name, EXTENSION, "application/zip", key=f"{label}-{project}", width="stretch")
        st.caption(
            "Movement data is the trajectories and people that you uploaded. Without it, the project asks for those "
            "files when it is opened. The server's own cities are never included.",
            width=300,
        )
    if not stored:
        return
    st.button("Duplicate", key=f"copy-{project}", icon=":material/content_copy:", on_click=action(duplicate))
    confirmed_delete(f"Delete **{plain(name)}**, with its uploads and saved plans?", project, delete)


def _facts(entry: Entry) -> str:
    age = time.time() - entry.changed
    ago = next((f"{counted(int(age // size), unit)} ago" for size, unit in _UNITS if age >= size), "just now")
    return f"{entry.summary} · {megabytes(entry.size)} · saved {ago}"
