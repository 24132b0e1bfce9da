"""The city in use: its size, its map and its hours."""

import numpy as np
import pandas as pd
import streamlit as st

from planner.exposure.density import FEWEST_PEOPLE, records_by_hour
from planner.kinds.data_warnings import churn_warning, data_length
from planner.model.arrays import Longs
from planner.model.city import City
from planner.outputs.charts.flight import days_chart
from planner.outputs.charts.schedule import hours_chart
from planner.outputs.palette import COLOURS, rgb
from planner.ui.maps import deck, density_layer, panel_layer
from planner.ui.state.city_work import CityWork
from planner.ui.text import plain
from planner.ui.widgets import chart, panes

_HEIGHT = 520


def overview(work: CityWork) -> None:
    city, population = work.city, work.setup.population
    left, right = panes("city", [3, 2])
    with left:
        with st.spinner("Mapping where people go…"):
            cells = work.cached.density(population)
        panel_map(city, cells)
        st.caption(
            f"Orange dots are {'candidate sites' if city.panels.candidates else 'faces'}. Violet squares show where "
            f"people go, wherever {FEWEST_PEOPLE} or more of the sample do; no one person's trace is ever drawn."
        )
    with right:
        stands_for = population or (None if city.people.weight is None else city.people.weights.sum())
        figures = {
            "People sampled": f"{len(city.people):,}",
            "People in the market": f"{stands_for:,.0f}" if stands_for else "–",
            "Positions recorded": f"{city.record_count:,}",
            "Candidate sites" if city.panels.candidates else "Faces": f"{len(city.panels):,}",
        }
        for column, (label, figure) in zip([*st.columns(2), *st.columns(2)], figures.items(), strict=True):
            column.metric(label, figure)
        chart(days_chart(city.days), "days")
        chart(hours_chart(records_by_hour(city), COLOURS[0]), "hours")
    st.markdown(plain(f"The data covers {data_length(city)}, in {city.timezone} time. {city.description}"))
    if warning := churn_warning(city):
        st.warning(plain(warning), icon=":material/groups:")


def panel_map(city: City, cells: pd.DataFrame | None = None, dot_px: float = 1.8, framed: Longs | None = None) -> None:
    """`cells` are where people go."""
    looks = {"get_radius": dot_px, "get_fill_color": [*rgb(COLOURS[1]), 230]}
    layers = [] if cells is None else [density_layer(city, cells)]
    layers.append(panel_layer(city, np.arange(len(city.panels)), "panels", **looks))
    alt = "Map of the faces" if cells is None else "Map of the faces and of where people go"
    with st.container(key=f"city-map-{city.panels.digest[:12]}-{hash(city.chosen_markets)}"):
        st.pydeck_chart(deck(city, layers, _HEIGHT, framed), height=_HEIGHT, alt=alt)


def credit_lines(work: CityWork) -> None:
    if work.city.credits:
        st.caption("  \n".join(map(plain, work.city.credits)))
