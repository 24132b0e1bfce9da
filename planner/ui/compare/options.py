"""Plans for several budgets, and the saved plans that a client is offered side by side."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import pandas as pd
import streamlit as st

from planner.analysis.options import plans_for, problems_for
from planner.analysis.pitch import MOST_OPTIONS
from planner.analysis.plan_analysis import PlanAnalysis
from planner.inputs.values.numbers import number
from planner.model.errors import InputError, listed
from planner.outputs.options import options_table
from planner.outputs.results import Column
from planner.solvers.contract import Progress
from planner.ui.navigation import page_file
from planner.ui.state.product_rows import unused_name
from planner.ui.state.snapshot import MOST_SAVED
from planner.ui.state.workspace import Workspace
from planner.ui.text import plain
from planner.ui.widgets import action, controlled, job_results, shown_errors, table, tell

# Budgets are parted by a semicolon, a space, or a comma that does not mark thousands.
_BETWEEN = re.compile(r"[;\s]+|,(?!\d{3}(?!\d))")


def options(workspace: Workspace) -> None:
    work = workspace.work
    with st.form("budgets", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        label = plain(f"Up to {MOST_OPTIONS} budgets ({work.currency or 'units of the formula'})")
        st.text_input(label, placeholder="50,000; 100,000; 150,000", key="budgets-typed", width=420)
        st.form_submit_button("Plan and save them", type="primary", on_click=action(partial(_start, workspace)))
    if "options" in work.jobs:
        with shown_errors():
            _take(workspace)
    if not (names := [name for name, plan in workspace.saved.items() if not plan.is_lost]):
        st.info("Give some budgets, or save plans on the Plan page, and set them side by side here.")
        return
    chosen = [name for name in workspace.options if name in names]
    st.multiselect(
        "Options for the client",
        names,
        max_selections=MOST_OPTIONS,
        select_all=False,
        help="The deck, the report and the workbook show these beside the current plan, which is the one recommended.",
        **controlled("options", chosen, lambda picked: setattr(workspace, "options", tuple(picked))),
    )
    if chosen:
        with shown_errors():
            _side_by_side(workspace, chosen)


def _start(workspace: Workspace) -> None:
    work, texts = workspace.work, list(filter(None, _BETWEEN.split(st.session_state["budgets-typed"])))
    budgets = [number(text, ".") for text in texts]
    if not budgets or not all(budget > 0 for budget in budgets):
        raise InputError("Give each budget as a number above 0, as in 50,000; 100,000.")
    if len(workspace.saved) + len(budgets) > MOST_SAVED:
        raise InputError(f"A project keeps {MOST_SAVED} saved plans. Delete some under Saved plans, to make room.")
    setup, problems = work.setup, problems_for(work.problem(), budgets)

    def task(progress: Progress) -> Iterator[PlanAnalysis]:
        return plans_for(problems, setup.solver, replace(setup.options, progress=progress), setup.robust, True)

    work.run("options", task)


def _take(workspace: Workspace) -> None:
    """The plans are saved once all are made."""
    job = workspace.work.jobs["options"][1]
    ended, made, names = not job.running, job_results(job, "options"), []
    if ended:
        del workspace.work.jobs["options"]
        for each in made:
            name = (
                unused_name(f"{each.name}, no.", list(workspace.saved)) if each.name in workspace.saved else each.name
            )
            names.append(workspace.save(name, each))
        workspace.options = tuple(names) or workspace.options


def _side_by_side(workspace: Workspace, names: list[str]) -> None:
    with st.spinner("Opening the plans…"):
        analyses = sorted(map(workspace.saved_analysis, names), key=lambda each: each.plan.cost)
    if len({each.plan.problem.city.digest for each in analyses}) > 1:
        st.warning("These plans were made on different data, so their figures do not measure the same thing.")
    if rescored := [name for name in names if name in workspace.rescored]:
        st.info(plain(f"Saved on earlier data, and scored here on the data as it is now: {listed(rescored)}."))
    headers, rows, _ = options_table(analyses)
    columns = {str(at): Column(header or " ", "text", "") for at, header in enumerate(headers)}
    table(pd.DataFrame(rows, columns=list(columns)), columns, height="content")
    with st.container(horizontal=True):
        for each in analyses:
            if st.button(plain(f"Recommend {each.name}"), help="Make it the current plan.", key=f"take-{each.name}"):
                if doubt := workspace.restore(each.name):
                    tell(doubt, "warning")
                st.switch_page(page_file("plan"))
