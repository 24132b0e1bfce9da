"""Which solver, or which of my plans, is better?"""

import streamlit as st

from planner.ui.compare.options import options
from planner.ui.compare.proposal import proposal
from planner.ui.compare.saved import saved_plans
from planner.ui.compare.solvers import solvers
from planner.ui.navigation import enter, next_page
from planner.ui.widgets import heading, messages

VIEWS = {"Solvers": solvers, "Options": options, "Saved plans": saved_plans, "Score a proposal": proposal}

workspace = enter()
work = workspace.work
work.collect()
heading("Compare", work.caveats)
messages()
for tab, view in zip(st.tabs(list(VIEWS), key="compare-view", on_change="rerun"), VIEWS.values(), strict=True):
    if tab.open:
        with tab:
            view(workspace)
next_page("plan", "download the orders, from the Plan page")
