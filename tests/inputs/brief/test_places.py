"""Files of places keep their areas, in every form."""

import json

import numpy as np
import pyarrow as pa
import pyproj
import pytest
import shapely
from pyogrio.raw import write

from planner.inputs.brief.places import read_places
from planner.inputs.read_options import ReadOptions
from planner.inputs.templates import TEMPLATES
from planner.model.errors import InputError
from planner.model.places import nearest
from tests.inputs.files import upload
from tests.inputs.tables.test_geodata import geoparquet, kml, named

# The centre of each lies outside it: in the hole, and between the parts.
RING = shapely.box(-74.0, 40.7, -73.9, 40.8).difference(shapely.box(-73.98, 40.72, -73.92, 40.78))
PAIR = shapely.MultiPolygon([shapely.box(-73.8, 40.7, -73.79, 40.71), shapely.box(-73.7, 40.7, -73.69, 40.71)])
SHAPES = np.array([RING, PAIR, shapely.Point(-73.85, 40.65)])
FEET = shapely.transform(SHAPES, pyproj.Transformer.from_crs(4326, 2263, always_xy=True).transform, interleaved=False)
NAMES = ["Ring", "Pair", "Pin"]


def read(content, **options):
    return read_places(upload(content, "parks.csv") if isinstance(content, str) else content, ReadOptions(**options))


def collection(shapes, **more):
    features = [
        {"type": "Feature", "properties": {"name": name}, "geometry": shape.__geo_interface__}
        for name, shape in zip(NAMES, shapes, strict=False)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features, **more})


def table(cells, headers="name,geometry", between=""):
    return f"{headers}\n" + "".join(f'{name},{between}"{cell}"\n' for name, cell in zip(NAMES, cells, strict=False))


def drawn(shape):
    def coordinates(line):
        return f"<coordinates>{' '.join(f'{x},{y},0' for x, y in line.coords)}</coordinates>"

    if shape.geom_type == "Point":
        return f"<Point>{coordinates(shape)}</Point>"
    if shape.geom_type != "Polygon":
        return f"<MultiGeometry>{''.join(map(drawn, [shape.centroid, *shape.geoms]))}</MultiGeometry>"
    rings = [("outer", shape.exterior), *(("inner", ring) for ring in shape.interiors)]
    sides = (
        f"<{side}BoundaryIs><LinearRing>{coordinates(ring)}</LinearRing></{side}BoundaryIs>" for side, ring in rings
    )
    return f"<Polygon>{''.join(sides)}</Polygon>"


def check(places, report, shapes=SHAPES):
    assert (report.warnings, report.dropped) == ((), {})
    assert [place.name for place in places] == NAMES[: len(shapes)]
    for place, shape in zip(places, shapes, strict=True):
        assert shape.distance(shapely.Point(place.lon, place.lat)) < 1e-8
        assert bool(place.outline) == (shape.area > 0)
        assert not place.outline or place.shape().symmetric_difference(shape).area < 1e-9


MARKS = [f"<Placemark><name>{name}</name>{drawn(shape)}</Placemark>" for name, shape in zip(NAMES, SHAPES, strict=True)]
FORMS = {
    "geojson": collection(SHAPES),
    "geojson in feet": collection(FEET, crs=named("EPSG:2263")),
    "kml": kml(*MARKS),
    "wkt": table(SHAPES),
    "wkt with heights": table(shapely.force_3d(SHAPES)),
    "wkt in feet": table(f"SRID=2263;{shape}" for shape in FEET),
    "wkt beside lat and lon": table(SHAPES, "name,lat,lon,boundary", "40.65,-73.85,"),
    "hexadecimal": table(shapely.to_wkb(SHAPES, hex=True)),
    "geoparquet": geoparquet(pa.array(shapely.to_wkb(SHAPES)), others={"name": NAMES}),
    "geoparquet in feet": geoparquet(pa.array(shapely.to_wkb(FEET)), others={"name": NAMES}, crs="EPSG:2263"),
}


@pytest.mark.parametrize("form", FORMS)
def test_areas_are_kept(form):
    check(*read(FORMS[form]))


def test_a_shapefile_keeps_its_areas(tmp_path):
    file, names = tmp_path / "parks.shp", np.array(NAMES[:2], dtype=object)
    write(file, shapely.to_wkb(FEET[:2]), [names], ["name"], geometry_type="MultiPolygon", crs="EPSG:2263")
    check(*read(file), SHAPES[:2])


def test_swapped_axes_turn_the_outline_too():
    check(*read(table(shapely.transform(SHAPES, np.fliplr)), swap_axes=True))


def test_a_hole_is_outside():
    _, metres = nearest(read(FORMS["kml"])[0], np.array([40.71, 40.75]), np.array([-73.95, -73.95]))
    assert metres == pytest.approx([0, 2_527], abs=10)


def test_a_maps_folders_are_sets_beside_that_of_the_whole_file():
    places, report = read(
        kml(*(f"<Folder><name>{n}</name>{mark}</Folder>" for n, mark in zip("aab", MARKS, strict=True)))
    )
    assert (report.sets, len(places), report.records, report.warnings) == ({"a": 2, "b": 1, "parks": 3}, 6, 3, ())


def test_a_detailed_outline_fits_in_a_cell():
    circle = shapely.Point(-73.9, 40.7).buffer(0.01, quad_segs=2_000)
    check(*read(table([circle])), [circle])


def test_an_outline_that_crosses_itself_is_mended():
    [place], _ = read(table(["POLYGON ((10 50, 11 51, 11 50, 10 51, 10 50))"]))
    assert place.shape().is_valid
    assert place.shape().area == pytest.approx(0.5)


@pytest.mark.parametrize("shape", [shapely.LineString([(10, 50), (12, 50)]), shapely.MultiPoint([(10, 50), (12, 50)])])
def test_a_shape_with_no_area_is_its_centre_and_that_is_said(shape):
    [place], report = read(collection([shape]))
    assert (place.lat, place.lon, place.outline) == (50, 11, "")
    assert "taken as one point" in report.warnings[0]


@pytest.mark.parametrize(
    ("cell", "reason"),
    [
        ("POLYGON ((10 50, 11 51", "missing or unreadable"),
        ("POLYGON ((10 50, 11 nan, 11 50, 10 50))", "missing or unreadable"),
        ("POLYGON EMPTY", "missing or unreadable"),
        ("POLYGON ((10 50, 11 95, 11 50, 10 50))", "out of range"),
    ],
)
def test_a_faulty_outline_is_dropped_and_counted(cell, reason):
    places, report = read(table([RING, PAIR, cell]))
    assert (len(places), report.dropped) == (2, {f"position is {reason}": (4,)})


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (table(FEET), "not degrees"),
        (table(["POLYGON ((10 50, 11"], "name,lat,lon,boundary", "50,10,"), "row 2: the shape under 'boundary'"),
        ("set,lat,lon\na|b,50,10\n", "row 2: 'a\\|b' cannot name a set"),
        ("set,name\nstores,A\n", "no column for lat or lon"),
    ],
)
def test_faulty_files_are_refused(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_a_set_typed_in_several_ways_is_one():
    places, _ = read("set,lat,lon\nSchools.,50,10\nschools,51,10\nschools,52,10\nshops,53,10\n")
    assert [place.set for place in places] == ["schools", "schools", "schools", "shops"]


def test_the_template_reads():
    places, report = read(TEMPLATES["places"])
    assert ([place.set for place in places], report.warnings) == (["stores", "stores", "schools"], ())
