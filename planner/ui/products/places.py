"""The sets of places that products' rules and audiences can name."""

from collections import Counter
from functools import partial

import numpy as np
import streamlit as st

from planner.inputs.brief.places import read_places
from planner.inputs.read_options import NO_OPTIONS, ReadOptions
from planner.inputs.tables.source import Upload
from planner.inputs.templates import TEMPLATES
from planner.model.doubts import Answer
from planner.model.errors import InputError, listed
from planner.model.places import Place
from planner.model.problem import places_in
from planner.model.words import counted
from planner.ui.doubts import open_doubts
from planner.ui.maps import deck, panel_layer, place_layer
from planner.ui.state.city_work import CityWork
from planner.ui.state.workspace import Workspace
from planner.ui.text import plain
from planner.ui.widgets import action, download, messages, panes, tell, tell_how_read, uploader

_HEIGHT = 380
_UPLOAD = "places upload"


def places(workspace: Workspace) -> None:
    work = workspace.work
    city = work.city
    st.subheader("Places", anchor=False)
    st.caption(
        "Stores, schools or districts. A product can keep near a set, avoid it, or be for the people who visit it."
    )
    messages("places")
    answering = partial(_answer, work) if _UPLOAD in st.session_state else None
    open_doubts(workspace, [doubt for doubt in work.doubts if doubt.kind == "places"], answering)
    left, right = panes("places", [1, 1])
    with left:
        _sets(work)
        uploader(
            "Add a file with set, lat and lon, or GeoJSON",
            "places",
            partial(_upload, work),
            accept_multiple_files=True,
            place="places",
        )
        download("Template", TEMPLATES["places"], "places", ".csv", "text/csv", key="template-places", type="tertiary")
        _add_point(work)
    with right:
        panels = panel_layer(
            city, np.arange(len(city.panels)), "panels", get_radius=1.5, get_fill_color=[128, 136, 148, 120]
        )
        layers = [panels, place_layer(places_in(city, work.setup.places))]
        st.pydeck_chart(deck(city, layers, _HEIGHT), height=_HEIGHT, alt="Map of the places and the faces")
        st.caption("The larger dots are places, and the grey ones faces.")


def _sets(work: CityWork) -> None:
    city, own = work.city, work.setup.places
    for name, count in Counter(place.set for place in places_in(city, own)).items():
        mine = sum(place.set == name for place in own)
        origin = ", simulated" if city.simulated and not mine else ""
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"**{plain(name)}** · {counted(count, 'place')}{origin}", width="stretch")
            if mine:
                remove = partial(_replace, work, tuple(place for place in own if place.set != name))
                st.button(
                    f"Remove my {mine:,}",
                    key=f"remove-set-{name}",
                    type="tertiary",
                    icon=":material/close:",
                    on_click=remove,
                )


def _replace(work: CityWork, kept: tuple[Place, ...]) -> None:
    with work.replacing():
        work.change(places=kept)


def _upload(work: CityWork, files: tuple[Upload, ...], options: ReadOptions = NO_OPTIONS) -> None:
    added, report = read_places(files, options)
    work.change(places=tuple(dict.fromkeys((*work.setup.places, *added))))
    work.note_doubts(report)
    st.session_state[_UPLOAD] = files, options, added
    done = f"Added {counted(report.records, 'place')} to {listed(report.sets or ())}."
    tell_how_read(report.accepting([doubt.key for doubt in report.unsettled]), done, "places")


def _answer(work: CityWork, answer: Answer) -> None:
    """Read the last file of places again, in place of what it gave."""
    files, options, added = st.session_state[_UPLOAD]
    again, former = options.answered(answer), set(added)
    read_places(files, again)  # if it is refused now, nothing is lost
    work.change(places=tuple(place for place in work.setup.places if place not in former))
    _upload(work, files, again)


def _add_point(work: CityWork) -> None:
    def add() -> None:
        name_of_set, name, position = (st.session_state[f"point-{part}"] for part in ("set", "name", "position"))
        try:
            lat, lon = map(float, position.replace(",", " ").split())
        except ValueError:
            raise InputError(f"'{position}' is not a position. Write it as in 40.758, -73.9855.") from None
        work.change(places=(*work.setup.places, Place(name_of_set, lat, lon, name.strip())))
        tell(f"Added a place to {name_of_set}.", place="places")

    with st.form("point", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        st.text_input("Or add one to the set", "stores", key="point-set")
        st.text_input("Place name", key="point-name")
        st.text_input("Latitude, longitude", placeholder="40.758, -73.9855", key="point-position")
        st.form_submit_button("Add the place", on_click=action(add, "places"))
