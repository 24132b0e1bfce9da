"""What a map of a plan shows. A panel that serves several products is a disc of rings, so none hides another."""

from collections.abc import Collection, Iterator, Sequence
from typing import Any, Protocol

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from planner.analysis.breakdown import bought
from planner.kinds.coverage import COVERED, NOT_COVERED, OUT_OF_RANGE
from planner.model.arrays import Floats, Longs
from planner.model.panels import Panels
from planner.model.placement import zones_of
from planner.model.places import METRES_PER_DEGREE, Place
from planner.model.plan import Plan
from planner.model.problem import Problem
from planner.model.words import counted, money
from planner.outputs.palette import GREY

_SMALLEST_PX, _LARGEST_PX, _THINNEST_RING_PX = 3.2, 8.0, 1.5
_MOST_STEPPING, _STEPPING_ROUNDS, _FURTHEST_PX = 1000, 25, 16.0
_MOST_ZONES = 2000
_WORLD = -170.0, -50.0, 170.0, 70.0
# Up to this many points to cover are drawn large, and kept in view.
FEW_POINTS = 500
POINT_COLOURS = {COVERED: "#3FB68B", NOT_COVERED: "#F2B134", OUT_OF_RANGE: "#C77B8B"}
ZONE_COLOURS = {"near": "#009E73", "avoid": "#D62828"}


def plan_marks(
    plan: Plan, colours: Sequence[str], owners: Collection[int] | None = None, hours: tuple[int, int] = (0, 24)
) -> pd.DataFrame:
    """`panel`, `lat`, `lon`, `colour`, `radius_px` and `tip` of each disc, in the order to draw them.

    Area grows with spend. `colours` has one for each owner. The grey ones make one thin ring, under all the colours.
    """
    slots, panels = bought(plan, hours), plan.problem.city.panels
    slots = slots[panels.placed[slots["panel"]]]
    slots = slots if owners is None else slots[slots["owner"].isin(list(owners))]
    slots = slots.assign(colour=np.array(colours, dtype=object)[slots["owner"]])
    rings = slots.groupby(["panel", "colour"], as_index=False).agg(cost=("cost", "sum"))
    rings["grey"] = rings["colour"] == GREY
    rings["cost"] *= ~rings["grey"]
    rings["total"] = rings.groupby("panel")["cost"].transform("sum")
    # Top first: the smaller panels, and each from the inside out.
    rings = rings.sort_values(["grey", "total", "panel", "cost"], ignore_index=True)
    within, large = rings.groupby("panel"), float(rings["total"].quantile(0.95)) if len(rings) else 0.0
    by_spend = _LARGEST_PX * np.sqrt(within["cost"].cumsum() / rings["total"].clip(lower=max(large, 1e-12)))
    radius = np.maximum(by_spend, _SMALLEST_PX) + _THINNEST_RING_PX * within.cumcount()
    panel, tips = rings["panel"].to_numpy(), dict(_tips(plan, slots))
    marks = rings[["panel", "colour"]].assign(lat=panels.lat[panel], lon=panels.lon[panel], radius_px=radius.round(1))
    return marks.assign(tip=[tips[each] for each in panel]).iloc[::-1]


def steps_aside(marks: pd.DataFrame, pixels_per_degree: float) -> Floats:
    """For each mark, the pixels east and south that keep it from hiding the panels next to it, at this scale."""
    discs = marks.groupby("panel").agg(lat=("lat", "first"), lon=("lon", "first"), radius=("radius_px", "max"))
    if not 1 < len(discs) <= _MOST_STEPPING:
        return np.zeros((len(marks), 2))
    home = np.column_stack([discs["lon"], -discs["lat"] / np.cos(np.radians(discs["lat"].mean()))]) * pixels_per_degree
    step = moved_apart(home, discs["radius"].to_numpy(), _FURTHEST_PX, _STEPPING_ROUNDS)
    return np.asarray(step[discs.index.get_indexer(pd.Index(marks["panel"]))].round(1))


def moved_apart(home: Floats, radii: Floats, furthest: float, rounds: int) -> Floats:
    """The step that each disc takes from its place, so that it hides no other."""
    # A hair's step in some direction parts two discs that stand on one spot.
    step = np.random.default_rng(0).normal(0, 0.01, home.shape)
    for _ in range(rounds):
        one, other = KDTree(home + step).query_pairs(2 * radii.max(), output_type="ndarray").T
        apart = (home + step)[one] - (home + step)[other]
        distance = np.linalg.norm(apart, axis=1)
        push = apart * (np.maximum(radii[one] + radii[other] - distance, 0) / np.maximum(distance, 1e-9) / 3)[:, None]
        np.add.at(step, one, push)
        np.add.at(step, other, -push)
        step *= np.minimum(furthest / np.linalg.norm(step, axis=1, keepdims=True), 1)
    return step


