"""Whose movements, and which panels?"""

import streamlit as st

from planner.ui.city.overview import credit_lines, overview
from planner.ui.city.reading import readings
from planner.ui.city.source import choose_city, own_files
from planner.ui.navigation import enter
from planner.ui.widgets import heading, messages

workspace = enter()
work = workspace.work
with st.container(horizontal=True, vertical_alignment="center"):
    heading(work.market.city.name, work.setup.market(work.market.city))
    choose_city(workspace)
messages()
overview(work)
own_files(workspace)
readings(workspace)
credit_lines(work)
