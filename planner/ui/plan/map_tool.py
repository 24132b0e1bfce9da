"""The plan's map, with its filters."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from planner.analysis.plan_analysis import MarketAnalysis, PlanAnalysis
from planner.exposure.density import FEWEST_PEOPLE
from planner.kinds.registry import kind_of
from planner.model.arrays import Longs
from planner.model.errors import listed
from planner.model.markets import NOT_PLANNED
from planner.model.panels import Panels
from planner.model.plan import Plan
from planner.outputs.map_marks import FEW_POINTS, POINT_COLOURS, plan_marks
from planner.outputs.palette import legend_html
from planner.ui.maps import (
    MOST_ROWS,
    deck,
    density_layer,
    marks_layer,
    panel_layer,
    place_layer,
    point_layer,
    zone_layer,
    zoom_for,
)
from planner.ui.plan.colours import Colours
from planner.ui.state.city_work import CityWork
from planner.ui.text import plain
from planner.ui.widgets import controlled

_HEIGHT = 560
_AMONG_POINTS = 0.4
_CLICKS = "clicks on the map"
_MARKET, _ALL_MARKETS = "market on the map", "(All markets)"


def plan_map(work: CityWork, analysis: PlanAnalysis, colours: Colours) -> None:
    plan, problem, city = analysis.plan, analysis.plan.problem, analysis.plan.problem.city
    market = _market_picker(analysis)
    audiences = {product.name: people for product, people in zip(problem.products, problem.audiences, strict=True)}
    bought = plan.panels
    with st.container(horizontal=True, vertical_alignment="bottom", key="row-filters"):
        st.toggle("Whole city", key="map-whole", persist_state="session", width="content")
        common = problem.sharing == "common"
        wanted = st.multiselect(
            "Products",
            problem.owners,
            placeholder="All",
            disabled=common,
            key="map-products",
            select_all=False,
            persist_state="session",
        )
        dense = None
        if kind_of(problem).has_people:
            kept: dict[str, Any] = {"key": "map-density", "persist_state": "session"}
            dense = st.selectbox("Audience density", list(audiences), None, placeholder="None", **kept)
        start, end = 0, 24
        if not problem.exposure.inventory.card.whole[bought].all():
            start, end = st.slider("Hours", 0, 24, (0, 24), format="%d:00", key="map-hours", persist_state="session")
    start = min(start, 23)
    marks = plan_marks(
        plan, colours.owners, [problem.owners.index(name) for name in wanted] or None, (start, max(end, start + 1))
    )

    others = np.setdiff1d(np.arange(len(city.panels)), marks["panel"].to_numpy())
    ruled = {
        "locked": (np.unique(problem.exposure.inventory.panel(problem.locked[0])), [110, 116, 128], 14),
        "excluded": (_numbers(plan, work.setup.exclusions.panels), [214, 40, 40], 6),
        "chosen": (_numbers(plan, [work.panel] if work.panel else []), [255, 64, 160], 17),
    }
    places, whole_city = problem.used_places, st.session_state.get("map-whole", False)
    framed = _framed(plan, market, whole_city)
    points = analysis.points
    if points is not None and len(points) > FEW_POINTS:  # or the discs would hide what they cover
        marks = marks.assign(radius_px=marks["radius_px"] * _AMONG_POINTS)
    in_view = points if points is not None and not market and (whole_city or len(points) <= FEW_POINTS) else None
    layers = [
        zone_layer(problem),
        *([] if points is None else [point_layer(points)]),
        panel_layer(city, others, "others", get_radius=2, get_fill_color=[128, 136, 148, 120]),
        place_layer(places),
        marks_layer(marks, zoom_for(city, _HEIGHT, framed, in_view)),
        *(
            panel_layer(
                city,
                panels,
                name,
                get_radius=radius,
                get_line_color=colour,
                get_line_width=2,
                filled=False,
                stroked=True,
                pickable=False,
            )
            for name, (panels, colour, radius) in ruled.items()
        ),
    ]
    cells = work.cached.density(city.population, audiences[dense]) if dense else None
    if cells is not None:
        layers.insert(0, density_layer(city, cells))

    key = f"map-{city.panels.digest[:12]}-{whole_city}-{market and market.market}-{hash(city.chosen_markets)}"
    _clickable(work, deck(city, layers, _HEIGHT, framed, in_view), city.panels, key)
    st.html(legend_html(problem.owners, colours.owners))
    if points is not None:
        st.html(legend_html(list(POINT_COLOURS), list(POINT_COLOURS.values())))
    unplaced = city.panels.ids[bought[~city.panels.placed[bought]]]
    if len(unplaced):
        st.markdown(plain(f"Bought, and not on the map for want of a position: {listed(unplaced, 12)}."))
    said = {
        f"Only {MOST_ROWS:,} of the points are drawn.": points is not None and len(points) > MOST_ROWS,
        "A larger disc means more spend, with a ring for each product. Discs that would overlap are moved apart.": True,
        "Grey dots are other faces.": True,
        "Click any face. Hold Ctrl and scroll to zoom.": True,
        "Small dark dots are places; products keep inside green zones and out of red ones.": bool(places),
        "A grey circle marks a lock.": bool(problem.locks),
        "A red circle marks an exclusion.": bool(work.setup.exclusions.panels),
        f"Violet squares show where the audience goes, wherever {FEWEST_PEOPLE} or more sampled people do.": bool(
            dense
        ),
    }
    st.caption(" ".join(sentence for sentence, holds in said.items() if holds))


def _clickable(work: CityWork, drawn: Any, panels: Panels, key: str) -> None:
    """A click on a face chooses it.

    The browser holds on to a click: it sends it again with the next plan, and takes a second one for an undoing. It
    lets go when the layer is gone, so the layers get new ids after each.
    """
    clicks = st.session_state.get(_CLICKS, 0)
    for layer in drawn.layers:
        if getattr(layer, "pickable", False):
            layer.id = f"{layer.id}-{clicks}"

    def clicked() -> None:
        rows = [row for rows in st.session_state[key].selection.objects.values() for row in rows]
        if rows:
            st.session_state[_CLICKS] = clicks + 1
        if rows and "panel" in rows[0]:
            work.panel = panels.ids[rows[0]["panel"]]

    st.pydeck_chart(drawn, height=_HEIGHT, key=key, on_select=clicked, alt="Map of the faces bought")


def _market_picker(analysis: PlanAnalysis) -> MarketAnalysis | None:
    """The market that the map shows. None for all of them."""
    if len(analysis.markets) < 2:
        return None
    parts: dict[str, MarketAnalysis | None] = {part.market: part for part in analysis.markets}
    names = list(parts | {_ALL_MARKETS: None})
    now = st.session_state.get(_MARKET) if st.session_state.get(_MARKET) in names else names[0]

    def go(name: str) -> None:
        st.session_state[_MARKET] = name

    with st.container(horizontal=True, vertical_alignment="bottom", wrap=False):
        st.selectbox("Market on the map", names, **controlled("map-market", now, go))
        for label, icon, step in (("Previous", "chevron_left", -1), ("Next", "chevron_right", 1)):
            to = names[(names.index(str(now)) + step) % len(names)]
            st.button(label, key=f"market-{label}", icon=f":material/{icon}:", on_click=partial(go, to))
    return parts.get(str(now))


def _framed(plan: Plan, market: MarketAnalysis | None, whole: bool) -> Longs | None:
    """The faces that the view must hold: those bought, or with `whole` all that the markets have."""
    markets = plan.problem.city.markets
    bought = (market.plan if market else plan).panels
    if len(bought) and not whole:
        return bought
    if not (markets.named or markets.others):
        return None
    return np.flatnonzero(markets.face_names == market.market if market else markets.of_face != NOT_PLANNED)


def _numbers(plan: Plan, ids: Sequence[str]) -> Longs:
    found = plan.problem.city.panels.index.get_indexer(pd.Index(list(ids), dtype="str"))
    return found[found >= 0].astype(np.int64)
