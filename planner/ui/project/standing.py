"""The open project's name and saved state, at the top of the sidebar, and what must be said about it over the page."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import streamlit as st

from planner.model.errors import listed
from planner.model.words import counted
from planner.ui.session import current_server
from planner.ui.state.project import Standing
from planner.ui.state.visit import Visit
from planner.ui.text import plain
from planner.ui.widgets import action, redraw

# Polling also makes a browser run the page again when it reconnects, so a woken laptop never shows a dead page.
_POLL_S = 5
_LETTERS = 25  # what the sidebar has room for
_WORDS: dict[Standing, str] = {
    "saved": ":material/cloud_done: Saved",
    "untouched": ":material/cloud: No changes to save",
    "not kept": ":material/cloud_off: Not kept",
    "failed": ":red[:material/error: Not saved]",
    "behind": ":orange[:material/history: Changed in another tab]",
    "deleted": ":orange[:material/delete: Deleted in another tab]",
}


def project_heading(visit: Visit, projects_page: Path, drawn: tuple[Standing, int]) -> None:
    """`drawn` is the standing, and the number of projects, that the rest of the page was drawn for."""
    workspace = visit.project.workspace
    work = workspace.city_works.get(workspace.city)
    city = f"{plain(work.city.name)} · " if work else ""
    first = [drawn]

    @st.fragment(run_every=_POLL_S)
    def heading() -> None:
        if first:
            standing, count = first.pop()
        else:
            standing, entries = visit.project.look()
            count = len(entries)
        if (standing, count) != drawn or (visit.server.store_fault and current_server().store):
            redraw()
        with st.container(key="project", gap=None):
            name = visit.project.name
            short = name if len(name) <= _LETTERS else f"{name[: _LETTERS - 1].rstrip()}…"
            hint = f"{plain(name)}: rename it, export it, or open another project."
            st.page_link(projects_page, label=f"**{plain(short)}**", icon=":material/folder_open:", help=hint)
            st.caption(city + _WORDS[standing])

    heading()
    if sizes := visit.server.store and visit.server.store.set_aside():
        st.caption(f":orange[:material/inventory_2: {counted(len(sizes), 'stored file')} set aside. See Projects.]")


def project_alerts(visit: Visit, standing: Standing) -> None:
    project = visit.project
    with st.container(key="project-alerts"):
        if fault := visit.server.store_fault:
            st.warning(plain(f"Projects are not being saved. {fault}"), icon=":material/cloud_off:")
        elif standing == "failed":
            advice = "To keep these changes, export the project on the Projects page."
            st.error(plain(f"Your latest changes are not saved. {project.failure} {advice}"), icon=":material/error:")
        elif standing == "behind":
            text = "This project was changed in another tab. A change made here now would be saved as a copy."
            _warn(text, "Load the latest", action(partial(visit.open, project.id)))
        elif standing == "deleted":
            _warn("This project was deleted in another tab, so nothing here is saved.", "Close it", visit.leave)
        if lost := project.lost_files():
            text = (
                f"Missing from the server's disk, or damaged: {listed(lost, 5)}. "
                "Have the data folder's files put back from a backup, then look again."
            )
            _warn(text, "Look again", action(partial(visit.open, project.id)))
        if project.notice:
            _warn(project.notice, "OK", partial(setattr, project, "notice", ""))


def _warn(text: str, label: str, act: Callable[[], None]) -> None:
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.warning(plain(text))
        st.button(label, on_click=act)
