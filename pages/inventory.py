"""Which faces are on offer, at what price, and what changed?"""

import streamlit as st

from planner.ui.inventory.actions import actions, conflicts, edit_tools
from planner.ui.inventory.faces import faces_map, faces_table, filtered
from planner.ui.inventory.haggling import haggle
from planner.ui.inventory.notices import news, sheet_questions, unread_sheets
from planner.ui.inventory.sheets import last_round, sheets
from planner.ui.navigation import enter, next_page
from planner.ui.state.face_list import FaceList
from planner.ui.widgets import heading, messages, panes

workspace = enter()
faces = FaceList(workspace)
with st.container(horizontal=True, vertical_alignment="center"):
    heading(f"Inventory: {faces.name}", faces.caveats)
    edit_tools(faces)
messages()
with st.container(border=True):
    sheets(workspace, "A new vendor's, or a new round of one.", in_a_row=True)
unread_sheets(workspace)
last_round(workspace, faces.flight)
if faces.work:
    news(faces.work)
conflicts(faces)
shown = filtered(faces)
chosen = faces_table(faces, shown)
left, right = panes("inventory", [2, 3])
with left:
    actions(faces, chosen)
with right:
    faces_map(faces, shown, chosen)
sheet_questions(workspace)
if faces.work:
    haggle(faces.work)
next_page("products", "say what is advertised, and to whom")
