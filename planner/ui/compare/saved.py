"""Saved plans and scenario files."""

from functools import partial

import streamlit as st

from planner.analysis.plan_analysis import PlanAnalysis
from planner.inputs.tables.source import Upload
from planner.ui.compare.pair import side_by_side
from planner.ui.navigation import page_file
from planner.ui.state.snapshot import KeptPlan
from planner.ui.state.workspace import Workspace
from planner.ui.text import plain
from planner.ui.widgets import download, panes, shown_errors, tell, uploader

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
        for number, (name, plan) in enumerate(list(workspace.saved.items())):
            _entry(workspace, number, name, plan)
    _two(workspace)


def _entry(workspace: Workspace, number: int, name: str, plan: KeptPlan) -> None:
    with st.container(horizontal=True, vertical_alignment="center", border=True, gap="xsmall"):
        st.markdown(f"**{plain(name)}**  \n:gray[{plain(plan.facts)}]", width="stretch")
        opened = st.button(
            "Open", key=f"open-{number}", help="Make it the current plan, with its products and settings."
        )
        download("Scenario", lambda: plan.scenario.content, name, ".json", "application/json", key=f"scenario-{number}")
        st.button(
            "",
            key=f"delete-{number}",
            icon=":material/delete:",
            help="Delete",
            on_click=partial(workspace.forget, name),
        )
    if opened:
        with shown_errors():
            if doubt := workspace.restore(name):
                tell(doubt, "warning")
            st.switch_page(page_file("plan"))


def _two(workspace: Workspace) -> None:
    names, shown = list(workspace.saved), workspace.work.shown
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
        side_by_side(first, second, "saved")
