"""Shapes, positions and ids."""

import struct

import pytest

from planner.inputs.city import read_city
from planner.model.doubts import Refusal
from planner.model.errors import InputError
from tests.inputs.files import PANELS, geojson, movement, parquet, rows_of, upload, zipped

AT = "2025-03-03 08:00"
HEX = "0123456789abcdef01234567"


def foursquare(lat, lon):
    row = f"\t{HEX}\t{HEX}\t{{}}\t{lat}\t{lon}\t-240\tTue Apr 03 18:00:09 +0000 2012\r\n"
    return ("5" + row.format("Café") + "5" + row.format("Food & Drink Shop") + "6" + row.format("Bar")).encode(
        "latin-1"
    )


def test_a_trip_is_two_records_and_one_person():
    read = movement(
        "vendor_id,Bike ID,pickup_datetime,dropoff_datetime,pickup_longitude,pickup_latitude,dropoff_longitude,"
        "dropoff_latitude,Birth Year,fare\n"
        f"A,1,{AT},2025-03-03 08:20,-73.98,40.75,-73.95,40.78,1980,9\nA,1,{AT},2025-03-03 08:30,0,0,-73.9,40.7,,9\n"
    )
    assert [row[1:] for row in rows_of(read)] == [
        (40.75, -73.98, "2025-03-03T08:00:00"),
        (40.78, -73.95, "2025-03-03T08:20:00"),
        (40.7, -73.9, "2025-03-03T08:30:00"),
    ]
    assert (read.records.end_s == read.records.start_s).all()
    assert {name: list(values) for name, values in read.people.attributes.items()} == {"birth_year": ["1980", ""]}
    assert read.report.dropped == {"position is 0, 0": (3,)}
    assert "each trip" in read.report.warnings[0]


def test_a_trip_departs_before_it_arrives_and_a_stay_the_other_way():
    trip = movement(
        f"o_lat,o_lon,d_lat,d_lon,departure_time,arrival_time\n40.7,-73.9,40.8,-73.8,{AT},2025-03-03 09:00\n"
    )
    stay = movement(f"user,lat,lon,departure_time,arrival_time\na,40.7,-73.9,2025-03-03 09:00,{AT}\n")
    assert list(trip.records.lat) == [40.7, 40.8]
    assert stay.records.end_s[0] - stay.records.start_s[0] == 3600


@pytest.mark.parametrize(
    ("file", "seconds"),
    [
        (f'TRIP_ID,TIMESTAMP,POLYLINE\nT,{AT},"[[-8.6,41.1],[-8.5,41.2]]"\nU,{AT},[]\n', 15),
        (f'trip_id,start,end,geometry\nT,{AT},2025-03-03 08:02,"LINESTRING (-8.6 41.1, -8.5 41.2)"\n', 120),
        (geojson(("LineString", [[-8.6, 41.1, 5], [-8.5, 41.2, 5]], {"coordTimes": [AT, f"{AT}:40"]})), 40),
        (geojson(("LineString", [[-8.6, 41.1], [-8.5, 41.2]], {"start": AT, "duration_s": 50})), 50),
    ],
    ids=["json", "wkt", "timed", "untimed"],
)
def test_lines_put_longitude_first(file, seconds):
    read = movement(file)
    assert [row[1:3] for row in rows_of(read)] == [(41.1, -8.6), (41.2, -8.5)]
    assert (read.records.start_s[1] - read.records.start_s[0], len(read.people)) == (seconds, 1)


