"""Who is each product for, and how many must it reach?"""

import streamlit as st

from planner.ui.navigation import enter, next_page
from planner.ui.products.builder import add_product, builder
from planner.ui.products.cover import points_to_cover
from planner.ui.products.editor import product_table
from planner.ui.products.files import export_products, import_products
from planner.ui.products.places import places
from planner.ui.widgets import heading, messages

workspace = enter()
work = workspace.work
with st.container(horizontal=True, vertical_alignment="center"):
    heading("Products", work.caveats)
    export_products(work)
    add_product(work)
messages()
with st.container():
    points_to_cover(workspace)
st.caption("Double-click a cell to edit it, or paste cells from a spreadsheet. Point at a heading for its meaning.")
product_table(work)
with st.container(border=True):
    builder(work)
next_page("plan", "see the plan")
places(workspace)
st.subheader("Products from a file", anchor=False)
import_products(workspace)
