"""The frame around every page."""

from contextvars import ContextVar
from pathlib import Path

import streamlit as st

from planner.home import HOME
from planner.ui.session import workspace
from planner.ui.sidebar.frame import sidebar
from planner.ui.state.workspace import Workspace
from planner.ui.widgets import begin_run, shown_errors

_PAGES = {
    "city": "location_city",
    "products": "sell",
    "plan": "map",
    "compare": "compare_arrows",
    "experiments": "science",
}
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
    pages = {
        name: st.Page(page_file(name), title=name.title(), icon=f":material/{icon}:") for name, icon in _PAGES.items()
    }
    # A default page has no address of its own, so a hidden one takes the part and /plan stays a valid link.
    start = st.Page(
        lambda: st.switch_page(pages["plan"]), title="Start", url_path="start", default=True, visibility="hidden"
    )
    page = st.navigation([start, *pages.values()], position="top")
    st.html(Path(__file__).with_name("style.css"))
    st.html(_SCROLL_PAST_MAPS, unsafe_allow_javascript=True)
    begin_run(page.title)
    token = _framed.set(True)
    try:
        with shown_errors():
            _load(workspace())
            with st.sidebar:
                sidebar(workspace(), page.title)
            page.run()
    finally:
        _framed.reset(token)


def enter() -> Workspace:
    """Every page starts here. A deep link to a cold server runs the page alone, so the frame is put up first."""
    if not _framed.get():
        main()
        st.stop()
    return workspace()


def _load(current: Workspace) -> None:
    with st.empty():
        if current.unread:
            with st.spinner("Reading your files…", show_time=True):
                current.read_uploads()
        with st.spinner("Loading the city…"):
            _ = current.work


def next_page(name: str, label: str) -> None:
    st.page_link(page_file(name), label=f"Next: {label}", icon=":material/arrow_forward:")


def page_file(name: str) -> Path:
    return HOME / "pages" / f"{name}.py"
