"""Whose movements, and which panels?"""

import streamlit as st

from planner.ui.city.market_settings import market_settings
from planner.ui.city.overview import credit_lines, overview
from planner.ui.city.reading import readings
from planner.ui.city.source import choose_city, own_files
from planner.ui.navigation import enter, next_page
from planner.ui.widgets import heading, messages

workspace = enter()
work = workspace.work
with st.container(horizontal=True, vertical_alignment="center"):
    heading(work.market.city.name, work.caveats)
    choose_city(workspace)
messages()
overview(work)
own_files(workspace)
market_settings(work)
next_page("products", "say what is advertised, and to whom")
readings(workspace)
credit_lines(work)
