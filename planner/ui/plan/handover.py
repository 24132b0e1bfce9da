"""Keeping a plan, and taking it away."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from planner.model.words import counted, money
from planner.outputs.formats import EXCEL, Format, formats_for
from planner.outputs.orders import orders
from planner.outputs.workbook import order_workbook
from planner.ui.state.product_rows import unused_name
from planner.ui.state.stages import Result
from planner.ui.state.workspace import Workspace
from planner.ui.text import plain
from planner.ui.widgets import action, download, messages, tell

_MOST_VENDORS = 6


def handover(workspace: Workspace) -> None:
    """Closed until the plan is final, so that nobody sends off the quick first plan."""
    shown, busy = workspace.work.shown, workspace.work.busy
    closed = shown is None or shown.stage == "quick" or busy
    with (
        st.popover("Save", icon=":material/bookmark:", disabled=closed),
        st.form("save", clear_on_submit=True, border=False),
    ):
        suggested = unused_name("Plan", list(workspace.saved))
        st.text_input("Name", key="plan-name", placeholder=suggested, max_chars=80)

        def save() -> None:
            if shown:
                name = workspace.save(st.session_state["plan-name"].strip() or suggested, shown.proving.analysis)
                tell(f"Saved as '{name}'. It is kept in this project, on the Compare page.", place="save")

        st.form_submit_button("Save this plan", on_click=action(save, "save"))
        messages("save")
    with st.popover("Download", icon=":material/download:", type="primary", disabled=closed):
        if shown and not closed:
            _downloads(workspace, shown)


def _downloads(workspace: Workspace, shown: Result) -> None:
    def offer(key: str, title: str, purpose: str, content: Callable[[], bytes], *file: str) -> None:
        stem, extension, mime = file
        with st.container(horizontal=True, vertical_alignment="center", wrap=False, width=500):
            download(plain(title), content, stem, extension, mime, width=190, key=f"download-{key}")
            st.caption(plain(purpose))

    analysis, plan = shown.analysis, shown.analysis.plan
    by_vendor = orders(plan)
    for vendor, order in list(by_vendor.items())[:_MOST_VENDORS]:
        title = vendor or ("No vendor named" if len(by_vendor) > 1 else "Order")
        purpose = f"An order for {money(order['cost'].sum(), plan.problem.city.currency)}, to send as it is."
        content = partial(order_workbook, analysis, vendor, order)
        offer(f"order-{vendor}", title, purpose, content, f"order {vendor}", ".xlsx", EXCEL)
    if (others := len(by_vendor) - _MOST_VENDORS) > 0:
        st.caption(f"The zip of all orders, below, also has those of {counted(others, 'more vendor')}.")
    for extension, export in formats_for(analysis.kind.bookable).items():
        content = partial(_exported, export, workspace, shown)
        offer(extension, export.title, export.purpose, content, analysis.title, extension, export.mime)


def _exported(export: Format, workspace: Workspace, shown: Result) -> bytes:
    """The options are opened only now, since each may need an exposure of its own."""
    return export.content(workspace.for_client(shown.proving.analysis))