def test_the_foursquare_download_loads_as_published():
    members = {"d/NYC.txt": foursquare(40.75, -73.98), "d/TKY.txt": foursquare(35.7, 139.7), "d/d_readme.txt": "x"}
    city = read_city(zipped(members), upload(PANELS)).city
    assert list(city.people.interests) == ["café|food_drink_shop", "bar"]
    assert (len(city.records), city.timezone) == (3, "America/New_York")
    with pytest.raises(Refusal, match=r"--sheet NYC\.txt"):
        movement(zipped(members))
    assert movement(zipped(members), sheet="TKY").report.first == "2012-04-04T03:00:09"


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("the_geom", "POINT (-73.5 40.75)"),
        ("geometry", "SRID=4326;POINT Z (-73.5 40.75 3)"),
        ("Location", '"(40.75, -73.5)"'),
        ("coordinates", '"[-73.5, 40.75]"'),
        ("lon_lat", "-73.5 40.75"),
        ("X,Y", "-73.5,40.75"),
        ("lat,lon", "40.75 N,73.5 W"),
        ("lat,lon", "40°45'00\"N,73°30'W"),
        ("latitudeE7,longitudeE7", "407500000,-735000000"),
        ("home_latitude,lat,lon", "1.5,40.75,−73.5"),
    ],
)
def test_a_spelling_of_a_position(headers, cells):
    assert rows_of(movement(f"user,time,{headers}\na,{AT},{cells}\n"))[0][1:3] == (40.75, -73.5)


def test_geoparquet_points():
    point = struct.pack("<BIdd", 1, 1, -73.5, 40.75)
    read = movement(parquet({"user": ["a", "b", "c"], "time": [AT] * 3, "geometry": [None, point, b"x"]}))
    assert [row[:3] for row in rows_of(read)] == [("b", 40.75, -73.5)]


def test_projected_coordinates_are_recognised():
    with pytest.raises(InputError, match=r"projected.*WGS 84"):
        movement(f"user,x,y,time\na,585632.1,4511326.9,{AT}\n")


@pytest.mark.parametrize(("lat", "lon"), [(35.7, 139.7), (40.75, -73.98)])
def test_swapped_axes_are_noticed_without_panels(lat, lon):
    text = f"user,lat,lon,time\na,{lon},{lat},{AT}\n"
    with pytest.raises(Refusal, match="--swap-axes") as asked:
        movement(text)
    assert asked.value.doubts[0].answers[0].setting == "swap_axes"
    assert rows_of(movement(text, swap_axes=True))[0][1:3] == (lat, lon)


def test_ids_stay_text():
    ids = ["007", "12345678901234567890", "12345678901234567891", "1e3", "7", "NA", "null"]
    assert (
        list(movement("user_id,lat,lon,start\n" + "".join(f"{who},40.7,-73.9,{AT}\n" for who in ids)).people.ids) == ids
    )


def test_a_row_number_is_not_a_person():
    rows = [f"{n},{n % 2},{40.7 + n % 2},-73.9,{AT}:0{n}\n" for n in range(6)]
    assert len(movement("id,trajectory_id,lat,lon,t\n" + "".join(rows)).people) == 2
    assert len(movement("fid,id,lat,lon,t\n" + "".join(rows)).people) == 2
    with pytest.raises(Refusal, match="no column for user_id"):
        movement("id,kind,lat,lon,t\n" + "".join(rows))
    assert len(movement("id,kind,lat,lon,t\n" + "".join(rows), columns=(("user_id", ""),)).people) == 1


def test_a_column_that_may_be_the_person_is_not_passed_over():
    rows = [f"{n},{who},40.758,-73.985,2025-03-0{n + 1} 08:00\n" for n, who in enumerate(["ann", "bo", "ann"])]
    assert list(movement("".join(rows)).people.ids) == ["ann", "bo"]
    with pytest.raises(Refusal, match="no column for user_id"):
        movement("n,who,lat,lon,time\n" + "".join(rows))


def test_people_columns_may_be_repeated_on_each_row():
    people = movement(
        "user_id,lat,lon,start,weight,interests,Home Area,battery,email\n"
        f'a,40.7,-73.9,{AT},"1,200",tea|gym,North,90,a@x\na,40.7,-73.9,{AT},"1,200",bar,North,80,a@x\n'
        f"b,40.7,-73.9,{AT},3,,South,70,b@x\n"
    ).people
    assert (list(people.weight), list(people.interests)) == ([1200, 3], ["bar|gym|tea", ""])
    assert {name: list(values) for name, values in people.attributes.items()} == {"home_area": ["North", "South"]}


def test_two_columns_that_fit_equally_are_asked_about():
    with pytest.raises(Refusal, match="more than one column that could be lat"):
        movement(f"user,lat,lon,lat,time\na,40.7,-73.9,40.8,{AT}\n")
