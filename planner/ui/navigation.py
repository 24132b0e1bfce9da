"""The frame around every page."""

from contextvars import ContextVar
from pathlib import Path
from typing import TYPE_CHECKING

import streamlit as st

from planner.home import HOME
from planner.model.errors import InputError
from planner.ui.project.browser_memory import browser_forgets, remember
from planner.ui.project.needs import needs_page
from planner.ui.project.standing import project_alerts, project_heading
from planner.ui.session import begin_visit, workspace
from planner.ui.sidebar.frame import sidebar
from planner.ui.state.workspace import Workspace
from planner.ui.widgets import begin_run, shown_errors

if TYPE_CHECKING:
    from streamlit.navigation.page import StreamlitPage

# With icons, the last of them would fold into a menu in a window of 1024 pixels.
_PAGES = ("projects", "city", "inventory", "products", "plan", "compare", "experiments")
# A map takes the wheel for its zoom, and so would catch the page's scrolling. Ctrl, Command or a pinch still zooms.
_SCROLL_PAST_MAPS = """<script>
window.scrollPastMaps ??= window.addEventListener("wheel", event => {
    const onMap = event.target.closest?.("[data-testid=stDeckGlJsonChart]");
    if (onMap && !event.ctrlKey && !event.metaKey) event.stopPropagation();
}, {capture: true}) ?? true;
</script>"""
_framed = ContextVar("framed", default=False)


def main() -> None:
    # An emoji, since a browser would fetch a Material icon for the tab from an outside service.
    st.set_page_config("Billboard Planner", "📍", "wide", initial_sidebar_state=280)
    pages = {name: st.Page(page_file(name), title=name.title()) for name in _PAGES}
    # A default page has no address of its own, so a hidden one takes the part and /plan stays a valid link.
    start = st.Page(
        lambda: st.switch_page(pages["plan"]), title="Start", url_path="start", default=True, visibility="hidden"
    )
    page = st.navigation([start, *pages.values()], position="top")
    st.html(Path(__file__).with_name("style.css"))
    begin_run(page.title)
    token = _framed.set(True)
    try:
        _frame(page)
    finally:
        _framed.reset(token)


def _frame(page: "StreamlitPage") -> None:
    with st.empty():
        with st.spinner("Opening your project…", show_time=True):
            visit = begin_visit()
        project = visit.project
        fault = _load(project.workspace)
    project.save()  # widgets' callbacks have made their changes by now
    standing, entries = project.look()
    st.html(_SCROLL_PAST_MAPS, unsafe_allow_javascript=True)
    with st.container():
        if visit.server.store or browser_forgets():
            remember(project.id if len(entries) > 1 else "", page.title)
    project_alerts(visit, standing)
    try:
        with st.sidebar:
            project_heading(visit, page_file("projects"), (standing, len(entries)))
        with shown_errors():
            if not fault:
                with st.sidebar:
                    sidebar(project.workspace, page.title)
            if fault and page.title not in ("Projects", "Start"):
                needs_page(project.workspace, fault)
            else:
                page.run()
    finally:
        if not project.failure:
            project.save()


def enter() -> Workspace:
    """Every page starts here. A deep link to a cold server runs the page alone, so the frame is put up first."""
    if not _framed.get():
        main()
        st.stop()
    return workspace()


def _load(current: Workspace) -> InputError | None:
    """Returns what keeps the project's city from opening."""
    if current.unread:
        with st.spinner("Reading your files…", show_time=True):
            current.read_uploads()
    try:
        with st.spinner("Loading the city…"):
            _ = current.work
    except InputError as error:
        return error
    return None


def next_page(name: str, label: str) -> None:
    st.page_link(page_file(name), label=f"Next: {label}", icon=":material/arrow_forward:")


def page_file(name: str) -> Path:
    return HOME / "pages" / f"{name}.py"
