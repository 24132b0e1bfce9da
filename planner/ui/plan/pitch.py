"""What the deck and the report say of the agency, and their photos."""

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from planner.analysis.plan_analysis import PlanAnalysis
from planner.inputs.photo_names import photos_by_face
from planner.inputs.pictures import MOST_BYTES, MOST_PHOTOS, read_logo, read_photos
from planner.inputs.tables.source import Upload
from planner.model.errors import InputError, listed
from planner.model.words import counted
from planner.ui.navigation import page_file
from planner.ui.state.workspace import Workspace
from planner.ui.text import plain
from planner.ui.widgets import controlled, messages, panes, tell, uploader

_PLACE = "pitch"


def for_the_client(workspace: Workspace, analysis: PlanAnalysis) -> None:
    pitch = workspace.pitch
    st.caption("These go into the slides and the report, under **Download**. They are kept with the project.")
    messages(_PLACE)
    left, right = panes("pitch", [1, 1])
    with left:
        for label, name in (("Your agency", "agency"), ("The client", "client")):
            link = controlled(f"pitch-{name}", getattr(pitch, name), partial(_set, workspace, name))
            st.text_input(label, max_chars=120, **link)
        uploader("Your logo", "logo", lambda files: _set(workspace, "logo", read_logo(files[0])), place=_PLACE)
        if pitch.logo and pitch.logo.content:
            with st.container(horizontal=True, vertical_alignment="center"):
                st.image(pitch.logo.content, width=120)
                st.button("Remove the logo", type="tertiary", on_click=partial(_set, workspace, "logo", None))
    with right:
        label = f"Photos, each named by its face's code and up to {MOST_BYTES // 10**6} MB, or a zip of them"
        uploader(label, "photos", partial(_add_photos, workspace), accept_multiple_files=True, place=_PLACE)
        if pitch.photos:
            _photos(workspace, analysis)
        offered = f"Options beside this plan: {listed(workspace.options)}" if workspace.options else "Add options"
        st.page_link(page_file("compare"), label=plain(f"{offered}, on Compare"), icon=":material/view_column:")


def _photos(workspace: Workspace, analysis: PlanAnalysis) -> None:
    plan, photos = analysis.plan, workspace.pitch.photos
    found = photos_by_face(photos, plan.problem.city.panels)
    bought = set(plan.problem.city.panels.ids[plan.panels])
    st.markdown(f"{len(bought & set(found)):,} of the plan's {counted(len(bought), 'face')} have a photo.")
    used = {photo.name for photo in found.values()}
    if unused := [photo.name for photo in photos if photo.name not in used]:
        st.warning(plain(f"Not used, as each names no one face, or one that has another: {listed(unused)}."))
    st.button(f"Remove the {counted(len(photos), 'photo')}", on_click=partial(_set, workspace, "photos", ()))


def _add_photos(workspace: Workspace, files: tuple[Upload, ...]) -> None:
    added, left_out = read_photos(files)
    by_name = {photo.name: photo for photo in (*workspace.pitch.photos, *added)}
    if len(by_name) > MOST_PHOTOS:
        raise InputError(f"A project keeps {MOST_PHOTOS} photos. Remove them, and give those of the plan.")
    _set(workspace, "photos", tuple(by_name.values()))
    if left_out:
        tell(left_out, "warning", _PLACE)


def _set(workspace: Workspace, name: str, value: Any) -> None:
    workspace.pitch = replace(workspace.pitch, **{name: value})
