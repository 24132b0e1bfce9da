"""A plan from outside, scored, and set against the cheapest plan of the same reach."""

from collections.abc import Iterator
from dataclasses import replace

import streamlit as st

from planner.allocation.evaluation import evaluate_lines
from planner.analysis.plan_analysis import PlanAnalysis
from planner.analysis.savings import in_place_of, same_reach, saving, saving_sentence
from planner.inputs.tables.source import Upload
from planner.model.words import counted, money
from planner.planning.pipeline import assess
from planner.solvers.contract import Progress
from planner.ui.compare.pair import side_by_side
from planner.ui.navigation import page_file
from planner.ui.state.compiling import STEP
from planner.ui.state.workspace import Workspace
from planner.ui.text import plain
from planner.ui.widgets import job_results, tell_how_read, uploader

_MOST_UNSCROLLED = 8


def proposal(workspace: Workspace) -> None:
    work = workspace.work

    def score(files: tuple[Upload, ...]) -> None:
        lines, report = work.locks_in(files[0])
        given, options = evaluate_lines(work.problem(), lines), work.setup.options
        title = work.kind.labels.worded("Same reach, cheapest")
        tell_how_read(report)

        def task(progress: Progress) -> Iterator[PlanAnalysis]:
            watched = replace(options, progress=progress)
            yield PlanAnalysis(assess(given, watched, expected=True), options, files[0].name)
            progress(0, STEP)
            yield PlanAnalysis(assess(same_reach(given, watched), watched, expected=True), options, title)

        work.run("proposal", task)

    uploader("A vendor's proposal, or an earlier plan", "proposal", score)
    st.caption(
        "It needs a `billboard_id` column. With `day`, `start` and `end` it buys those hours, and with `product` it "
        "buys them for that product. It is scored on your current products, at the city's prices."
    )
    if "proposal" not in work.jobs:
        return
    setup, job = work.jobs["proposal"]
    analyses: list[PlanAnalysis] = job_results(job, "proposal")
    if setup != work.setup:
        st.warning("The inputs have changed since this was scored.", icon=":material/history:")
    if not analyses:
        return
    given = analyses[0].plan
    cost = f"{money(given.cost, given.problem.city.currency)} for {counted(given.slots, 'slot')}"
    st.markdown(
        plain(f"{analyses[0].name} costs {cost}, and meets {given.satisfied} of {len(given.products)} demands.")
    )
    if given.violations:
        with st.container(height=260 if len(given.violations) > _MOST_UNSCROLLED else "content", border=False):
            st.warning("  \n".join(map(plain, given.violations)))
    offers = {"Show the proposal on the map": analyses[0]}
    if len(analyses) == 2:
        matched = analyses[1].plan
        st.success(plain(saving_sentence(given, matched)), icon=":material/savings:")
        if saving(given, matched):
            offers["Take the cheaper plan"] = cheaper = replace(analyses[1], plan=in_place_of(given, matched))
            side_by_side(analyses[0], cheaper, "proposal")
    with st.container(horizontal=True):
        for label, analysis in offers.items():
            if st.button(label):
                work.adopt(analysis)
                st.switch_page(page_file("plan"))
