"""Maps in every form give the same panels, and make the planner open nothing else."""

import io
import json
import socket
import subprocess
import sys

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pyproj
import pytest
import shapely
from pyogrio.raw import write

from planner.inputs.inventory.billboards import read_billboards
from planner.inputs.tables import native
from planner.inputs.values.projection import in_degrees, named_system, system_warnings
from planner.model.errors import InputError
from tests.inputs.files import geojson, movement, rows_of, upload, vendor, zipped

IDS, RATES = ["P1", "007"], [2400, 1200]
PLACES = [(-73.9856, 40.758), (-73.99, 40.75)]
FEET = [pyproj.Transformer.from_crs(4326, 2263, always_xy=True).transform(*place) for place in PLACES]
POINTS, PROJECTED = shapely.points(PLACES), shapely.points(FEET)
SQUARES = shapely.buffer(POINTS, 0.0001, cap_style="square")
STATE_PLANE = pyproj.CRS(2263)


def check(read):
    assert list(read.panels.ids) == IDS
    assert np.column_stack([read.panels.lon, read.panels.lat]) == pytest.approx(np.array(PLACES), abs=1e-6)
    assert list(read.panels.rate) == RATES


def kml(*parts):
    return (
        f'<?xml version="1.0"?><kml xmlns="http://www.opengis.net/kml/2.2"><Document>{"".join(parts)}</Document></kml>'
    )


def pin(at):
    return "<Point><coordinates> {}, {},0 </coordinates></Point>".format(*PLACES[at])


def area(at, shift=0):
    ring = " ".join(f"{x + shift},{y}" for x, y in SQUARES[at].exterior.coords)
    boundary = f"<LinearRing><coordinates>{ring}</coordinates></LinearRing>"
    return f"<Polygon><outerBoundaryIs>{boundary}</outerBoundaryIs></Polygon>"


DATA = '<ExtendedData><Data name="Rate"><value>{}</value></Data></ExtendedData>'


def marks(fields=DATA, shape=pin):
    return [
        f"<Placemark><name>{IDS[at]}</name>{fields.format(f'${RATES[at]:,}.00')}{shape(at)}</Placemark>"
        for at in (0, 1)
    ]


def folders():
    north, south = marks()
    return kml(f"<Folder><name>North</name>{north}<Folder><name>South</name>{south}</Folder></Folder>")


def link(address):
    return f"<NetworkLink><Link><href>{address}</href></Link></NetworkLink>"


def collection(shapes, **more):
    features = [
        {"type": "Feature", "properties": {"id": name, "rate": rate}, "geometry": shape.__geo_interface__}
        for name, rate, shape in zip(IDS, RATES, shapes, strict=True)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features, **more})


def geoparquet(cells, encoding="WKB", others=None, **more):
    geo = {"primary_column": "site", "columns": {"site": {"encoding": encoding, **more}}}
    table = pa.table((others or {"id": IDS, "rate": RATES}) | {"site": cells}, metadata={"geo": json.dumps(geo)})
    pq.write_table(table, saved := io.BytesIO())
    return upload(saved.getvalue())


def corners(shape):
    return [{"x": x, "y": y} for x, y in shapely.get_coordinates(shape)]


def with_cells(cells):
    return "id,rate,geom\n" + "".join(f'{i},{rate},"{cell}"\n' for i, rate, cell in zip(IDS, RATES, cells, strict=True))


def named(name):
    return {"type": "name", "properties": {"name": name}}


