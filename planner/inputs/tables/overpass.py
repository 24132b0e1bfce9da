"""OpenStreetMap, as the Overpass API exports it: each element that has tags is a row, with its shape."""

from collections.abc import Iterable, Sequence
from typing import Any

from planner.inputs.tables import limits
from planner.inputs.tables.records import Feature
from planner.inputs.tables.source import File

Element = dict[str, Any]
Position = tuple[float, float]

_KINDS = ("node", "way", "relation")
# These tags say what sort of element it is, and would be taken for a set or a format.
_NOT_COLUMNS = ("type", "layer")


def is_overpass(document: object) -> bool:
    elements = document.get("elements") if isinstance(document, dict) else None
    return isinstance(elements, list) and bool(elements) and all(each.get("type") in _KINDS for each in elements)


def overpass_features(elements: Sequence[Element], file: File) -> list[Feature]:
    """The corners of a way, and the ways of a relation, are parts of its shape and no rows of their own."""
    shapes = _Shapes(elements, file)
    parts = {("node", node) for each in elements for node in each.get("nodes", ())}
    parts |= {(member.get("type"), member.get("ref")) for each in elements for member in each.get("members", ())}
    features, seen = [], set()
    for row, element in enumerate(elements, 1):
        key, tags = (element["type"], element.get("id")), element.get("tags", {})
        if (tags or key not in parts) and key not in seen:
            seen.add(key)
            record = {"id": str(key[1])} | {name: str(tag) for name, tag in tags.items() if name not in _NOT_COLUMNS}
            features.append(Feature(row, record, shapes.of(element)))
    return features


class _Shapes:
    def __init__(self, elements: Iterable[Element], file: File) -> None:
        self._by_key = {(each["type"], each.get("id")): each for each in elements}
        self._file, self._positions = file, 0

    def of(self, element: Element) -> Any:
        """An area where the element's lines close, or else its lines, or its one position. None if it has none."""
        import shapely  # slow to import

        members = element.get("members", [element])
        lines = {role: list[Any]() for role in ("outer", "inner")}
        for member in members:
            if len(positions := self._line(member)) > 1:
                lines["inner" if member.get("role") == "inner" else "outer"].append(shapely.LineString(positions))
        outer, inner = (shapely.union_all(shapely.get_parts(shapely.polygonize(each))) for each in lines.values())
        if not outer.is_empty:
            return outer if inner.is_empty else outer.difference(inner)
        if lines["outer"]:
            return shapely.MultiLineString(lines["outer"])
        position = _position(element.get("center", element))
        return position and shapely.Point(position)

    def _line(self, way: Element) -> list[Position]:
        if "geometry" not in way:
            way = self._by_key.get((way.get("type"), way.get("ref")), way)
        nodes = way.get("geometry") or [self._by_key.get(("node", node)) for node in way.get("nodes", ())]
        self._positions += len(nodes)  # many relations could name one long way
        limits.check_values(self._file.name, self._positions, self._file.stored)
        return [position for node in nodes if node and (position := _position(node))]


def _position(node: Element) -> Position | None:
    return (float(node["lon"]), float(node["lat"])) if "lat" in node and "lon" in node else None
