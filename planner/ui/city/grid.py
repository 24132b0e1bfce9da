"""A city that is only vendors' grids: its faces, and the sizes of its market and audiences."""

from dataclasses import replace
from functools import partial
from typing import cast

import numpy as np
import pandas as pd
import streamlit as st

from planner.analysis.breakdown import NOT_STATED
from planner.grid.assumed_frequency import default_frequency
from planner.grid.audiences import narrower
from planner.grid.city import GridCity
from planner.model.settings import MOST_FREQUENCY
from planner.model.words import amount, brief, counted
from planner.outputs.results import Column
from planner.ui.city.markets import markets
from planner.ui.city.overview import panel_map
from planner.ui.state.city_work import CityWork
from planner.ui.text import plain
from planner.ui.widgets import controlled, panes, shown_errors, table

_MOST_FORMATS = 30
_VENDORS = {
    "vendor": Column("Vendor", "text", ""),
    "faces": Column("Faces", "count", ""),
    "impressions": Column("Impressions a week", "people", "With one spot of each digital face."),
}
_UNCOUNTED = {"billboard_id": Column("Face", "text", ""), "row": Column("Where", "text", "")}


def grid_overview(work: CityWork, city: GridCity) -> None:
    city = cast(GridCity, work.planned_city)
    with st.container(border=True):
        markets(work)
    left, right = panes("city", [3, 2])
    with left:
        panel_map(city, dot_px=3.5, framed=city.sizes.faces)
        st.caption("Orange dots are the vendors' faces. A grid has no movements to draw.")
    with right:
        _sizes(work, city)
        _figures(city)
    if city.description:
        st.markdown(plain(city.description))
    if len(ids := city.panels.ids[city.planned & ~city.counted]):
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
            **controlled(f"size-{name}", given.get(name), partial(_set_size, work, name)),
        )
    _frequencies(work, city)
    with st.container():
        if not work.lacks_markets:
            with shown_errors():
                work.cached.exposure(work.setup)


def _set_size(work: CityWork, name: str, size: float | None) -> None:
    settings = work.setup.exposure
    work.change(exposure=replace(settings, audience_sizes=_with(settings.audience_sizes, name, size)))


def _frequencies(work: CityWork, city: GridCity) -> None:
    """A box for all the faces that state no reach, and behind it one for each of their formats."""
    if not city.lacks_reach.any():
        return
    given = dict(work.setup.exposure.frequencies)
    usual = default_frequency(city)[0]

    def box(label: str, format_name: str, default: float, help_text: str | None = None) -> None:
        link = controlled(
            f"frequency-{format_name}", given.get(format_name), partial(_set_frequency, work, format_name)
        )
        most, assumed = float(MOST_FREQUENCY), f"{default:.3g}, assumed"
        st.number_input(plain(label), 1.0, most, None, 0.5, "%g", help=help_text, placeholder=assumed, **link)

    with st.container(horizontal=True, vertical_alignment="bottom"):
        label = f"Weekly frequency of the {counted(int(city.lacks_reach.sum()), 'face')} with no reach stated"
        box(label, "", usual, "How often in a week each person reached sees a face. The higher, the lower the reach.")
        if len(formats := sorted(set(city.panels.detail("format")[city.lacks_reach]) - {""})) > 1:
            with st.popover("By format"):
                for name in formats[:_MOST_FORMATS]:
                    box(name, name, given.get("", usual))


def _set_frequency(work: CityWork, format_name: str, frequency: float | None) -> None:
    settings = work.setup.exposure
    work.change(exposure=replace(settings, frequencies=_with(settings.frequencies, format_name, frequency)))


def _with(pairs: tuple[tuple[str, float], ...], name: str, number: float | None) -> tuple[tuple[str, float], ...]:
    others = tuple(pair for pair in pairs if pair[0].casefold() != name.casefold())
    return (*others, (name, number)) if number else others


def _figures(city: GridCity) -> None:
    terms = city.panels.terms
    figures = {
        "Faces": f"{city.planned.sum():,}",
        "Impressions a week": brief(float(np.nansum(terms.impressions[city.planned]))),
        "With impressions": f"{city.counted.sum():,}",
        "With reach or frequency": f"{(city.counted & city.states_reach).sum():,}",
    }
    for column, (label, figure) in zip([*st.columns(2), *st.columns(2)], figures.items(), strict=True):
        column.metric(label, figure)
    vendor = pd.Series([name or NOT_STATED for name in terms.vendor[city.planned]], name="vendor")
    by_vendor = (
        pd.Series(terms.impressions[city.planned]).groupby(vendor).agg(faces="size", impressions="sum").reset_index()
    )
    table(by_vendor, _VENDORS, height=min(38 + 35 * len(by_vendor), 213))