SIMPLE = '<ExtendedData><SchemaData schemaUrl="#s"><SimpleData name="{}">{{}}</SimpleData></SchemaData></ExtendedData>'
SCHEMA = '<Schema id="s"><SimpleField name="f1" type="int">{}</SimpleField></Schema>'
TABLE = "<table><tr><td>Title</td></tr><tr><td><table><tr><td>Lit</td><td>Y</td></tr><tr><td>Rate</td><td>{}</td></tr>"
KMZ = zipped({"doc.kml": kml(*marks()), "files/photo.jpg": "x"}, "map.kmz")
UNLISTED = {key: value for key, value in STATE_PLANE.to_json_dict().items() if key != "id"}
FORMS = {
    "kml": kml(*marks()),
    "kml in utf-16": upload(kml(*marks()), encoding="utf-16"),
    "kml with an undeclared prefix": kml(*marks()).replace("<Document>", '<Document xsi:schemaLocation="x">'),
    "kml schema": kml(SCHEMA.format("<displayName>&lt;b>Rate&lt;/b></displayName>"), *marks(SIMPLE.format("f1"))),
    "kml with no schema": kml(*marks(SIMPLE.format("rate"))),
    "kml from arcgis": kml(*marks(f"<description><![CDATA[{TABLE}]]></description>")),
    "kml described in lines": kml(*marks("<description>Lit: Y&lt;br>Rate: {}</description>")),
    "kml folders": folders(),
    "kml areas": kml(*marks(shape=area)),
    "kml pins with areas": kml(*marks(shape=lambda at: f"<MultiGeometry>{area(at, 0.01)}{pin(at)}</MultiGeometry>")),
    "kmz": KMZ,
    "kmz in a zip": zipped({"maps/map.kmz": KMZ.content}),
    "kmz of layers": zipped({"doc.kml": kml(link("a.kml")), "a.kml": kml(marks()[0]), "b.kml": kml(marks()[1])}),
    "geojson areas": collection(SQUARES),
    "geojson multiples": collection([shapely.MultiPolygon([SQUARES[0]]), shapely.MultiPoint([PLACES[1]])]),
    "geojson walls": collection([shapely.LineString([(x - 1e-4, y), (x + 1e-4, y)]) for x, y in PLACES]),
    "geojson in feet": collection(PROJECTED, crs=named("urn:ogc:def:crs:EPSG::2263")),
    "geojson with a versioned name": collection(PROJECTED, crs=named("urn:ogc:def:crs:EPSG:6.6:2263")),
    "geojson with a code": collection(PROJECTED, crs={"type": "EPSG", "properties": {"code": 2263}}),
    "geojson in crs84": collection(POINTS, crs=named("urn:ogc:def:crs:OGC:1.3:CRS84")),
    "geojson with a stale label": collection(POINTS, crs=named("EPSG:3857")),
    "wkb with heights": geoparquet(shapely.to_wkb(shapely.force_3d(POINTS), flavor="iso")),
    "wkb big-endian": geoparquet([POINTS[0].wkb, shapely.to_wkb(POINTS[1], byte_order=0)]),
    "wkb areas": geoparquet(shapely.to_wkb(SQUARES)),
    "wkb in feet": geoparquet(shapely.to_wkb(PROJECTED), crs=STATE_PLANE.to_json_dict()),
    "wkb in a system with no code": geoparquet(shapely.to_wkb(PROJECTED), crs=UNLISTED),
    "geoarrow": geoparquet([{"x": x, "y": y, "z": 9.0} for x, y in PLACES], "point"),
    "geoarrow interleaved": geoparquet(pa.array(FEET, pa.list_(pa.float64(), 2)), "point", crs="EPSG:2263"),
    "geoarrow multipoints": geoparquet([corners(point) for point in POINTS], "multipoint"),
    "geoarrow areas": geoparquet([[[corners(square)]] for square in SQUARES], "multipolygon"),
    "wkt areas": with_cells(SQUARES),
    "wkt in feet": with_cells(f"SRID=2263;{point}" for point in PROJECTED),
    "postgis": with_cells(shapely.to_wkb(shapely.set_srid(PROJECTED, 2263), hex=True, include_srid=True)),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_form_gives_the_panels(form):
    check(vendor(FORMS[form]))


def test_a_kml_folder_can_be_chosen():
    assert "North, South" in vendor(folders()).report.warnings[0] + vendor(folders()).report.warnings[1]
    assert list(vendor(folders(), sheet="south").panels.ids) == ["007"]


def test_a_faulty_shape_is_dropped_and_counted():
    file = geojson(("Point", PLACES[0], {"id": "a"}), ("Polygon", [[[1, 2]]], {"id": "b"}), ("Point", [], {"id": "c"}))
    assert vendor(file).report.dropped == {"position is missing or unreadable": (2, 3)}


@pytest.mark.parametrize("faulty", [None, [], [[]], [[[]]], [[[{"x": 1.0, "y": 2.0}]]]])
def test_a_faulty_geoarrow_shape_is_dropped_and_counted(faulty):
    file = geoparquet([[[corners(SQUARES[0])]], faulty], "multipolygon")
    assert vendor(file).report.dropped == {"position is missing or unreadable": (2,)}


def test_tracks_and_lines_are_movement():
    times = "<when>2025-03-14T12:00:00Z</when><when>2025-03-14T12:00:15Z</when>"
    places = "".join(f"<gx:coord>{x} {y} 0</gx:coord>" for x, y in PLACES)
    track = kml(f"<Placemark><gx:Track>{times}{places}</gx:Track></Placemark>")
    trip = {"user": ["a"], "start": ["2025-03-14 08:00"]}
    line = geoparquet([shapely.LineString(FEET).wkb], others=trip, crs="EPSG:2263")
    for file in (track, line, geoparquet([corners(shapely.LineString(PLACES))], "linestring", trip)):
        rows = [(round(lon, 6), round(lat, 6), time) for _, lat, lon, time in rows_of(movement(file))]
        assert rows == [(*PLACES[0], "2025-03-14T08:00:00"), (*PLACES[1], "2025-03-14T08:00:15")]


@pytest.fixture(scope="module")
def layer(tmp_path_factory):
    """A shapefile of small squares in feet, on disk."""
    path = tmp_path_factory.mktemp("layer") / "panels.shp"
    shapes = shapely.to_wkb(shapely.buffer(PROJECTED, 10, cap_style="square"))
    fields = [np.array(IDS, object), np.array(RATES, float), np.array(["Café", None], object)]
    write(path, shapes, fields, ["id", "rate", "name"], geometry_type="Polygon", crs="EPSG:2263")
    return path


def parts(layer, *without):
    return {file.name: file.read_bytes() for file in layer.parent.iterdir() if file.suffix not in without}


def test_a_shapefile_on_disk(layer):
    for given in (layer, layer.parent, sorted(layer.parent.iterdir())):
        check(read_billboards(given))


def test_an_uploaded_shapefile(layer):
    check(vendor(zipped({f"gis/{name.upper()}": content for name, content in parts(layer).items()})))
    loose = vendor([upload(content, name) for name, content in parts(layer, ".cpg").items()])
    check(loose)
    assert list(loose.panels.detail("name")) == ["Café", ""]


def test_a_faulty_shapefile_is_refused_by_cause(layer):
    whole = parts(layer)
    for file, message in [
        (upload(whole["panels.shp"], "panels.shp"), r"lacks its \.shx and \.dbf"),
        (upload(whole["panels.dbf"], "panels.dbf"), "one part of a shapefile"),
        (zipped(parts(layer, ".prj")), "look projected"),
        (zipped(whole | {"panels.dbf": whole["panels.dbf"][:-40]}), "damaged"),
        (zipped(whole | {"panels.shp": whole["panels.shp"][:50]}), "damaged"),
    ]:
        with pytest.raises(InputError, match=message):
            vendor(file)


@pytest.fixture
def address():
    """Of a port of our own on loopback, which nothing may call."""
    with socket.create_server(("127.0.0.1", 0)) as server:
        yield f"http://127.0.0.1:{server.getsockname()[1]}/other"
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()


def virtual(source):
    layer = f'<OGRVRTLayer name="other"><SrcDataSource>{source}</SrcDataSource></OGRVRTLayer>'
    return f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>"


def test_nothing_that_a_file_names_is_opened(address, tmp_path, layer):
    other = tmp_path / "other.kml"
    other.write_text(kml(marks()[0].replace("P1", "secret")))
    for target in (address, other):
        linked = vendor(kml(link(target), *marks(SIMPLE.format("rate").replace("#s", f"{target}#s"))))
        check(linked)
        assert "never opened" in " ".join(linked.report.warnings)
        unknown = vendor(collection(POINTS, crs={"type": "link", "properties": {"href": str(target)}}))
        assert "system of data.csv is not known" in " ".join(unknown.report.warnings)
        entity = kml("&other;").replace("<kml", f'<!DOCTYPE kml [<!ENTITY other SYSTEM "{target}">]><kml')
        for file, message in [
            (kml(link(target)), "only links to other files"),
            (virtual(target), "not KML or GPX"),
            (zipped(parts(layer) | {"panels.shp": virtual(target)}), "not KML or GPX"),
            (entity, "not a plain KML"),
        ]:
            with pytest.raises(InputError, match=message):
                vendor(file)


def test_gdal_keeps_only_the_named_drivers(tmp_path):
    (tmp_path / "other.csv").write_text("id,x\nsecret,1\n")
    (tmp_path / "a.vrt").write_text(virtual(tmp_path / "other.csv"))
    script = f"""
import runpy, pyogrio
print(len(pyogrio.list_layers("a.vrt")))
runpy.run_path({native.__file__!r})["keep_named_drivers"]()
pyogrio.list_layers("a.vrt")
"""
    ran = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert ran.stdout.strip() == "1"
    assert "not recognized as being in a supported file format" in ran.stderr


def test_a_system_cannot_name_a_file(tmp_path):
    (tmp_path / "systems").write_text("<feet> +proj=utm +zone=18 <>\n")
    gridded = pyproj.CRS(f"+proj=utm +zone=18 +ellps=GRS80 +nadgrids={tmp_path}/shift.gsb")
    for text in (f"+init={tmp_path}/systems:feet", gridded.to_json(), gridded.to_wkt()):
        assert system_warnings(named_system(text), "a file")


def test_web_mercator_as_gdal_writes_it():
    system = named_system(pyproj.CRS(3857).to_wkt("WKT1_GDAL"))
    lon, lat = in_degrees(np.array([1_113_194.908]), np.array([0.0]), system)
    assert (*lon, *lat) == pytest.approx((10, 0))


def test_the_libraries_load_only_when_needed():
    script = "import sys, planner.cli; print({'shapely', 'pyproj', 'pyogrio', 'python_calamine'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"
