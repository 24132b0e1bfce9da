"""KML placemarks as a table. Links, styles and schemas in other files are never opened.

GDAL is not used for KML: it drops the fields of a schema that is not in the file, and reads the price `$1,200` as 0.
"""

import html
import re
from collections.abc import Iterator, Mapping
from typing import Any
from xml.etree.ElementTree import Element

from planner.inputs.read_options import Kind, ReadOptions
from planner.inputs.tables import limits
from planner.inputs.tables.records import Feature, NoPlaces, Record, feature_table, track_features
from planner.inputs.tables.source import File
from planner.inputs.tables.table import HeldTable, reading_only
from planner.model.doubts import Said, hint, refusal
from planner.model.errors import InputError, listed, suggestion

KML_ROOTS = ("kml", "Document", "Folder", "Placemark")
_TIMES = {"time": "TimeStamp/when", "start": "TimeSpan/begin", "end": "TimeSpan/end"}
_VALUES_A_PLACEMARK = 20  # even an empty one takes as long to read
_TAG = re.compile(r"<[^<>]*>")
_LINKS = "links to other files, which are never opened"
_SAVE_A_COPY = "In Google Earth, save the linked folder itself as KML."


def open_kml(file: File, root: Element, kind: Kind, options: ReadOptions) -> HeldTable:
    """Every folder is read, unless the `sheet` setting picks one."""
    marks, linked = list(_placemarks(root)), root.find(".//NetworkLink") is not None
    if not marks:
        advice = f"It only {_LINKS}. {_SAVE_A_COPY}" if linked else "Export a file that has some."
        raise NoPlaces(f"{file.name} has no placemarks. {advice}")
    limits.check_values(file.name, len(marks) * _VALUES_A_PLACEMARK, file.stored)
    folders = tuple(dict.fromkeys(folder for folder, _ in marks if folder))
    warnings: tuple[Said, ...] = (f"{file.name} also has {_LINKS}. {_SAVE_A_COPY}",) if linked else ()
    picked = None
    if options.sheet is not None and folders:
        picked = next((folder for folder in folders if folder.casefold() == options.sheet.casefold()), None)
        if picked is None:
            advice = suggestion(options.sheet, folders)
            raise refusal(f"{file.name} has no folder '{options.sheet}'. {advice}", *reading_only(folders), kind=kind)
    elif len(folders) > 1 and kind != "places":  # whose folders are its sets
        warnings += (hint(f"All the folders were read: {listed(folders)}.", *reading_only(folders)),)

    labels = {field.get("name", ""): _label(field) for field in root.iter("SimpleField")}
    features = []
    for row, (folder, mark) in enumerate(marks, 1):
        if picked in (None, folder):
            record = _record(mark, labels)
            if len(folders) > 1:
                record.setdefault("folder", folder)
            if kind == "trajectories":
                features += _moving(file, row, record, mark)
            else:
                features.append(Feature(row, record, _shape(mark, holes=kind == "places")))
    return feature_table(file, kind, features, warnings=warnings, sheet=picked, sheets=folders if folders[1:] else ())


def _placemarks(root: Element) -> Iterator[tuple[str, Element]]:
    """In the file's order, each with the name of the innermost folder that holds it."""
    waiting = [("", root)]
    while waiting:
        folder, element = waiting.pop()
        if element.tag == "Placemark":
            yield folder, element
        elif element.tag in KML_ROOTS:
            folder = element.findtext("name", "").strip() or folder
            waiting += [(folder, child) for child in reversed(element)]


def _record(mark: Element, labels: Mapping[str, str]) -> Record:
    data = {_label(field): field.findtext("value", "") for field in mark.iter("Data")}
    for field in mark.iter("SimpleData"):
        data[labels.get(field.get("name", "")) or _label(field)] = field.text or ""
    for field in mark.iterfind("ExtendedData/*"):
        if field.tag not in ("Data", "SchemaData") and not len(field):  # in the author's own namespace
            data[field.tag] = field.text or ""
    description = mark.findtext("description", "")
    if not data and (data := _described(description)):
        description = ""
    own = {
        "name": mark.findtext("name", ""),
        "address": mark.findtext("address", ""),
        "description": _plain(description),
    }
    taken = {header.casefold() for header in data}
    record = {f"placemark {key}" if key in taken else key: text for key, text in own.items() if text.strip()}
    return record | data or {"id": mark.get("id", "")}