class Mapped(Protocol):
    """What a map needs of a city. Faces that are in no city yet have it too."""

    @property
    def panels(self) -> Panels: ...

    @property
    def outline(self) -> Any: ...


def panel_titles(city: Mapped, panels: Longs) -> list[str]:
    """Id, name and format, as far as the panel has them."""
    columns = city.panels.ids[panels], city.panels.detail("name")[panels], city.panels.detail("format")[panels]
    return [" · ".join(filter(None, parts)) for parts in zip(*columns, strict=True)]


def outline_rings(geometry: Any) -> Iterator[list[list[float]]]:
    """Every line or ring of any GeoJSON object."""
    if isinstance(geometry, dict):
        for key in ("features", "geometry", "geometries", "coordinates"):
            yield from outline_rings(geometry.get(key))
    elif isinstance(geometry, list) and geometry:
        if isinstance(geometry[0], list) and geometry[0] and isinstance(geometry[0][0], int | float):
            yield geometry
        else:
            for part in geometry:
                yield from outline_rings(part)


def frame(
    city: Mapped, panels: Longs | None = None, points: pd.DataFrame | None = None
) -> tuple[float, float, float, float]:
    """West, south, east and north of a view of these panels, or of all of them, and of any `points`."""
    placed = np.flatnonzero(city.panels.placed)
    shown = placed if panels is None or not city.panels.placed[panels].any() else np.intersect1d(panels, placed)
    if not len(shown):
        return _WORLD
    lon, lat = city.panels.lon[shown], city.panels.lat[shown]
    if points is not None:
        lon, lat = np.append(lon, points["lon"]), np.append(lat, points["lat"])
    margin = 0.13 if panels is None else 0.08  # a city goes on past its last panels
    across, up = max(np.ptp(lon) * margin, 0.008), max(np.ptp(lat) * margin, 0.006)
    return float(lon.min() - across), float(lat.min() - up), float(lon.max() + across), float(lat.max() + up)


def zone_rings(problem: Problem) -> list[tuple[str, str, list[list[float]]]]:
    """The outline of each zone that a product must keep `near` or `avoid`: that word, the rule, and a ring."""
    by_kind = (zones_of(product, problem.all_places).items() for product in problem.products)
    zones = dict.fromkeys((kind, zone) for items in by_kind for kind, each in items for zone in each)
    return [
        (kind, f"{kind.capitalize()} {zone.name}: {zone.metres:,.0f} m", ring)
        for kind, zone in zones
        for place in zone.places[:_MOST_ZONES]
        for ring in place_rings(place, zone.metres)
    ]


def place_rings(place: Place, metres: float) -> list[list[list[float]]]:
    import shapely  # slow to import, and most plans have no places

    scale = METRES_PER_DEGREE * np.array([np.cos(np.radians(place.lat)), 1])
    shape = place.shape() if place.outline else shapely.Point(place.lon, place.lat)
    around = shapely.transform(shape, lambda points: points * scale).buffer(metres, quad_segs=8)
    rings = shapely.get_exterior_ring(shapely.get_parts(around))
    return [(shapely.get_coordinates(ring) / scale).round(5).tolist() for ring in rings]


def _tips(plan: Plan, slots: pd.DataFrame) -> Iterator[tuple[int, str]]:
    city, lines = plan.problem.city, dict[int, list[str]]()
    spend = slots.groupby(["panel", "owner"])["cost"].agg(["size", "sum"]).sort_values("sum", ascending=False)
    for (panel, owner), count, cost in spend.itertuples():
        line = f"{plan.problem.owners[owner]}: {counted(count, 'slot')}, {money(cost, city.currency)}"
        lines.setdefault(panel, []).append(line)
    for (panel, said), title in zip(
        lines.items(), panel_titles(city, np.array(list(lines), dtype=np.int64)), strict=True
    ):
        more = [f"and {len(said) - 8} more"] if len(said) > 8 else []
        # The fixed first word keeps an id such as @@x from being run by the map as an expression.
        yield panel, "\n".join([f"Face {title}", *said[:8], *more])
