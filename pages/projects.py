"""Where is my work kept?"""

import streamlit as st

from planner.ui.navigation import enter, next_page
from planner.ui.project.manage import import_project, new_project, open_project, other_projects, storage_note
from planner.ui.project.needs import awaited_files
from planner.ui.session import current_visit
from planner.ui.widgets import heading, messages

workspace = enter()
visit = current_visit()
_, entries = visit.project.look()
with st.container(horizontal=True, vertical_alignment="center"):
    heading("Projects", ())
    if visit.server.store:
        new_project(visit)
storage_note(visit, entries)
messages()
open_project(visit, entries)
with st.container():
    awaited_files(workspace)
next_page("city", "choose a city, or bring your own files")
other_projects(visit, entries)
import_project(visit)
