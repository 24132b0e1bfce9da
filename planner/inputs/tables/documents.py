"""GeoJSON, JSON records and GPX as tables. A row's number is that of its feature, record or track point."""

import io
import json
from collections.abc import Iterator, Sequence
from typing import Any

from defusedxml import DefusedXmlException, ElementTree

from planner.inputs.read_options import Kind
from planner.inputs.tables import limits
from planner.inputs.tables.encoding import STRAY_BYTES, utf8_pieces
from planner.inputs.tables.source import File
from planner.inputs.tables.table import HeldTable, batch_of
from planner.model.errors import InputError

Record = dict[str, str]
_TIME_LISTS = ("coordTimes", "times", "timestamps")


def open_json(file: File, encoding: str, kind: Kind, warnings: tuple[str, ...]) -> HeldTable:
    content = file.whole()
    pieces = list(utf8_pieces(io.BytesIO(content), encoding, len(content), len(content), file.name, kind))
    warnings += (STRAY_BYTES,) * any(strays for _, strays in pieces)
    text = b"".join(piece for piece, _ in pieces).decode()
    try:
        items = [item for document in _documents(text) for item in _items(document)]
        numbered = [
            (row, record) for row, item in enumerate(items, 1) for record in _records(item, f"{file.path} {row}")
        ]
    except json.JSONDecodeError as error:
        raise InputError(f"{file.name} is not valid JSON at line {error.lineno}. Export it again.") from None
    except (AttributeError, TypeError, ValueError, LookupError, RecursionError):
        raise InputError(
            f"{file.name} is neither GeoJSON nor a list of records. Export it as one, or as CSV."
        ) from None
    shapes = {record.get("geometry", "")[:2] for _, record in numbered} - {""}
    known = {("path" if "[[" in shapes and kind == "trajectories" else "point"): "geometry"} if shapes else {}
    return _table(file, numbered, known=known, encoding=encoding, warnings=warnings)


def _documents(text: str) -> Iterator[Any]:
    """One document, or one a line. Numbers stay text, so that long ids keep their digits."""
    decoder, position = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str, strict=False), 0
    while position < len(text):
        if text[position].isspace():
            position += 1
        else:
            document, position = decoder.raw_decode(text, position)
            yield document


def _items(document: Any) -> list[Any]:
    if isinstance(document, list):
        return document
    tables = [value for value in document.values() if isinstance(value, list) and value and isinstance(value[0], dict)]
    return list(document.get("features", tables[0] if len(tables) == 1 else [document]))


def _records(item: dict[str, Any], label: str) -> list[Record]:
    """One record, or one for each point of a line whose points have times."""
    if "geometry" not in item or "properties" not in item:
        return [_flat(item)]
    properties = dict(item["properties"] or {})
    properties |= properties.pop("coordinateProperties", {})
    geometry = item["geometry"] or {}
    shape, places = geometry.get("type"), geometry.get("coordinates") or []
    times = next((properties.pop(key) for key in _TIME_LISTS if isinstance(properties.get(key), list)), None)
    record = _flat({"id": item["id"]} if "id" in item else {}) | _flat(properties)
    if shape == "MultiLineString":
        places, times = [place for line in places for place in line], times and [t for line in times for t in line]
    if shape == "Point" or (shape == "MultiPoint" and len(places) == 1):
        return [record | {"geometry": _place(places if shape == "Point" else places[0])}]
    if shape not in ("LineString", "MultiLineString"):
        return [record | {"geometry": ""}]
    if not times:
        return [record | {"geometry": f"[{','.join(map(_place, places))}]"}]
    record = {"track_id": label} | {key: value for key, value in record.items() if key not in ("start", "end")}
    return [record | {"geometry": _place(place), "start": str(time)} for place, time in zip(places, times, strict=True)]


def _place(coordinates: Sequence[str]) -> str:
    return f"[{','.join(map(str, coordinates[:2]))}]"


def _flat(item: dict[str, Any], prefix: str = "") -> Record:
    record: Record = {}
    for key, value in item.items():
        if isinstance(value, dict):
            record |= _flat(value, f"{prefix}{key}.")
        elif isinstance(value, list) and all(isinstance(each, str) for each in value):
            record[prefix + key] = _place(value) if key.lower().startswith("coord") else "|".join(value)
        elif isinstance(value, list):
            record[prefix + key] = json.dumps(value).replace('"', "")
        else:
            record[prefix + key] = "" if value is None else str(value).encode(errors="replace").decode()
    return record


def open_gpx(file: File, kind: Kind) -> HeldTable:
    """Track points are movement. Waypoints are places, and so may be billboards."""
    wanted = "trkpt" if kind == "trajectories" else "wpt"
    records: list[Record] = []
    tag = ""
    try:
        for _, element in ElementTree.iterparse(io.BytesIO(file.whole().lstrip())):
            if (tag := element.tag.rpartition("}")[2]) == wanted:
                inner = {child.tag.rpartition("}")[2]: child.text or "" for child in element}
                kept = {"time": inner.get("time", "")} if wanted == "trkpt" else inner
                records.append({"lat": element.get("lat", ""), "lon": element.get("lon", ""), **kept})
                element.clear()
    except (ElementTree.ParseError, DefusedXmlException, ValueError, LookupError):
        raise InputError(f"{file.name} is damaged, or is not a plain GPX file. Export it again.") from None
    if tag != "gpx":
        raise InputError(f"{file.name} is XML or HTML, but not GPX. Export it as CSV, GeoJSON or GPX.")
    if not records:
        points = "track points; waypoints and routes are not movement" if wanted == "trkpt" else "waypoints"
        raise InputError(f"{file.name} has no {points}. Export a file that has them.")
    return _table(file, list(enumerate(records, 1)), utc=True, personal=True)


def _table(file: File, numbered: list[tuple[int, Record]], **facts: Any) -> HeldTable:
    headers = tuple(dict.fromkeys(key for _, record in numbered for key in record))
    if len(headers) > limits.MOST_COLUMNS:
        limits.refuse(file.name, limits.MOST_COLUMNS, "columns", "Remove the properties that are not needed.")
    if len(headers) * len(numbered) > limits.MOST_CELLS:
        limits.refuse(file.name, limits.MOST_CELLS, "cells", limits.SAVE_AS_CSV)
    cells = [[record.get(header, "") for header in headers] for _, record in numbered]
    content = batch_of(headers, cells, [row for row, _ in numbered])
    return HeldTable(file=file, headers=headers, content=content, decimal=".", **facts)
