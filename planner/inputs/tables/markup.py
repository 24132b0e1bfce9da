"""XML as a tree that refers to nothing outside its file, and GPX from it."""

import io
from xml.etree.ElementTree import Element, TreeBuilder
from xml.sax import ContentHandler, SAXException
from xml.sax.xmlreader import AttributesImpl

from defusedxml.expatreader import create_parser

from planner.inputs.read_options import Kind
from planner.inputs.tables import limits
from planner.inputs.tables.records import Feature, feature_table
from planner.inputs.tables.source import File
from planner.inputs.tables.table import HeldTable
from planner.model.errors import InputError


class _Tree(ContentHandler):
    """Prefixes are dropped unread, since Google Earth writes some that it never declares."""

    def __init__(self) -> None:
        self.builder = TreeBuilder()

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        self.builder.start(name.rpartition(":")[2], dict(attrs.items()))

    def endElement(self, name: str) -> None:
        self.builder.end(name.rpartition(":")[2])

    def characters(self, content: str) -> None:
        self.builder.data(content)


def read_markup(file: File) -> Element:
    content = file.whole().lstrip()
    limits.check_values(file.name, content.count(b"<") + content.count(b'="') + content.count(b"='"), file.stored)
    # A DTD could also give every element a long attribute by default.
    parser, tree = create_parser(forbid_dtd=b"<!ATTLIST" in content.replace(b"\0", b"")), _Tree()
    parser.setContentHandler(tree)
    try:
        parser.parse(io.BytesIO(content))
    except (SAXException, ValueError, LookupError):
        raise InputError(f"{file.name} is damaged, or is not a plain KML or GPX file. Export it again.") from None
    return tree.builder.close()


def open_gpx(file: File, root: Element, kind: Kind) -> HeldTable:
    """Track points are movement. Waypoints are places, and so may be billboards."""
    moving, features = kind == "trajectories", []
    for row, point in enumerate(root.iter("trkpt" if moving else "wpt"), 1):
        inner = {"time": point.findtext("time", "")} if moving else {child.tag: child.text or "" for child in point}
        features.append(Feature(row, {"lat": point.get("lat", ""), "lon": point.get("lon", ""), **inner}))
    if not features:
        points = "track points; waypoints and routes are not movement" if moving else "waypoints"
        raise InputError(f"{file.name} has no {points}. Export a file that has them.")
    return feature_table(file, kind, features, utc=True, personal=True)
