"""GeoJSON and JSON records as tables. A row's number is that of its feature or record.

GDAL is not used for GeoJSON: it rounds long ids, retypes text, and fetches the address in a `crs` link.
"""

import io
import json
import math
from collections.abc import Iterator
from functools import reduce
from operator import getitem
from typing import Any

from planner.inputs.read_options import Kind
from planner.inputs.tables import limits
from planner.inputs.tables.encoding import STRAY_BYTES, utf8_pieces
from planner.inputs.tables.heading import Recognise
from planner.inputs.tables.overpass import is_overpass, overpass_features
from planner.inputs.tables.records import Feature, Record, feature_table, track_features
from planner.inputs.tables.source import File
from planner.inputs.tables.table import HeldTable, reading_only
from planner.inputs.tables.timeline import timeline_features
from planner.inputs.values.projection import System, named_system
from planner.inputs.values.shapes import from_geojson
from planner.model.doubts import Doubt, Said
from planner.model.errors import InputError, listed

_TIME_LISTS = ("coordTimes", "times", "timestamps")
_LONGEST_PREFIX = 200
_FEWEST_FIELDS = 2


def open_json(
    file: File, encoding: str, kind: Kind, recognise: Recognise, warnings: tuple[Said, ...], asked: str | None = None
) -> HeldTable:
    """`asked` picks one of several lists of records."""
    content = file.whole()
    limits.check_values(file.name, sum(content.count(mark) for mark in b"{[,"), file.stored)
    pieces = list(utf8_pieces(io.BytesIO(content), encoding, len(content), len(content), file.name, kind))
    if any(strays for _, strays in pieces):
        warnings += (STRAY_BYTES,)
    try:
        documents = list(_documents(b"".join(piece for piece, _ in pieces).decode()))
        if kind == "trajectories" and (visits := timeline_features(documents[0], file.name)):
            return feature_table(file, kind, visits, warnings=warnings, encoding=encoding, personal=True)
        if kind != "trajectories" and is_overpass(documents[0]):
            elements = overpass_features(documents[0]["elements"], file)
            return feature_table(file, kind, elements, warnings=warnings, encoding=encoding)
        if len(documents) == 1 and len(lists := _sibling_lists(documents[0], recognise)) > 1:
            documents, doubts = _from_lists(documents[0], lists, kind, asked)
            warnings += doubts
        items = _items(documents, kind, recognise, file)
        features = [feature for row, item in enumerate(items, 1) for feature in _features(item, row, file)]
        system = _system(documents[0])
    except InputError:
        raise
    except json.JSONDecodeError as error:
        raise InputError(f"{file.name} is not valid JSON at line {error.lineno}. Export it again.") from None
    except (AttributeError, TypeError, ValueError, LookupError, RecursionError):
        fix = "Export it as one, or as CSV."
        raise InputError(f"{file.name} is neither GeoJSON nor a list of records. {fix}") from None
    return feature_table(file, kind, features, system, warnings, encoding=encoding)


def _documents(text: str) -> Iterator[Any]:
    """One document, or one a line. Numbers stay text, so that long ids keep their digits."""
    decoder, position = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str, strict=False), 0
    while position < len(text):
        if text[position].isspace():
            position += 1
        else:
            document, position = decoder.raw_decode(text, position)
            yield document


def _system(document: Any) -> System:
    """The `crs` of the 2008 specification, which GIS programs still write. A link is never followed."""
    crs = document.get("crs") if isinstance(document, dict) else None
    if not isinstance(crs, dict):
        return named_system(crs or "") if isinstance(crs, str) else ""
    given = crs.get("properties") or {}
    text = f"EPSG:{given['code']}" if "code" in given else given.get("name") or given.get("href")
    return named_system(str(text))


def _items(documents: list[Any], kind: Kind, recognise: Recognise, file: File) -> list[Any]:
    """The records, out of any wrapper. Where each person holds a list of records, the person's keys go with them."""
    items = [item for each in documents for item in (each if isinstance(each, list) else [each])]
    if not items or isinstance(items[0].get("features"), list):
        return [feature for item in items for feature in item.get("features", [item])]
    bare = len(items) == 1 and isinstance(documents[0], dict)
    path = next(filter(None, (_list_of_records(item, recognise, bare) for item in items[:20])), None)
    if path is None:
        return items
    found: list[Any] = []
    values = 0
    for item in items:
        holder = item
        for key in path[:-1]:
            holder = holder.get(key) or {}
        records = holder.pop(path[-1], None) or []
        shared = item if kind == "trajectories" and not bare else {}
        values += len(_flat(shared)) * len(records)
        limits.check_values(file.name, values, file.stored)
        found += [shared | record for record in records]
    return found


