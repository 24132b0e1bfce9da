"""A map for print: a picture of the ground, and the marks and words that go on it. Those stay text in every export."""

import io
import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from PIL import Image, ImageDraw

from planner.analysis.plan_analysis import PlanAnalysis
from planner.geography.gazetteer import TOWNS_CREDIT, county_rings, towns
from planner.model.arrays import Bools, Floats
from planner.model.places import METRES_PER_DEGREE
from planner.outputs.client.tiles import TILE_PX, Streets
from planner.outputs.map_marks import (
    FEW_POINTS,
    POINT_COLOURS,
    ZONE_COLOURS,
    frame,
    moved_apart,
    outline_rings,
    zone_rings,
)

WIDTH, HEIGHT = 1000, 720
MOST_NUMBERED = 300
_SHARPER = 2  # the ground is drawn this many times as fine
_MOST_ZOOM, _MOST_TOWNS = 17, 14
_LEAST_BARE_M = 30_000
_WATER, _LAND, _BORDER = "#DCE9F2", "#F4F3EF", "#C2C6CC"


class Mark(NamedTuple):
    """A face's number at `x`, `y`, which may be a step from its `site`."""

    number: int
    colour: str
    x: float
    y: float
    site: tuple[float, float]


class Label(NamedTuple):
    text: str
    x: float
    y: float


@dataclass(frozen=True)
class Scene:
    """Positions are in pixels of WIDTH × HEIGHT. `ground` is a JPEG. `scale` is a length in words and in pixels."""

    ground: bytes
    marks: list[Mark]
    radius: float
    towns: list[Label]
    scale: tuple[str, float]
    credit: str
    legend: dict[str, str]


class _View:
    """Web Mercator, at the zoom that just holds a frame, or is `least_m` wide."""

    def __init__(self, west: float, south: float, east: float, north: float, least_m: float = 1) -> None:
        (left, bottom), (right, top) = _mercator(np.array([west, east]), np.array([south, north]))
        world_m = 360 * METRES_PER_DEGREE * math.cos(math.radians((south + north) / 2))
        self.world_px = min(WIDTH / (right - left), HEIGHT / (bottom - top), WIDTH * world_m / least_m)
        self.corner = np.array([left + right, top + bottom]) / 2 * self.world_px - (WIDTH / 2, HEIGHT / 2)
        self.metres_a_pixel = world_m / self.world_px

    def at(self, lon: Floats, lat: Floats) -> Floats:
        return np.asarray(_mercator(lon, lat) * self.world_px - self.corner)

    def holds(self, places: Floats, margin: float = 0) -> Bools:
        return np.asarray(((places >= margin) & (places <= (WIDTH - margin, HEIGHT - margin))).all(axis=1))


def scene_of(analysis: PlanAnalysis, faces: pd.DataFrame, streets: Streets) -> Scene | None:
    """`faces` has the `number`, `panel` and `colour` of those to show. None if none of them has a position."""
    city, points = analysis.plan.problem.city, analysis.points
    if (faces := faces[city.panels.placed[faces["panel"]]]).empty:
        return None
    panels = faces["panel"].to_numpy()
    few = points if points is not None and len(points) <= FEW_POINTS and len(analysis.markets) < 2 else None
    edges = frame(city, panels, few)
    ground = _streets(view := _View(*edges), streets)
    if ground is None:  # with no streets, only the towns around say where this is
        view = _View(*edges, least_m=_LEAST_BARE_M)
    sites = view.at(city.panels.lon[panels], city.panels.lat[panels])
    picture = ground or _outlines(view, city.outline)
    _draw_brief(picture, view, analysis)
    radius, marks = float(np.interp(len(faces), (20, 100, MOST_NUMBERED), (16, 12.5, 10))), []
    if len(faces) > MOST_NUMBERED:
        _dots(picture, sites, faces["colour"], 4, "white")
    else:
        shown = (sites + moved_apart(sites, np.full(len(sites), radius), 200, 150)).clip(
            radius, (WIDTH - radius, HEIGHT - radius)
        )
        places = zip(faces["number"], faces["colour"], shown.tolist(), sites.tolist(), strict=True)
        marks = [Mark(number, colour, x, y, (site[0], site[1])) for number, colour, (x, y), site in places]
        _draw_leaders(picture, marks, radius)
    picture.save(content := io.BytesIO(), "JPEG", quality=88)
    names = [] if ground else _towns(view, np.array([(mark.x, mark.y) for mark in marks]).reshape(-1, 2))
    credit = streets.credit if ground else TOWNS_CREDIT if names else ""
    return Scene(
        content.getvalue(), marks, radius, names, _scale(view), credit, {} if points is None else POINT_COLOURS
    )


