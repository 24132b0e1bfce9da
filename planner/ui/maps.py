"""The layers of the app's maps. Colours are chosen to show on light and dark ground, with or without a basemap."""

import json
import math
import os
from collections.abc import Sequence
from typing import Any
from urllib.parse import quote

import numpy as np
import pandas as pd
import pydeck as pdk

from planner.exposure.density import cell_steps
from planner.home import BASEMAP_VARIABLE
from planner.model.arrays import Longs
from planner.model.city import City
from planner.model.places import Place
from planner.model.problem import Problem
from planner.model.words import amount
from planner.outputs.map_marks import (
    FEW_POINTS,
    POINT_COLOURS,
    ZONE_COLOURS,
    Mapped,
    frame,
    outline_rings,
    panel_titles,
    steps_aside,
    zone_rings,
)
from planner.outputs.palette import rgb

MOST_ROWS = 15_000
_PIXELS = pdk.types.String("pixels")
_WORLD_PX = 512  # at zoom 0
_DISC_SVG = '<svg xmlns="http://www.w3.org/2000/svg" width="64" height="64"><circle cx="32" cy="32" r="31"/></svg>'
_DISC = f"data:image/svg+xml,{quote(_DISC_SVG)}"
_DISC_AREA = {"x": 0, "y": 0, "width": 64, "height": 64, "mask": True}


class _Deck(pdk.Deck):  # type: ignore[misc]
    def to_json(self) -> str:
        """pydeck's own indents its JSON, which is ten times slower and three times larger."""
        return json.dumps(self, default=pdk.bindings.json_tools.default_serialize, separators=(",", ":"))


def deck(
    city: Mapped, layers: Sequence[Any], height: int, panels: Longs | None = None, points: pd.DataFrame | None = None
) -> Any:
    """The view frames these panels, or all of them, and any `points`."""
    west, south, east, north = frame(city, panels, points)
    view = pdk.ViewState((west + east) / 2, (south + north) / 2, zoom=zoom_for(city, height, panels, points))
    basemap = {"map_provider": None} if os.environ.get(BASEMAP_VARIABLE) == "off" else {"map_style": None}
    tooltip = {"text": "{tip}", "style": {"whiteSpace": "pre-line", "maxWidth": "320px"}}
    return _Deck([_outline(city), *layers], initial_view_state=view, tooltip=tooltip, **basemap)


def zoom_for(city: Mapped, height: int, panels: Longs | None, points: pd.DataFrame | None = None) -> float:
    """The map is at least about as wide as it is high."""
    west, south, east, north = frame(city, panels, points)
    degrees = max(east - west, (north - south) / math.cos(math.radians((south + north) / 2)))
    return math.log2(height / _WORLD_PX * 360 / degrees)


def density_layer(city: City, cells: pd.DataFrame) -> Any:
    cells = cells.nlargest(MOST_ROWS, "people")
    up, across = (step / 2 for step in cell_steps(city.panels))
    alpha = 45 + 190 * np.sqrt(cells["people"] / max(cells["people"].max(), 1e-9))
    rows = [
        {
            "ring": [
                [round(lon + x * across, 5), round(lat + y * up, 5)] for x, y in ((-1, -1), (1, -1), (1, 1), (-1, 1))
            ],
            "alpha": int(shade),
            "tip": f"{amount(people)} people come here",
        }
        for lat, lon, people, shade in zip(cells["lat"], cells["lon"], cells["people"], alpha, strict=True)
    ]
    return pdk.Layer(
        "SolidPolygonLayer",
        rows,
        id="density",
        get_polygon="ring",
        get_fill_color="[131, 96, 195, alpha]",
        pickable=True,
    )


def panel_layer(city: Mapped, panels: Longs, name: str, **style: Any) -> Any:
    """With more panels than a layer can draw, an even selection of them."""
    panels = panels[city.panels.placed[panels]]
    panels = panels[:: max(math.ceil(len(panels) / MOST_ROWS), 1)]
    columns = panels.tolist(), city.panels.lon[panels].tolist(), city.panels.lat[panels].tolist()
    # The fixed first word keeps an id such as @@x from being run by the map as an expression.
    rows = [
        {"panel": panel, "at": [lon, lat], "tip": f"Face {title}"}
        for panel, lon, lat, title in zip(*columns, panel_titles(city, panels), strict=True)
    ]
    return _dots(rows, name, **style)


