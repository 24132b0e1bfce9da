"""The way from a script run to its visitor's workspace."""

import os
from pathlib import Path

import streamlit as st

from planner.home import CITY_VARIABLE
from planner.storage.city_folder import bundled_cities, load_city
from planner.ui.state.market import Market
from planner.ui.state.workspace import Workspace


def workspace() -> Workspace:
    if "workspace" not in st.session_state:
        st.session_state["workspace"] = Workspace(_first_city(), _shared_market)
    current: Workspace = st.session_state["workspace"]
    return current


def server_cities() -> dict[str, str]:
    """The name to show for each city that the server offers. Visitors cannot name a folder of their own."""
    first, cities = _first_city(), bundled_cities()
    return {first: cities.get(first, Path(first).resolve().name)} | cities


def _first_city() -> str:
    cities = bundled_cities()
    return os.environ.get(CITY_VARIABLE) or ("new-york" if "new-york" in cities else next(iter(cities), "new-york"))


@st.cache_resource(max_entries=4, show_spinner=False)
def _shared_market(city: str) -> Market:
    """All visitors share this cache, so it holds the server's cities only, and never an upload."""
    return Market(load_city(city))
