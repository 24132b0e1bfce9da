"""Saved plans and scenario files."""

from functools import partial

import streamlit as st

from planner.analysis.plan_analysis import PlanAnalysis
from planner.inputs.tables.source import Upload
from planner.model.words import counted, money
from planner.outputs.formats import FORMATS
from planner.ui.compare.pair import side_by_side
from planner.ui.navigation import page_file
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
        st.caption("Saved plans last while this browser tab stays open. To keep one for good, download its scenario.")
    with left:
        if not workspace.saved:
            st.info("No plan is saved yet. Press Save on the Plan page, change something, and compare the two here.")
        for number, (name, (_, analysis)) in enumerate(list(workspace.saved.items())):
            _entry(workspace, number, name, analysis)
    _two(workspace)


def _entry(workspace: Workspace, number: int, name: str, analysis: PlanAnalysis) -> None:
    plan, scenario = analysis.plan, FORMATS[".json"]
    city, met = plan.problem.city, f"{plan.satisfied} of {len(plan.products)} met"
    facts = " · ".join((city.name, money(plan.cost, city.currency), counted(plan.slots, "slot"), met))
    with st.container(horizontal=True, vertical_alignment="center", border=True, gap="xsmall"):
        st.markdown(f"**{plain(name)}**  \n:gray[{plain(facts)}]", width="stretch")
        opened = st.button(
            "Open", key=f"open-{number}", help="Make it the current plan, with its products and settings."
        )
        download(
            "Scenario", partial(scenario.content, analysis), name, ".json", scenario.mime, key=f"scenario-{number}"
        )
        st.button(
            "",
            key=f"delete-{number}",
            icon=":material/delete:",
            help="Delete",
            on_click=partial(workspace.forget, name),
        )
    if opened:
        with shown_errors():
            workspace.restore(name)
            st.switch_page(page_file("plan"))


def _two(workspace: Workspace) -> None:
    analyses, shown = {name: analysis for name, (_, analysis) in workspace.saved.items()}, workspace.work.shown
    if (
        shown
        and shown.stage != "quick"
        and all(each.plan.keys is not shown.analysis.plan.keys for each in analyses.values())
    ):
        analyses.setdefault(_CURRENT, PlanAnalysis(shown.analysis.plan, name=_CURRENT))
    if len(analyses) < 2:
        return
    st.subheader("Two plans side by side", anchor=False)
    left, right = st.columns(2, gap="medium")
    first = left.selectbox("Compare", list(analyses), len(analyses) - 2)
    second = right.selectbox("with", list(analyses), len(analyses) - 1)
    side_by_side(analyses[first], analyses[second], "saved")