def marks_layer(marks: pd.DataFrame, zoom: float) -> Any:
    """`marks` are from `plan_marks`. They are icons, since only those can be moved aside by some pixels."""
    marks = marks.tail(MOST_ROWS)
    steps = steps_aside(marks, _WORLD_PX * 2**zoom / 360).tolist()
    columns = (marks[name].tolist() for name in ("panel", "lon", "lat", "colour", "radius_px", "tip"))
    rows = []
    for step, panel, lon, lat, colour, radius, tip in zip(steps, *columns, strict=True):
        disc = {"panel": panel, "at": [lon, lat], "step": step, "icon": "disc", "tip": tip}
        rows += [
            disc | {"fill": [255, 255, 255], "size": 2 * radius + 1.4},
            disc | {"fill": rgb(colour), "size": 2 * radius},
        ]
    icons = {"icon_atlas": pdk.types.String(_DISC), "icon_mapping": {"disc": _DISC_AREA}, "get_icon": "icon"}
    looks = {"get_color": "fill", "get_size": "size", "get_pixel_offset": "step"}
    return pdk.Layer("IconLayer", rows, id="bought", get_position="at", pickable=True, **icons, **looks)


def zone_layer(problem: Problem) -> Any:
    rows = [{"ring": ring, "rgb": rgb(ZONE_COLOURS[kind]), "tip": rule} for kind, rule, ring in zone_rings(problem)]
    colours = {"get_fill_color": "[rgb[0], rgb[1], rgb[2], 22]", "get_line_color": "[rgb[0], rgb[1], rgb[2], 170]"}
    edge = {"line_width_units": _PIXELS, "get_line_width": 1}
    return pdk.Layer("PolygonLayer", rows[:MOST_ROWS], id="zones", get_polygon="ring", **colours, **edge)


def place_layer(places: Sequence[Place]) -> Any:
    # The fixed first word keeps a name such as @@x from being run by the map as an expression.
    rows = [{"at": [each.lon, each.lat], "tip": f"Place in {each.set} {each.name}"} for each in places[:MOST_ROWS]]
    edge = {"stroked": True, "get_line_color": [255, 255, 255], "get_line_width": 1}
    return _dots(rows, "places", get_radius=3, get_fill_color=[40, 44, 52], **edge)


def point_layer(points: pd.DataFrame) -> Any:
    """The points to cover. With more than a layer can draw, an even selection of them."""
    points = points[:: max(math.ceil(len(points) / MOST_ROWS), 1)]
    # The fixed first words keep a name such as @@x from being run by the map as an expression.
    tips = points["state"] + (": " + points["name"] if "name" in points else "")
    rows = [
        {"at": [round(lon, 5), round(lat, 5)], "fill": rgb(POINT_COLOURS[state]), "tip": tip}
        for lon, lat, state, tip in zip(points["lon"], points["lat"], points["state"], tips, strict=True)
    ]
    return _dots(rows, "points", get_radius=5 if len(rows) <= FEW_POINTS else 2, get_fill_color="fill")


def _dots(rows: list[dict[str, Any]], name: str, **style: Any) -> Any:
    units = {"radius_units": _PIXELS, "line_width_units": _PIXELS, "pickable": True}
    return pdk.Layer("ScatterplotLayer", rows, id=name, get_position="at", **units | style)


def _outline(city: Mapped) -> Any:
    rows = [{"ring": ring} for ring in outline_rings(city.outline)]
    colours = {"get_fill_color": [128, 136, 148, 22], "get_line_color": [128, 136, 148, 140]}
    return pdk.Layer(
        "PolygonLayer", rows, id="outline", get_polygon="ring", line_width_units=_PIXELS, get_line_width=1, **colours
    )
