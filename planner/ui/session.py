"""The way from a script run to its visitor's project, and what the server offers to all of them."""

import os
from pathlib import Path

import streamlit as st
from platformdirs import user_data_path

from planner import home
from planner.model.errors import InputError
from planner.storage.city_folder import bundled_cities
from planner.storage.kept_city import KeptCity
from planner.storage.project_store import Caps, ProjectStore, StoreError
from planner.ui.project.browser_memory import NO_COOKIES, browser_forgets, owner_of, visitor_key, wanted_project
from planner.ui.server_internals import connection_check
from planner.ui.state.cached_city import CachedCity
from planner.ui.state.open_tabs import GRACE_S, OpenTabs
from planner.ui.state.project import Project
from planner.ui.state.visit import Server, Visit
from planner.ui.state.workspace import Workspace

_FOLDER = "folder:"


def begin_visit() -> Visit:
    """Call once in each run. A new tab gets the project that its browser had open."""
    visit: Visit | None = st.session_state.get("visit")
    tabs, server = _open_tabs(), current_server()
    if visit is None or visit.superseded:
        owner = owner_of(visitor_key())
        wanted = visit.project.id if visit else wanted_project()
        if visit is None and "workspace" in st.session_state:  # put there by a program that drives the app
            project: Project | None = Project(st.session_state["workspace"], server.store, owner, "Project 1")
        else:
            project = tabs.take_over(owner, wanted)
        visit = Visit(server, owner, wanted, project)
    visit.move_to(server)
    tabs.add(visit, connection_check())
    st.session_state["visit"], st.session_state["workspace"] = visit, visit.project.workspace
    return visit


def current_server() -> Server:
    """As it is now, since a data folder that was out of order may have been mended."""
    return Server(_first_city(), _open_city, *_store())


def current_visit() -> Visit:
    visit: Visit = st.session_state["visit"]
    return visit


def workspace() -> Workspace:
    return current_visit().project.workspace


def server_cities() -> dict[str, str]:
    """The name to show for each city that the server offers. Visitors cannot name a folder of their own."""
    first, cities = _first_city(), bundled_cities()
    return {first: cities.get(first, first.removeprefix(_FOLDER))} | cities


def _first_city() -> str:
    """A folder goes by its name alone, so that no project holds a path of the server's."""
    cities, chosen = bundled_cities(), os.environ.get(home.CITY_VARIABLE)
    if chosen:
        return chosen if chosen in cities else _FOLDER + Path(chosen).resolve().name
    return "new-york" if "new-york" in cities else next(iter(cities), "new-york")


def _open_city(city: str) -> CachedCity:
    """The one way from a name to a city's folder. Imported projects give names too."""
    if city not in server_cities():
        raise InputError(
            f"This server does not offer the city '{city.removeprefix(_FOLDER)[:80]}'. "
            "Start the app on that city's folder, or plan on another city."
        )
    return _shared_city(os.environ[home.CITY_VARIABLE] if city.startswith(_FOLDER) else city)


@st.cache_resource(max_entries=4, show_spinner=False)
def _shared_city(city: str) -> CachedCity:
    """All visitors share this cache, so it holds the server's cities only, and never an upload."""
    kept = KeptCity.of_folder(city)
    return CachedCity(kept.loaded, kept.cache, shared=True)


def _store() -> tuple[ProjectStore | None, str]:
    """The store, or else why there is none."""
    if os.environ.get(home.STORE_VARIABLE) == "off":
        return None, ""
    if browser_forgets():
        return None, NO_COOKIES
    folder = os.environ.get(home.DATA_VARIABLE) or user_data_path("billboard-planner", appauthor=False)
    total = home.setting(home.TOTAL_CAP_VARIABLE, Caps.total_bytes / 1e6)
    each = home.setting(home.VISITOR_CAP_VARIABLE, Caps.visitor_bytes / 1e6)
    try:
        return _shared_store(Path(folder).expanduser(), round(total * 1e6), round(each * 1e6)), ""
    except StoreError as error:
        return None, str(error)


@st.cache_resource(show_spinner=False)
def _shared_store(folder: Path, total_bytes: int, visitor_bytes: int) -> ProjectStore:
    """A failure is not cached, so a folder that is mended serves the next run."""
    return ProjectStore(folder, Caps(total_bytes, visitor_bytes))


@st.cache_resource(show_spinner=False)
def _open_tabs() -> OpenTabs:
    tabs = OpenTabs(home.setting(home.GRACE_VARIABLE, GRACE_S))
    tabs.start()
    return tabs
