"""Getting the plan, and saying how it stands: its headline figures, its proof and its doubts."""

from functools import partial

import streamlit as st

from planner.analysis.breakdown import panel_changes
from planner.analysis.plan_analysis import PlanAnalysis
from planner.model.errors import InputError
from planner.model.words import amount, counted, money
from planner.outputs.results import headlines
from planner.solvers.registry import SOLVERS
from planner.ui.changes import changes_table
from planner.ui.state.city_work import CityWork
from planner.ui.state.stages import Result
from planner.ui.state.workspace import Workspace
from planner.ui.text import plain
from planner.ui.widgets import action, controlled, watch

_FIRST_PLAN_S = 1.0
_MOST_SHORTFALLS = 3


def refresh(workspace: Workspace) -> str:
    """Solve if that is due, and take in what is ready. Returns the fault that keeps the choices from a plan."""
    work = workspace.work
    try:
        with st.spinner("Working out who passes which panel. The very first run also compiles…", show_time=True):
            work.problem()
        if workspace.solve_on_change or work.shown is None:
            work.solve()
    except InputError as error:
        return str(error)
    finally:
        work.collect(_FIRST_PLAN_S)
    return ""


def status(work: CityWork, fault: str) -> None:
    job, shown = work.job, work.shown
    error = fault or (job.error if job else "")
    with st.container():
        if error:
            st.error(plain(error), icon=":material/error:")
        seen = next((at + 1 for at, each in enumerate(job.results) if each is shown), 0) if job else 0
        if job and (job.running or seen < len(job.results)):
            quick = "A quick first plan. " if shown and shown.stage == "quick" else ""
            watch(job, seen, "Out of date. " if shown and not seen else quick)
        elif shown and (stale := _staleness(work, shown, error)):
            with st.container(horizontal=True, vertical_alignment="center"):
                st.warning(stale, icon=":material/history:")
                again = action(partial(work.solve, again=True))
                st.button("Solve again", type="primary", disabled=bool(fault), on_click=again)


def _staleness(work: CityWork, shown: Result, error: str) -> str:
    if error or shown.setup != work.setup:
        return "This plan is out of date: it was not made for the inputs as they stand."
    if shown.analysis.plan.solver not in SOLVERS:
        return "These slots are scored on your inputs, not solved for them."
    return ""


def figures(work: CityWork, shown: Result) -> None:
    """The headline figures, against the plan before."""
    analysis, before = shown.analysis, work.previous.analysis if work.previous else None
    deltas = _deltas(before, analysis) if before and shown.stage != "quick" else {}
    with st.container(horizontal=True, key="headlines"):
        for number, (label, figure, meaning) in enumerate(headlines(analysis)):
            colour = "inverse" if number == 0 else "off" if label == "Slots" else "normal"
            st.metric(label, plain(figure), deltas.get(number), colour, help=meaning, border=True, height="stretch")  # type: ignore[arg-type]


def findings(work: CityWork, shown: Result) -> None:
    analysis, plan, final = shown.analysis, shown.analysis.plan, shown.stage == "final"
    with st.container(horizontal=True, vertical_alignment="center"):
        with st.container():
            if analysis.proof:
                st.markdown(f":material/verified: **{plain(analysis.proof)}**")
            elif final and shown.setup == work.setup and not plan.robust:
                prove = partial(work.adopt, analysis, shown.setup, bound=True)
                st.button("Could this be cheaper? Prove a floor", icon=":material/verified:", on_click=prove)
        st.toggle(
            "Meet demands on other people (robust)",
            help="A plan is fitted to the sample, so it reaches fewer of the people outside it. With this on, the plan "
            "buys enough for the *expected* reach to meet each demand. Quote that one to a client.",
            **controlled("robust", work.setup.robust, lambda on: work.change(robust=on)),
        )
    with st.container(gap="xsmall"):
        for violation in plan.violations:
            st.error(plain(violation), icon=":material/gpp_bad:")
        if final:
            _shortfalls(analysis)
            if analysis.warnings:
                st.warning("  \n".join(map(plain, analysis.warnings)), icon=":material/groups:")
            if plan.notes:
                st.caption(plain(" ".join(plan.notes)))
            if work.previous:
                _what_changed(work.previous.analysis, analysis)


def _shortfalls(analysis: PlanAnalysis) -> None:
    lines = [f"**{plain(each.product)}** falls short. {plain(each.message)}" for each in analysis.shortfalls]
    for line in lines[:_MOST_SHORTFALLS]:
        st.error(line, icon=":material/trending_down:")
    if rest := lines[_MOST_SHORTFALLS:]:
        with st.expander(f"Why the other {counted(len(rest), 'product')} fell short"):
            st.markdown("\n\n".join(rest))


def _deltas(before: PlanAnalysis, after: PlanAnalysis) -> dict[int, str]:
    """By place among the headlines."""
    old, new = before.plan, after.plan
    changes = {
        0: (new.cost - old.cost, partial(money, currency=new.problem.city.currency)),
        1: (new.satisfied - old.satisfied, amount),
        2: (after.total.reach - before.total.reach, amount),
        4: (new.slots - old.slots, amount),
    }
    return {at: "+-"[by < 0] + plain(write(abs(by))) for at, (by, write) in changes.items() if abs(by) >= 0.005}  # type: ignore[operator]


def _what_changed(before: PlanAnalysis, after: PlanAnalysis) -> None:
    changes = panel_changes(before.plan, after.plan)
    counts = changes["change"].value_counts()
    summary = ", ".join(f"{counts.get(kind, 0):,} {kind}" for kind in ("added", "dropped", "changed"))
    with st.expander(f"Panels since the last plan: {summary}"):
        changes_table(changes, after.plan.problem.city.currency)
