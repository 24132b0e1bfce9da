"""Whose movements, and which panels?"""

import streamlit as st

from planner.grid.city import GridCity
from planner.ui.city.grid import grid_overview
from planner.ui.city.market_settings import assumed_prices, population
from planner.ui.city.overview import credit_lines, overview
from planner.ui.city.reading import readings
from planner.ui.city.source import choose_city, own_files
from planner.ui.city.vendor_figures import vendor_figures
from planner.ui.navigation import enter, next_page
from planner.ui.widgets import heading, messages

workspace = enter()
work = workspace.work
with st.container(horizontal=True, vertical_alignment="center"):
    heading(work.market.city.name, work.caveats)
    choose_city(workspace)
messages()
city = work.market.city
if isinstance(city, GridCity):
    grid_overview(work, city)
    own_files(workspace)
else:
    overview(work)
    own_files(workspace)
    population(work)
    vendor_figures(work)
assumed_prices(work)
next_page("products", "say what is advertised, and to whom")
readings(workspace)
credit_lines(work)
