"""The sentence on how good a plan is proven to be, which improves while the page is read."""

from dataclasses import replace

import streamlit as st

from planner.model.plan import Plan
from planner.model.words import money
from planner.ui.session import current_visit
from planner.ui.state.city_work import CityWork
from planner.ui.state.stages import Result
from planner.ui.text import plain
from planner.ui.widgets import redraw

_POLL_S = 2


def proof(work: CityWork, shown: Result) -> None:
    """Only this sentence is drawn again as the proof goes on."""
    proving = shown.proving
    polls = proving.pending and shown.stage == "final" and shown.setup == work.setup

    @st.fragment(run_every=_POLL_S if polls else None)
    def sentence() -> None:
        if current := shown.stage == "final" and shown.setup == work.setup and work.shown is shown:
            proving.go_on()
        going_on = " :gray[Still proving…]" if current and proving.pending else ""
        st.markdown(f":material/verified: {plain(proving.analysis.proof)}{going_on}")
        if current and (better := proving.better):
            with st.container(horizontal=True, vertical_alignment="center"):
                st.info(plain(_offer(better, shown.analysis.plan)), icon=":material/savings:")
                if st.button("Take that plan"):
                    work.adopt(replace(shown.analysis, plan=better), shown.setup)
                    current_visit().project.keep()
                    redraw()

    sentence()


def _offer(better: Plan, plan: Plan) -> str:
    currency = plan.problem.city.currency
    if plan.problem.aim == "balanced":
        return f"A longer search found a plan that gives every product {better.share or 0:.1%} of its demand."
    if better.satisfied > plan.satisfied:
        return f"A longer search found a plan that meets more demands, for {money(better.cost, currency)}."
    return f"A longer search found a plan that costs {money(plan.cost - better.cost, currency)} less."
