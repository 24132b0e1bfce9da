"""Saved plans and scenario files."""

from functools import partial

import streamlit as st

from planner.analysis.plan_analysis import PlanAnalysis
from planner.inputs.tables.source import Upload
from planner.model.arrays import digest
from planner.model.errors import listed
from planner.storage.packing import digest_of
from planner.ui.compare.pair import side_by_side
from planner.ui.navigation import page_file
from planner.ui.state.snapshot import KeptPlan
from planner.ui.state.workspace import Workspace
from planner.ui.text import plain
from planner.ui.widgets import confirmed_delete, download, panes, shown_errors, tell, uploader

_CURRENT = "The current plan"


def saved_plans(workspace: Workspace) -> None:
    def open_file(files: tuple[Upload, ...]) -> None:
        doubt = workspace.open_scenario(files[0].content, files[0].name)
        tell(doubt or f"{files[0].name} is open, and is now the current plan.", "warning" if doubt else "success")

    left, right = panes("list", [2, 1])
    with right:
        uploader("Open a scenario file", "scenario", open_file)
        st.caption("Saved plans are part of the project. To pass one on by itself, download its scenario.")
    with left:
        if not workspace.saved:
            st.info("No plan is saved yet. Press Save on the Plan page, change something, and compare the two here.")
        for name, plan in list(workspace.saved.items()):
            _entry(workspace, name, plan)
    _two(workspace)


def _entry(workspace: Workspace, name: str, plan: KeptPlan) -> None:
    """Keyed by the plan and not by its row, so that a late second click cannot land on the plan that moves up."""
    key, lost = digest(name, digest_of(plan.scenario)), plan.is_lost
    with st.container(horizontal=True, vertical_alignment="center", border=True, gap="xsmall", key=f"plan-{key}"):
        fault = "  \n:red[Its file is missing from the server's disk, or is damaged.]" if lost else ""
        st.markdown(f"**{plain(name)}**  \n:gray[{plain(plan.facts)}]{fault}", width="stretch")
        hint = "Make it the current plan, with its products and settings."
        opened = st.button("Open", key=f"open-{key}", help=hint, disabled=lost)
        download("Scenario", plan.content, name, ".json", "application/json", key=f"scenario-{key}", disabled=lost)
        confirmed_delete(f"Delete the saved plan **{plain(name)}**?", key, partial(workspace.forget, name))
    if opened:
        with shown_errors():
            if doubt := workspace.restore(name):
                tell(doubt, "warning")
            st.switch_page(page_file("plan"))


def _two(workspace: Workspace) -> None:
    names, shown = [name for name, plan in workspace.saved.items() if not plan.is_lost], workspace.work.shown
    current = None
    if shown and shown.stage != "quick" and _CURRENT not in names and not workspace.is_saved(shown.analysis):
        current = PlanAnalysis(shown.analysis.plan, name=_CURRENT)
        names.append(_CURRENT)
    if len(names) < 2:
        return
    st.subheader("Two plans side by side", anchor=False)
    left, right = st.columns(2, gap="medium")
    chosen = left.selectbox("Compare", names, len(names) - 2), right.selectbox("with", names, len(names) - 1)
    with shown_errors():
        with st.spinner("Opening the plans…"):
            first, second = (
                current if current and name == _CURRENT else workspace.saved_analysis(name) for name in chosen
            )
        if rescored := [name for name in dict.fromkeys(chosen) if name in workspace.rescored]:
            st.info(plain(f"Saved on earlier data, and scored here on the data as it is now: {listed(rescored)}."))
        side_by_side(first, second, "saved")