def _mercator(lon: Floats, lat: Floats) -> Floats:
    """From 0 to 1, east and south."""
    north = np.arcsinh(np.tan(np.radians(np.clip(lat, -85, 85))))
    return np.column_stack([(lon + 180) / 360, (1 - north / np.pi) / 2])


def _streets(view: _View, streets: Streets) -> Image.Image | None:
    """Paler than they come, so that the faces stand out."""
    zoom = min(max(round(math.log2(view.world_px / TILE_PX)), 0), _MOST_ZOOM)
    corners = np.array([view.corner, view.corner + np.array([WIDTH, HEIGHT])]) * TILE_PX * 2**zoom / view.world_px
    left, top, right, bottom = corners.round().astype(int).ravel().tolist()
    if (picture := streets.picture(zoom, (left, top, right, bottom))) is None:
        return None
    picture = picture.resize((WIDTH * _SHARPER, HEIGHT * _SHARPER), Image.Resampling.LANCZOS)
    return Image.blend(picture, Image.new("RGB", picture.size, "white"), 0.25)


def _outlines(view: _View, own: object) -> Image.Image:
    """US counties, under the city's own outline. What is in none may be water or abroad, so it is only tinted."""
    picture = Image.new("RGB", (WIDTH * _SHARPER, HEIGHT * _SHARPER), _LAND)
    rings = [view.at(*ring.T) for ring in county_rings()]
    rings = [ring for ring in rings if (ring.max(axis=0) > 0).all() and (ring.min(axis=0) < (WIDTH, HEIGHT)).all()]
    own_rings = [view.at(*np.array(ring)[:, :2].T) for ring in outline_rings(own)]
    draw = ImageDraw.Draw(picture)
    if rings:
        draw.rectangle((0, 0, *picture.size), _WATER)
    for ring in (*rings, *own_rings):
        draw.polygon(_pixels(ring), _LAND)
    for ring in own_rings or rings:
        draw.line(_pixels(ring), _BORDER, _SHARPER)
    return picture


def _draw_brief(picture: Image.Image, view: _View, analysis: PlanAnalysis) -> None:
    """The products' zones, and the points to cover."""
    for kind, _, ring in zone_rings(analysis.plan.problem):
        ImageDraw.Draw(picture).line(_pixels(view.at(*np.array(ring).T)), ZONE_COLOURS[kind], _SHARPER)
    if (points := analysis.points) is not None:
        places = view.at(points["lon"].to_numpy(), points["lat"].to_numpy())
        colours = points["state"].map(POINT_COLOURS)[view.holds(places)]
        _dots(picture, places[view.holds(places)], colours, 7 if len(points) <= FEW_POINTS else 2.2)


def _draw_leaders(picture: Image.Image, marks: list[Mark], radius: float) -> None:
    moved = [mark for mark in marks if math.dist((mark.x, mark.y), mark.site) > radius]
    for mark in moved:
        ImageDraw.Draw(picture).line(_pixels(np.array([(mark.x, mark.y), mark.site])), mark.colour, _SHARPER)
    _dots(picture, np.array([mark.site for mark in moved]), (mark.colour for mark in moved), 2.5)


def _dots(picture: Image.Image, places: Floats, colours: Iterable[str], radius: float, edge: str | None = None) -> None:
    draw = ImageDraw.Draw(picture)
    for place, colour in zip((places * _SHARPER).tolist(), colours, strict=True):
        draw.circle(place, radius * _SHARPER, colour, edge)


def _pixels(ring: Floats) -> list[float]:
    pixels: list[float] = (ring * _SHARPER).clip(-1e5, 1e5).ravel().tolist()
    return pixels


def _towns(view: _View, marks: Floats) -> list[Label]:
    """The largest whose names hide neither each other nor a face."""
    table, labels = towns(), list[Label]()
    places = view.at(table["lon"].to_numpy(), table["lat"].to_numpy())
    inside = view.holds(places, 60)
    for name, (x, y) in zip(table["name"][inside], places[inside].tolist(), strict=True):
        others = np.array([(label.x, label.y) for label in labels]).reshape(-1, 2)
        for place in ((x, y), (x, y - 26), (x, y + 26)):
            if _is_clear(place, others, (150, 60)) and _is_clear(place, marks, (4.5 * len(name) + 14, 24)):
                labels.append(Label(name, *place))
                break
        if len(labels) == _MOST_TOWNS:
            break
    return labels


def _is_clear(place: tuple[float, float], others: Floats, room: tuple[float, float]) -> bool:
    return not (np.abs(others - place) < room).all(axis=1).any()


def _scale(view: _View) -> tuple[str, float]:
    most_m = view.metres_a_pixel * WIDTH / 5
    metres = max(step * 10**power for power in range(8) for step in (1, 2, 5) if step * 10**power <= most_m)
    return f"{metres / 1000:g} km" if metres >= 1000 else f"{metres} m", metres / view.metres_a_pixel