def _label(field: Element) -> str:
    return _plain(field.findtext("displayName", "")) or field.get("name", "").strip() or "field"


def _described(description: str) -> Record:
    """ArcGIS writes the fields as an HTML table of two columns, and people write them as lines of `Rate: 500`."""
    rows = [re.split(r"(?i)<t[dh]\b[^<>]*>", row)[1:] for row in re.split(r"(?i)<tr\b", description)[1:]]
    pairs = [cells for cells in rows if len(cells) == 2]
    if not pairs:
        lines = filter(None, map(_plain, re.split(r"(?i)<br\b[^<>]*>|</(?:p|div|li)>|\n", description)))
        pairs = [cells for line in lines if len(cells := re.split(r":(?!//|\d\d\b)", line, maxsplit=1)) == 2]
    fields = {_plain(label).rstrip(":"): _plain(value) for label, value in pairs}
    fields = {label: "" if value == "<Null>" else value for label, value in fields.items() if 0 < len(label) < 60}
    return fields if len(fields) > 1 else {}


def _plain(text: str) -> str:
    return " ".join(html.unescape(_TAG.sub(" ", text)).split())


def _moving(file: File, row: int, record: Record, mark: Element) -> list[Feature]:
    places, times = mark.findall(".//Track/coord"), mark.findall(".//Track/when")
    if not places:
        timed = {key: text for key, path in _TIMES.items() if (text := mark.findtext(path))}
        return [Feature(row, timed | record, _shape(mark))]
    if len(places) != len(times):
        raise InputError(f"{file.name}, row {row}: the track's times and positions differ in number. Export it again.")
    limits.check_values(file.name, len(record) * len(places), file.stored)
    points = [_part("Point", ",".join((place.text or "").split())) for place in places]
    return track_features(row, record, points, [time.text or "" for time in times], file)


def _shape(mark: Element, holes: bool = False) -> Any:
    import shapely

    parts = [
        _part(each.tag, each.findtext("coordinates", "")) for each in mark.iter() if each.tag in ("Point", "LineString")
    ]
    for polygon in mark.iterfind(".//outerBoundaryIs/.."):
        inner = _rings(polygon, "innerBoundaryIs/LinearRing") if holes else []
        parts += [shapely.Polygon(ring, inner) for ring in _rings(polygon, "outerBoundaryIs/LinearRing")]
    parts += map(shapely.Polygon, _rings(mark, "LinearRing"))
    for place in mark.iterfind(".//Model/Location"):
        parts.append(_part("Point", f"{place.findtext('longitude')},{place.findtext('latitude')}"))
    parts = [part for part in parts if part is not None]
    if len(parts) < 2:
        return next(iter(parts), None)
    lines = all(part.geom_type == "LineString" for part in parts)
    return shapely.MultiLineString(parts) if lines else shapely.GeometryCollection(parts)


def _rings(element: Element, path: str) -> list[Any]:
    rings = (_part("LinearRing", ring.findtext("coordinates", "")) for ring in element.iterfind(path))
    return [ring for ring in rings if ring is not None]


def _part(kind: str, coordinates: str) -> Any:
    """From `lon,lat,height` tuples with spaces between them. None if they are faulty."""
    import shapely

    tuples = ",".join(piece.strip() for piece in coordinates.split(",")).split()
    try:
        places = [(float(lon), float(lat)) for lon, lat, *_ in (each.split(",") for each in tuples)]
        return getattr(shapely, kind)(places) if places else None
    except (shapely.errors.ShapelyError, ValueError):
        return None