def _sibling_lists(document: Any, recognise: Recognise) -> dict[str, list[Any]]:
    """The lists in one object that could each be the table, with the likeliest first."""
    if not isinstance(document, dict) or _is_feature(document) or isinstance(document.get("features"), list):
        return {}
    found: list[tuple[float, str, Any]] = []
    for path, first in _lists(document):
        fields = math.inf if _is_feature(first) else recognise(list(_flat(first)))
        if fields >= _FEWEST_FIELDS:
            name = ".".join(path).removesuffix(".features")
            found.append((fields, name, reduce(getitem, path, document)))
    return {name: records for _, name, records in sorted(found, key=lambda each: -each[0])}


def _from_lists(
    document: dict[str, Any], lists: dict[str, list[Any]], kind: Kind, asked: str | None
) -> tuple[list[Any], tuple[Doubt, ...]]:
    """Each list of places is a set. Of any other kind only one list is read, and the others are a doubt."""
    if asked in lists:
        return [lists[asked]], ()
    if kind == "places":
        return [[_in_list(record, name) for name, records in lists.items() for record in records]], ()
    first, *others = lists
    return [document], (Doubt(f"Only the list '{first}' was read, not {listed(others)}.", reading_only(others)),)


def _in_list(record: dict[str, Any], name: str) -> dict[str, Any]:
    named = {"list": name.rpartition(".")[2]}
    return record | {"properties": (record.get("properties") or {}) | named} if _is_feature(record) else record | named


def _list_of_records(item: dict[str, Any], recognise: Recognise, bare: bool) -> tuple[str, ...] | None:
    """The keys that lead to the list whose records name more fields than the item itself does."""
    if _is_feature(item):
        return None
    lists = dict(_lists(item))
    fields = {path: math.inf if _is_feature(first) else recognise(list(_flat(first))) for path, first in lists.items()}
    best = max(fields, key=fields.__getitem__, default=None)
    if best is None or (bare and len(lists) == 1):
        return best
    own = [key for key in _flat(item) if key != ".".join(best)]
    return best if fields[best] > recognise(own) else None


def _lists(item: dict[str, Any], path: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], dict[str, Any]]]:
    for key, value in item.items():
        if isinstance(value, dict):
            yield from _lists(value, (*path, key))
        elif isinstance(value, list) and value and isinstance(value[0], dict):
            yield (*path, key), value[0]


def _is_feature(item: dict[str, Any]) -> bool:
    return "geometry" in item and ("properties" in item or item.get("type") == "Feature")


def _features(item: dict[str, Any], row: int, file: File) -> list[Feature]:
    if not _is_feature(item):
        return [Feature(row, _flat(item))]
    properties = dict(item.get("properties") or {})
    properties |= properties.pop("coordinateProperties", {})
    geometry = item["geometry"] or {}
    times = next((properties.pop(key) for key in _TIME_LISTS if isinstance(properties.get(key), list)), None)
    record = _flat({"id": item["id"]} if "id" in item else {}) | _flat(properties)
    if not times or geometry.get("type") not in ("LineString", "MultiLineString"):
        return [Feature(row, record, from_geojson(geometry))]
    places = geometry["coordinates"]
    if geometry["type"] == "MultiLineString":
        places, times = [place for line in places for place in line], [time for line in times for time in line]
    limits.check_values(file.name, len(record) * len(places), file.stored)
    points = [from_geojson({"type": "Point", "coordinates": place}) for place in places]
    return track_features(row, record, points, list(map(str, times)), file)


def _flat(item: dict[str, Any], prefix: str = "") -> Record:
    """Nested keys are joined by dots, as in `geo.lat`."""
    record: Record = {}
    for key, value in item.items():
        header = _encodable(prefix + key)
        if isinstance(value, dict):
            record |= _flat(value, f"{header[-_LONGEST_PREFIX:]}.")
        elif isinstance(value, list) and all(isinstance(each, str) for each in value):
            is_place = key.lower().startswith("coord")
            record[header] = _encodable(f"[{','.join(value[:2])}]" if is_place else "|".join(value))
        elif isinstance(value, list):
            record[header] = json.dumps(value).replace('"', "")
        else:
            record[header] = "" if value is None else _encodable(str(value))
    return record


def _encodable(text: str) -> str:
    """JSON can spell half of a character."""
    return text if text.isascii() else text.encode(errors="replace").decode()
