"""The sets of places that products' rules and audiences can name."""

from collections import Counter
from functools import partial

import numpy as np
import streamlit as st

from planner.inputs.brief.places import read_places
from planner.inputs.description import doubts
from planner.inputs.tables.source import Upload
from planner.inputs.templates import TEMPLATES
from planner.model.errors import InputError
from planner.model.places import Place
from planner.model.problem import places_in
from planner.model.words import counted
from planner.ui.maps import deck, panel_layer, place_layer
from planner.ui.state.city_work import CityWork
from planner.ui.text import plain
from planner.ui.widgets import action, download, messages, panes, tell, uploader

_HEIGHT = 380


def places(work: CityWork) -> None:
    city = work.city
    st.subheader("Places", anchor=False)
    st.caption(
        "Stores, schools or districts. A product can keep near a set, avoid it, or be for the people who visit it."
    )
    messages("places")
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


def _upload(work: CityWork, files: tuple[Upload, ...]) -> None:
    added, report = read_places(files)
    work.change(places=tuple(dict.fromkeys((*work.setup.places, *added))))
    said = doubts(report)
    tell(" ".join((f"Added {counted(len(added), 'place')}.", *said)), "warning" if said else "success", "places")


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
