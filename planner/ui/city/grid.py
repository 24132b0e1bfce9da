"""A city that is only vendors' grids: its faces, and the sizes of its market and audiences."""

from functools import partial
from typing import cast

import numpy as np
import pandas as pd
import streamlit as st

from planner.analysis.breakdown import NOT_STATED
from planner.grid.audiences import narrower
from planner.grid.city import GridCity
from planner.model.words import amount, brief, counted
from planner.outputs.results import Column
from planner.ui.city.figures import missing_figures, set_figure, ways_to_plan
from planner.ui.city.markets import markets
from planner.ui.city.overview import panel_map
from planner.ui.state.city_work import CityWork
from planner.ui.text import plain
from planner.ui.widgets import controlled, panes, shown_errors, table

_VENDORS = {
    "vendor": Column("Vendor", "text", ""),
    "faces": Column("Faces", "count", ""),
    "impressions": Column("Impressions a week", "people", "With one spot of each digital face."),
}
_UNCOUNTED = {"billboard_id": Column("Face", "text", ""), "row": Column("Where", "text", "")}


def grid_overview(work: CityWork, city: GridCity) -> None:
    city = cast(GridCity, work.planned_city)
    counts_views = work.kind.has_impressions and not work.lacks_figures
    with st.container():
        if work.lacks_figures:
            ways_to_plan(work)
        elif counts_views:
            with st.container(border=True):
                markets(work)
    left, right = panes("city", [3, 2])
    with left:
        panel_map(city, dot_px=3.5, framed=city.sizes.faces)
        st.caption("Orange dots are the vendors' faces. A grid has no movements to draw.")
    with right:
        if counts_views:
            _sizes(work, city)
            _figures(city)
        else:
            st.metric("Faces", f"{len(city.panels):,}")
    if city.description:
        st.markdown(plain(city.description))
    if counts_views and len(ids := city.panels.ids[city.planned & ~city.counted]):
        with st.expander(f"{counted(len(ids), 'face')} with no impressions", icon=":material/warning:"):
            table(pd.DataFrame({"billboard_id": ids, "row": [city.rows[each] for each in ids]}), _UNCOUNTED)


def _sizes(work: CityWork, city: GridCity) -> None:
    terms, given = city.panels.terms, dict(work.setup.exposure.audience_sizes)
    people = {"min_value": 1.0, "value": None, "step": 100_000.0, "format": "%.0f"}
    for name in narrower(terms):
        stated = city.audience_sizes.get(name)
        by_market = len(city.sizes.offered) > 1 and name in city.stated_sizes
        st.number_input(
            plain(f"People in {name}") + ", in all the markets" * (len(city.markets) > 1),
            placeholder="By the grid"
            if by_market
            else f"{amount(stated)}, by the grid"
            if stated
            else "Needed for its reach % and TRP",
            **people,  # type: ignore[call-overload]
            **controlled(f"size-{name}", given.get(name), partial(set_figure, work, "audience_sizes", name)),
        )
    missing_figures(work)
    with st.container():
        if not work.lacks_markets:
            with shown_errors():
                work.cached.exposure(work.setup)


def _figures(city: GridCity) -> None:
    terms = city.panels.terms
    figures = {
        "Faces": f"{city.planned.sum():,}",
        "Impressions a week" + ", with estimates" * bool(terms.impressions_from.any()): brief(
            float(np.nansum(terms.impressions[city.planned]))
        ),
        "With the vendor's impressions": f"{(city.counted & (terms.impressions_from == '')).sum():,}",
        "With reach or frequency": f"{(city.counted & city.states_reach).sum():,}",
    }
    for column, (label, figure) in zip([*st.columns(2), *st.columns(2)], figures.items(), strict=True):
        column.metric(label, figure)
    vendor = pd.Series([name or NOT_STATED for name in terms.vendor[city.planned]], name="vendor")
    by_vendor = (
        pd.Series(terms.impressions[city.planned]).groupby(vendor).agg(faces="size", impressions="sum").reset_index()
    )
    table(by_vendor, _VENDORS, height=min(38 + 35 * len(by_vendor), 213))
