"""A plan's map as plain SVG, for a report that opens with no network and prints."""

import math
from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

from planner.model.arrays import Longs
from planner.model.plan import Plan
from planner.outputs.charts.style import figure, hover
from planner.outputs.map_marks import ZONE_COLOURS, frame, outline_rings, plan_marks, zone_rings


def site_map(plan: Plan, colours: Sequence[str], framed: Longs | None = None) -> Any:
    """`colours` has one for each owner. The view holds the `framed` faces, or else all that are bought."""
    city, marks = plan.problem.city, plan_marks(plan, colours)
    west, south, east, north = frame(city, marks["panel"].to_numpy() if framed is None else framed)
    span = max(east - west, north - south)
    near = (abs(city.panels.lon - (west + east) / 2) < span) & (abs(city.panels.lat - (south + north) / 2) < span)
    marks = marks[near[marks["panel"]]]
    pen_up = [math.nan, math.nan]
    land = [point[:2] for ring in outline_rings(city.outline) for point in [*ring, pen_up]]
    traces = [
        go.Scatter(
            x=[lon for lon, _ in land],
            y=[lat for _, lat in land],
            mode="lines",
            fill="toself",
            fillcolor="#F1F2F4",
            line={"color": "#C4C9D0", "width": 1},
            hoverinfo="skip",
        ),
        go.Scatter(
            x=city.panels.lon[near],
            y=city.panels.lat[near],
            mode="markers",
            marker={"size": 3, "color": "#BFC4CB"},
            hoverinfo="skip",
        ),
        go.Scatter(
            x=marks["lon"],
            y=marks["lat"],
            mode="markers",
            marker={
                "size": 2 * marks["radius_px"],
                "color": marks["colour"].tolist(),
                "opacity": 1,
                "line": {"width": 0.6, "color": "white"},
            },
            **hover(marks["tip"].tolist()),
        ),
    ]
    rings = zone_rings(plan.problem)
    for kind, colour in ZONE_COLOURS.items():
        if points := [point for each, _, ring in rings if each == kind for point in [*ring, pen_up]]:
            lon, lat = zip(*points, strict=True)
            traces.insert(
                1, go.Scatter(x=lon, y=lat, mode="lines", line={"color": colour, "width": 1}, hoverinfo="skip")
            )
    bare = {"visible": False, "fixedrange": False}
    stretch = {"scaleanchor": "x", "scaleratio": 1 / max(math.cos(math.radians((south + north) / 2)), 0.01)}
    return figure(traces, "", 620, bare | {"range": [west, east]}, bare | stretch | {"range": [south, north]})
