"""Several solvers on the current problem."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import streamlit as st

from planner.analysis.plan_analysis import PlanAnalysis
from planner.experiments.comparison import compare, comparison_table
from planner.kinds.registry import kind_for
from planner.model.plan import Plan
from planner.outputs.charts.methods import FIGURES, comparison_chart
from planner.outputs.csv_files import table_csv
from planner.outputs.results import Column, worded
from planner.planning.setup import Setup
from planner.solvers.contract import Progress
from planner.solvers.registry import SOLVERS, solvers_for
from planner.ui.navigation import page_file
from planner.ui.state.city_work import CityWork
from planner.ui.state.workspace import Workspace
from planner.ui.text import plain
from planner.ui.widgets import action, chart, download, job_results, table
from planner.ui.wording import solver_name

COLUMNS = {
    "plan": Column("Solver", "text", ""),
    "verdict": Column("Verdict", "text", "Meeting demands comes first, and cost second."),
    "satisfied": Column("Demands met", "count", "Products whose demand is met."),
    "cost": Column("Cost", "money", ""),
    "influence": Column(
        "Reach, summed over products",
        "people",
        "A person counts once for each product that reaches them. The Plan page counts nobody twice.",
    ),
    "slots": Column("Slots", "count", ""),
    "seconds": Column("Seconds", "ratio", "Solving time, without loading or compiling."),
}


def solvers(workspace: Workspace) -> None:
    work = workspace.work
    sharing = work.setup.sharing
    offered = solvers_for(sharing)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        chosen = st.multiselect(
            "Solvers", offered, offered, solver_name, wrap=True, key=f"solvers-{sharing}", persist_state="session"
        )
        st.button(
            "Compare", type="primary", icon=":material/play_arrow:", on_click=action(partial(_start, work, chosen))
        )
    elsewhere = " and ".join(name for name in SOLVERS if name not in offered)
    st.caption(f"For **{elsewhere}**, change what each slot advertises, under Slots and exposure in the sidebar.")
    if "compare" not in work.jobs:
        st.info("Press Compare to run these solvers on your current products and settings.")
        return
    setup, job = work.jobs["compare"]
    plans = {plan.solver: plan for plan in job_results(job, "compare")}
    if replace(setup, solver=work.setup.solver, robust=work.setup.robust) != work.setup:
        st.warning("This comparison is out of date: the inputs have changed.", icon=":material/history:")
    if plans:
        _results(work, setup, plans)


def _start(work: CityWork, names: list[str]) -> None:
    problem, options = work.problem(), work.setup.options

    def task(progress: Progress) -> Iterator[Plan]:
        return compare(problem, names, replace(options, progress=progress))

    work.run("compare", task)


def _results(work: CityWork, setup: Setup, plans: dict[str, Plan]) -> None:
    rows, exposure = comparison_table(plans), next(iter(plans.values())).problem.exposure
    kind = kind_for(exposure.city, exposure.settings)
    city, period = exposure.city, kind.period(exposure)
    st.caption(plain(f"Period: {period}. {kind.labels.reach} is what every solver plans for."))
    table(rows, worded(kind, COLUMNS), city.currency)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.selectbox("Take the plan of", list[str](rows["plan"]), width=190)
        if st.button("Make it the current plan"):
            work.adopt(PlanAnalysis(plans[name], setup.options), replace(setup, solver=name, robust=False))
            st.switch_page(page_file("plan"))
        download(
            "CSV",
            partial(table_csv, rows.assign(caveats=" ".join(exposure.caveats), period=period)),
            "solvers",
            ".csv",
            "text/csv",
        )
    st.caption("Grey, hatched bars are plans that miss a demand. However cheap, such a plan has not won.")
    for place, figure in zip([*st.columns(2), *st.columns(3)], FIGURES, strict=True):
        with place:
            chart(comparison_chart(rows, figure, city.currency), f"compare-{figure}")
