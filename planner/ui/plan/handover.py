"""Keeping a plan, and taking it away."""

from functools import partial

import streamlit as st

from planner.outputs.formats import FORMATS
from planner.ui.state.product_rows import unused_name
from planner.ui.state.workspace import Workspace
from planner.ui.widgets import action, download, messages, tell


def handover(workspace: Workspace) -> None:
    """Closed until the plan is final, so that nobody sends off the quick first plan."""
    shown, busy = workspace.work.shown, workspace.work.busy
    closed = shown is None or shown.stage == "quick" or busy
    with (
        st.popover("Save", icon=":material/bookmark:", disabled=closed),
        st.form("save", clear_on_submit=True, border=False),
    ):
        suggested = unused_name("Plan", list(workspace.saved))
        st.text_input("Name", key="plan-name", placeholder=suggested, max_chars=80)

        def save() -> None:
            if shown:
                name = workspace.save(st.session_state["plan-name"].strip() or suggested, shown.analysis)
                tell(f"Saved as '{name}'. It is on the Compare page while this tab stays open.", place="save")

        st.form_submit_button("Save this plan", on_click=action(save, "save"))
        messages("save")
    with st.popover("Download", icon=":material/download:", type="primary", disabled=closed):
        if shown and not closed:
            for extension, kind in FORMATS.items():
                with st.container(horizontal=True, vertical_alignment="center", wrap=False, width=470):
                    download(
                        kind.title,
                        partial(kind.content, shown.analysis),
                        shown.analysis.title,
                        extension,
                        kind.mime,
                        width=165,
                    )
                    st.caption(kind.purpose)
