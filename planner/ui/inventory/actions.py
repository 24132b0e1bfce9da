"""Locking, excluding and correcting the chosen faces, and a vendor's discount."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date
from functools import partial

import pandas as pd
import streamlit as st

from planner.inputs.inventory.edits import OFFERED, SOLD, Edit, Field, Value, hold_until, in_words
from planner.model.errors import InputError, listed
from planner.model.words import counted
from planner.outputs.clean_sheet import clean_csv
from planner.ui.inventory.haggling import face_worth
from planner.ui.state.face_list import FaceList
from planner.ui.state.workspace import Workspace
from planner.ui.text import plain
from planner.ui.widgets import action, download, messages

_MOST_CONFLICTS = 8
_STATUSES = {"Offered": (OFFERED,), "On hold": (), "Sold": (SOLD,)}
_PLACE = "faces"


def edit_tools(faces: FaceList) -> None:
    workspace, read = faces.workspace, faces.read
    if read is None:
        return
    st.button("Undo edit", icon=":material/undo:", disabled=not workspace.earlier_edits, on_click=workspace.undo_edit)
    with st.popover("Discount", icon=":material/percent:"):
        _discount(faces)
    if not read.panels.avails:
        about = "All the vendors' faces in one CSV file, with your edits and discounts."
        download("Clean sheet", partial(clean_csv, read), f"{faces.name} faces", ".csv", "text/csv", help=about)


def _discount(faces: FaceList) -> None:
    workspace, vendors = faces.workspace, sorted(set(faces.panels.terms.vendor))

    def apply() -> None:
        vendor, percent = st.session_state["discount-vendor"], st.session_state["discount-percent"] or 0.0
        workspace.set_edits(workspace.uploads.edits.discounting(vendor, percent))

    for vendor, percent in workspace.uploads.edits.discounts:
        st.caption(plain(f"{vendor or 'No vendor named'}: {percent:g}% off"))
    with st.form("discount", border=False):
        st.selectbox("Vendor", vendors, format_func=lambda name: name or "No vendor named", key="discount-vendor")
        about = "It comes off the file's media prices, and not off production or a price that you typed. 0 removes it."
        st.number_input("Per cent off", 0.0, 99.0, None, 5.0, key="discount-percent", help=about)
        st.form_submit_button("Apply the discount", on_click=action(apply))


def actions(faces: FaceList, chosen: pd.DataFrame) -> None:
    ids = list(chosen["billboard_id"])
    if not ids:
        also = ", or to correct them" if faces.read else ". Only your own sheets can be corrected"
        or_click = ", or click one on the map," if faces.panels.placed.any() else ""
        st.info(f"Tick faces in the table{or_click} to lock or exclude them{also}.")
        return
    st.markdown(f"**{counted(len(ids), 'face')}:** {plain(listed(ids, 4))}")
    messages(_PLACE)
    if faces.work:
        if len(ids) == 1:
            face_worth(faces.work, ids[0])
        _rules(faces, ids)
    if faces.read:
        _corrections(faces, ids)


def _rules(faces: FaceList, ids: list[str]) -> None:
    assert faces.work is not None
    products = [product.name for product in faces.work.setup.products]
    product = st.selectbox("Lock for", products, key="faces-product") if len(products) > 1 else "".join(products)
    with st.container(horizontal=True):
        st.button("Lock", icon=":material/lock:", on_click=action(partial(faces.lock, ids, product), _PLACE))
        st.button("Exclude", icon=":material/block:", on_click=partial(faces.exclude, ids))
        st.button("Neither", help="Take back their locks and exclusions.", on_click=partial(faces.release, ids))


def _corrections(faces: FaceList, ids: list[str]) -> None:
    workspace, basis, state = faces.workspace, faces.price_basis(ids), st.session_state
    panels = workspace.sheets.unedited.panels if workspace.sheets else faces.panels

    def save() -> None:
        edits = workspace.uploads.edits
        for field, value in _typed(lambda name: state[f"edit-{name}"], faces, ids).items():
            edits = edits.setting(panels, ids, field, value)
        workspace.set_edits(edits)

    with st.form("correct-faces", clear_on_submit=True):
        st.caption("Fill in only what is to change.")
        with st.container(horizontal=True):
            label = f"Price for {basis}" if basis else "Price (their periods differ)"
            st.number_input(label, 0.0, value=None, key="edit-price", disabled=not basis)
            st.number_input("Impressions a week", 0.0, value=None, format="%.0f", key="edit-impressions")
        with st.container(horizontal=True):
            st.selectbox("Status", _STATUSES, None, placeholder="As it is", key="edit-status")
            about = "A face on hold cannot be bought for a flight that starts by this day."
            st.date_input("On hold until", None, key="edit-until", help=about)
        with st.container(horizontal=True):
            for name, label, most in (("lat", "Latitude", 90.0), ("lon", "Longitude", 180.0)):
                st.number_input(label, -most, most, None, format="%.6f", key=f"edit-{name}", disabled=len(ids) > 1)
        st.form_submit_button("Save edits", type="primary", on_click=action(save, _PLACE))
    if (without := workspace.uploads.edits.without(ids)) != workspace.uploads.edits:
        st.button(
            "Back to the vendor's figures", icon=":material/undo:", on_click=partial(workspace.set_edits, without)
        )


def _typed(box: Callable[[str], float | str | date | None], faces: FaceList, ids: list[str]) -> dict[Field, Value]:
    typed: dict[Field, Value] = {}
    for field in ("price", "impressions"):
        if isinstance(value := box(field), float):
            typed[field] = (value,)
    status, until = box("status"), box("until")
    if isinstance(until, date) and status in (None, "On hold"):
        typed["status"] = hold_until(until)
    elif status == "On hold":
        raise InputError("Nothing was changed. Give the day until which it is on hold.")
    elif isinstance(status, str):
        typed["status"] = _STATUSES[status]
    if len(ids) == 1 and (box("lat") is not None or box("lon") is not None):
        row = faces.panels.index.get_loc(ids[0])
        axes = (box("lat"), faces.panels.lat[row]), (box("lon"), faces.panels.lon[row])
        typed["position"] = tuple(given if isinstance(given, float) else float(now) for given, now in axes)
    return typed


def conflicts(faces: FaceList) -> None:
    """Edits under which the vendor has changed the figure. The edit holds until the planner says otherwise."""
    workspace = faces.workspace
    with st.container():
        if not (faces.read and workspace.sheets):
            return
        found = workspace.uploads.edits.conflicts(workspace.sheets.unedited.panels)
        for edit, now in found[:_MOST_CONFLICTS]:
            face, field = edit.face.billboard_id, edit.field
            mine, then, theirs = (in_words(field, value) for value in (edit.value, edit.was, now))
            with st.container(horizontal=True, vertical_alignment="center"):
                said = f"{face}: your {field} is {mine}, and the vendor's has changed from {then} to {theirs}."
                st.warning(plain(said), icon=":material/edit:")
                _choices(workspace, [(edit, now)], f"{face}-{field}", "")
        if len(found) > _MOST_CONFLICTS:
            with st.container(horizontal=True, vertical_alignment="center"):
                st.warning(f"In all, {len(found):,} of your edits conflict with the vendors' new figures.")
                _choices(workspace, found, "all", " for all")


def _choices(workspace: Workspace, found: list[tuple[Edit, Value]], key: str, scope: str) -> None:
    def settle(keep: bool) -> None:
        now, edits = dict(found), workspace.uploads.edits
        settled = (replace(each, was=now.get(each, each.was)) for each in edits.faces if keep or each not in now)
        workspace.set_edits(replace(edits, faces=tuple(settled)))

    st.button(f"Keep mine{scope}", f"mine-{key}", on_click=partial(settle, True))
    st.button(f"Take the vendor's{scope}", f"theirs-{key}", on_click=partial(settle, False))
