"""Getting the plan, and saying how it stands: its headline figures, its proof and its doubts."""

from collections.abc import Callable
from functools import partial
from typing import Literal

import streamlit as st

from planner.analysis.breakdown import panel_changes
from planner.analysis.plan_analysis import PlanAnalysis
from planner.model.errors import InputError
from planner.model.words import brief, counted
from planner.outputs.headlines import Headline, headlines
from planner.outputs.market_tables import MARKET_COLUMNS, markets_table
from planner.outputs.results import columns_for, written
from planner.solvers.registry import SOLVERS
from planner.ui.changes import changes_table
from planner.ui.plan.proof import proof
from planner.ui.state.city_work import CityWork
from planner.ui.state.stages import Result
from planner.ui.state.workspace import Workspace
from planner.ui.text import message, plain, without_flags
from planner.ui.widgets import action, redraw, table, watch

_FIRST_PLAN_S = 1.0
_NEXT_STAGE_S = 2.0
_MOST_ALERTS = 3


def refresh(workspace: Workspace) -> str:
    """Solve if that is due, and take in what is ready. Returns the fault that keeps the choices from a plan."""
    work = workspace.work
    try:
        with st.spinner("Working out who passes which face. The very first run also compiles…", show_time=True):
            work.problem()
        if workspace.solve_on_change or work.shown is None:
            work.solve()
    except InputError as error:
        return without_flags(error)
    finally:
        work.collect(_FIRST_PLAN_S)
    return ""


def status(work: CityWork, fault: str) -> None:
    job, shown = work.job, work.shown
    error = fault or (job.error if job else "")
    seen = next((at + 1 for at, each in enumerate(job.results) if each is shown), 0) if job else 0
    working = job is not None and (job.running or seen < len(job.results))
    stale = _staleness(work, shown, error) if shown else ""
    if not (error or working or stale):
        st.empty()  # an empty container would keep the last progress bar until the whole page is drawn
        return
    with st.container():
        if error:
            st.error(message(error), icon=":material/error:")
        if job and working:
            quick = "Provisional figures, from a quick plan. " if shown and shown.stage == "quick" else ""
            watch(job, seen, "Out of date. " if shown and not seen else quick)
        elif stale:
            with st.container(horizontal=True, vertical_alignment="center"):
                st.warning(stale, icon=":material/history:")
                again = action(partial(work.solve, again=True))
                st.button("Solve again", type="primary", disabled=bool(fault), on_click=again)


def _staleness(work: CityWork, shown: Result, error: str) -> str:
    if error or shown.setup != work.setup:
        return "This plan is out of date: it was not made for the inputs as they stand."
    if shown.analysis.plan.solver not in SOLVERS:
        return "This plan came from elsewhere. Its figures are for your products, but it was not optimised for them."
    return ""


def figures(work: CityWork, shown: Result) -> None:
    """The headline figures, against the plan before."""
    currency = shown.analysis.plan.problem.city.currency
    comparable = work.previous is not None and shown.stage != "quick"
    before = {each.label: each for each in headlines(work.previous.analysis)} if work.previous and comparable else {}
    with st.container(horizontal=True, key="headlines"):
        for each in headlines(shown.analysis):
            delta = _delta(before.get(each.label), each, currency)
            colour: Literal["inverse", "normal"] = "inverse" if each.unit == "money" else "normal"
            with st.container(border=True, gap=None, height="stretch"):
                st.metric(each.label, plain(each.figure), delta, colour, help=each.meaning)
                st.caption(plain(each.note))


def market_lines(analysis: PlanAnalysis) -> None:
    with st.container():
        if len(analysis.markets) > 1:
            rows = markets_table(analysis)
            table(
                rows,
                columns_for(analysis.kind, MARKET_COLUMNS),
                analysis.plan.problem.city.currency,
                height=min(38 + 35 * len(rows), 318),
            )


def await_next_stage(work: CityWork, shown: Result) -> None:
    """Under new provisional figures, hold back the map and the charts for a moment.

    They take more time than an edit's search does, from the server and from the browser, and would be drawn twice.
    """
    job = work.job
    if job and shown.stage == "quick" and st.session_state.get("awaited") is not shown:
        st.session_state["awaited"] = shown
        job.wait(_NEXT_STAGE_S, results=2)
        if len(job.results) > 1:
            redraw()


def findings(work: CityWork, shown: Result) -> None:
    analysis, plan, final = shown.analysis, shown.analysis.plan, shown.stage == "final"
    if shown.stage == "quick" and not plan.violations:
        st.empty()  # at once, so that the last plan's proof never stands under these figures
        return
    with st.container(gap="xsmall"):
        if analysis.proof:
            proof(work, shown)
        elif final and shown.setup == work.setup and not plan.robust:
            prove = partial(work.adopt, analysis, shown.setup, bound=True)
            st.button("Check how much cheaper a plan could be", icon=":material/verified:", on_click=prove)
        _alerts(st.error, list(map(plain, plan.violations)), "breach", "breaches")
        if final:
            _shortfalls(work, analysis)
            if analysis.warnings:
                st.warning("  \n".join(map(message, analysis.warnings)), icon=":material/groups:")
            if plan.notes:
                st.caption(plain(" ".join(plan.notes)))
            if work.previous:
                _what_changed(work.previous.analysis, analysis)


def _shortfalls(work: CityWork, analysis: PlanAnalysis) -> None:
    shortfalls = analysis.grave_shortfalls
    lines = [f"**{plain(each.product)}** falls short. {plain(each.message)}" for each in shortfalls]
    _alerts(st.error, lines, "demand that fell short", "demands that fell short")
    rows = {typed.name: row for row, typed in enumerate(work.product_rows)}
    offers = {each.product: each.attainable_demand for each in shortfalls[:_MOST_ALERTS] if each.attainable_demand}
    for name, demand in offers.items():
        if name in rows:
            st.button(
                plain(f"Ask {demand} for {name}"),
                icon=":material/edit:",
                on_click=partial(work.edit, rows[name], demand=demand),
            )


def _alerts(alert: Callable[[str], object], lines: list[str], noun: str, plural: str) -> None:
    for line in lines[:_MOST_ALERTS]:
        alert(line)
    if rest := lines[_MOST_ALERTS:]:
        with st.expander(f"The other {counted(len(rest), noun, plural)}"):
            st.markdown("\n\n".join(rest))


def _delta(before: Headline | None, after: Headline, currency: str) -> str | None:
    if before is None or before.value is None or after.value is None or before.figure == after.figure:
        return None
    change = after.value - before.value
    size = brief(abs(change)) if after.unit == "people" else written(abs(change), after.unit, currency)
    return ("-" if change < 0 else "+") + plain(size)


def _what_changed(before: PlanAnalysis, after: PlanAnalysis) -> None:
    changes = panel_changes(before.plan, after.plan)
    counts = changes["change"].value_counts()
    summary = ", ".join(f"{counts.get(kind, 0):,} {kind}" for kind in ("added", "dropped", "changed"))
    with st.expander(f"Faces since the last plan: {summary}"):
        changes_table(changes, after.plan.problem.city.currency)
