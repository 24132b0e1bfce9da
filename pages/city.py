"""Whose movements, and which panels?"""

import streamlit as st

from planner.ui.city.about import about
from planner.ui.city.market_settings import assumed_prices
from planner.ui.city.overview import credit_lines
from planner.ui.city.reading import readings
from planner.ui.city.source import choose_city, own_files
from planner.ui.navigation import enter, next_page
from planner.ui.widgets import heading, messages

workspace = enter()
work = workspace.work
with st.container(horizontal=True, vertical_alignment="center"):
    heading(work.city.name, work.caveats)
    choose_city(workspace)
messages()
own_files(workspace)
about(work.city, workspace)
assumed_prices(work)
next_page("inventory", "see and correct the faces")
readings(workspace)
credit_lines(work)
