"""What do I buy?"""

import streamlit as st

from planner.ui.city.figures import ways_to_plan
from planner.ui.city.markets import markets
from planner.ui.doubts import open_doubts, unread_files
from planner.ui.inventory.notices import edits_in_force, news
from planner.ui.navigation import enter, page_file
from planner.ui.plan.colours import choose_colours
from planner.ui.plan.handover import handover
from planner.ui.plan.map_tool import plan_map
from planner.ui.plan.panel import panel_details, panel_picker
from planner.ui.plan.pitch import for_the_client
from planner.ui.plan.status import await_next_stage, figures, findings, market_lines, refresh, status
from planner.ui.plan.views import product_charts, views_of
from planner.ui.products.cover import points_to_cover
from planner.ui.widgets import heading, messages, panes

workspace = enter()
work = workspace.work
with st.container():
    fault = refresh(workspace)
shown = work.shown

with st.container(horizontal=True, vertical_alignment="center"):
    if shown:
        heading(shown.analysis.title, (f"{shown.analysis.period}.", *shown.analysis.caveats))
    else:
        heading(f"Plan: {work.city.name}", work.caveats)
    if work.city.simulated and not workspace.uploads.readable:
        st.page_link(page_file("inventory"), label="Use your own files", icon=":material/upload_file:")
    handover(workspace)
messages()
with st.container():
    if work.lacks_figures:
        ways_to_plan(work)
    elif work.lacks_points:
        points_to_cover(workspace)
    elif work.lacks_markets:
        markets(work)
status(work, "" if work.lacks_figures or work.lacks_points or work.lacks_markets else fault)

if shown:
    figures(work, shown)
    market_lines(shown.analysis)
    findings(work, shown)
news(work)
edits_in_force(workspace)
unread_files(workspace)
open_doubts(workspace, work.doubts)

if shown:
    plan = shown.analysis.plan
    await_next_stage(work, shown)
    colours = choose_colours(work, plan)
    left, right = panes("plan", [3, 2])
    with left:
        plan_map(work, shown.analysis, colours)
    with right:
        if (panel := panel_picker(work, plan)) is None:
            product_charts(plan, colours)
        else:
            panel_details(work, plan, panel)
    views = views_of(shown.analysis) | {"For the client": lambda analysis, _: for_the_client(workspace, analysis)}
    for tab, view in zip(st.tabs(list(views), key="plan-view", on_change="rerun"), views.values(), strict=True):
        if tab.open:
            with tab:
                view(shown.analysis, colours)
    st.caption("Next: press **Download**, at the top, for each vendor's order and slides for the client.")
