"""The vendors' impressions against those of the movements, and the choice of which to plan on."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from planner.grid.scaling import comparison, side_by_side
from planner.model.words import amount
from planner.outputs.charts.style import figure, hover
from planner.outputs.palette import COLOURS, GREY
from planner.outputs.results import Column
from planner.ui.sidebar.choice import choice_of
from planner.ui.state.city_work import CityWork
from planner.ui.text import plain
from planner.ui.widgets import chart, panes, shown_errors, table

_HEIGHT = 320
_MOST_DOTS = 2000
_COLUMNS = {
    "billboard_id": Column("Face", "text", "The widest gap is first."),
    "by_vendor": Column("By the vendor", "people", "Impressions a week, for one spot."),
    "by_movements": Column("By the movements", "people", "The same, before any scaling."),
}


def vendor_figures(work: CityWork) -> None:
    settings, city = work.setup.exposure, work.setup.applied_to(work.city)
    if not work.kind.bookable or np.isnan(city.panels.terms.impressions).all():
        return
    st.subheader("The vendors' impressions", anchor=False)
    bare = city.people.weight is None
    st.toggle(
        "Scale each face to the vendor's impressions",
        disabled=bare and not settings.scale_to_vendor,
        help="These are what the client is billed on. The movements then say only who passes, and when.",
        **choice_of(work, "scale_to_vendor", "exposure", "page"),
    )
    if bare:
        st.caption("Give the market population, to hold the movements against the vendors' figures.")
        return
    with shown_errors(), st.spinner("Working out who passes which face…"):
        rows = side_by_side(work.cached.exposure(work.setup))
        st.markdown(plain(comparison(rows, "with both figures")))
        left, right = panes("vendor-figures", [1, 1])
        with left:
            chart(_against_each_other(rows.head(_MOST_DOTS)), "vendor-figures")
        with right:
            table(rows, _COLUMNS, height=min(38 + 35 * len(rows), _HEIGHT))


def _against_each_other(rows: pd.DataFrame) -> object:
    most = float(rows[["by_vendor", "by_movements"]].to_numpy().max())
    level = go.Scatter(x=[0, most], y=[0, most], mode="lines", line={"color": GREY, "width": 1}, hoverinfo="skip")
    tips = [
        f"{name}\nVendor: {amount(vendor)}\nMovements: {amount(moved)}"
        for name, vendor, moved in rows.itertuples(index=False)
    ]
    dots = go.Scatter(
        x=rows["by_movements"], y=rows["by_vendor"], mode="markers", marker_color=COLOURS[0], **hover(tips)
    )
    axes = {"title": "By the movements"}, {"title": "By the vendor"}
    return figure([level, dots], "Impressions a week. On the line, the two agree", _HEIGHT, *axes)
