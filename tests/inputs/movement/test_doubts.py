"""Feeds with headers of their own, strays, and columns that must not pass unnoticed."""

import json

import pytest

from planner.inputs.city import read_city
from tests.inputs.files import CLEAN, PANELS, ROWS, movement, rows_of, said, upload

DAYS = "user_id,lat,lon,start,end\n" + "".join(
    f"{person},40.758,-73.9856,2025-03-{day} 08:10,\n" for day in (14, 15, 16) for person in "abcd"
)


@pytest.mark.parametrize(
    "headers",
    [
        "Hashed Device ID,Lat of Observation Point,Lon of Observation Point,Timestamp of Observation Point",
        "ID de usuario,Latitud (grados),Longitud (grados),Fecha y hora",
        "Identificador do dispositivo,Latitude,Longitude,Data/Hora",
        "Identifiant de l'appareil,Latitude GPS,Longitude GPS,Date et heure de début",
        "Geräte-ID,Breitengrad,Längengrad,Startzeit",
    ],
)
def test_headers_by_their_words(headers):
    assert rows_of(movement(CLEAN.replace("user_id,lat,lon,start", headers))) == ROWS


def test_nested_keys():
    lines = (
        {"timestamp": time, "payload": {"device": {"ifa": who, "geo": {"lat": lat, "lon": lon}}, "home": {"lat": 1.5}}}
        for who, lat, lon, time in ROWS
    )
    assert rows_of(movement("\n".join(map(json.dumps, lines)))) == ROWS


def test_a_local_date_and_time_of_day():
    read = movement(
        "maid,lat,lon,Unix Timestamp of Ping,Local Date,Local Time of Day\nd,32.7,-96.8,1,2025-03-14,08:00:00\n"
    )
    assert read.report.first == "2025-03-14T08:00:00"


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("a,40.7,-73.9,1980-01-06 00:00,", "date"),
        ("a,40.7,-73.9,2026-03-14 08:00,", "date"),
        ("a,40.7,-73.9,2025-03-14 08:00,2099-12-31 00:00", "date"),
        ("a,40.7,73.9,2025-03-14 08:00,", "position"),
    ],
)
def test_a_stray_is_named_and_left_out(row, reason):
    report = movement(f"{DAYS}{row}\n").report
    assert report.dropped == {f"{reason} is far from all the rest": (14,)}
    assert (report.first[:10], report.last[:10], report.bounds[2]) == ("2025-03-14", "2025-03-16", -73.9856)
    assert movement(f"{DAYS}{row}\n", keep_strays=True).report.records == 13


def test_a_second_wave_and_a_place_with_panels_are_no_strays():
    assert not movement(DAYS + DAYS.partition("\n")[2].replace("2025", "2023")).report.dropped
    elsewhere = DAYS.replace("40.758,-73.9856", "34.05,-118.2") + "e,40.758,-73.9856,2025-03-14 08:00,\n"
    assert not read_city(upload(elsewhere), upload(PANELS)).reports[0].dropped


def test_a_count_of_trips_is_offered_as_the_weight():
    flows = "origin_lat,origin_lon,dest_lat,dest_lon,start_time,count\n" + "".join(
        f"40.75,-73.98,40.7,-74.01,2025-03-14 08:00,{count}\n" for count in (500, 3, 2)
    )
    assert said(movement(flows), '--column "weight=count"')
    assert movement(flows, columns=(("weight", "count"),)).people.weight.sum() == 505


@pytest.mark.parametrize(
    ("header", "cells", "hint"),
    [
        ("minimum_dwell", ("150", "90"), "duration_min"),
        ("time spent", ("150", "90"), "duration_min"),
        ("last_seen", ("2025-03-14 08:17", "2025-03-14 09:45"), '--column "end=last_seen"'),
    ],
)
def test_a_length_of_stay_is_not_ignored_in_silence(header, cells, hint):
    rows = "".join(f"d,40.75,-73.98,2025-03-14 08:00,{cell}\n" for cell in cells)
    assert said(movement(f"caid,lat,lon,timestamp,{header}\n{rows}"), f"'{header}' was not used", hint)


def test_a_local_epoch_is_on_the_local_clock():
    feed = "caid,lat,lon,local_timestamp\nd,40.758,-73.9856,1741939200\n"
    assert movement(feed).report.first == "2025-03-14T08:00:00"
    assert said(movement(feed), "'local_timestamp'", "--utc")
    assert movement(feed, utc=True).report.first == "2025-03-14T04:00:00"


def test_one_device_id_in_two_cases_is_pointed_out():
    uuid = "0a1b2c3d-0000-4000-8000-00000000000a"
    assert said(movement(CLEAN.replace("007,", f"{uuid},").replace("NA,", f"{uuid.upper()},")), "1 device id")
    assert not said(movement(CLEAN.replace("007,", "na,")), "device id")


def test_spellings_of_one_interest_are_one():
    people = "user_id,interests\n007,coffee|c++\n7,coffee.|c\nNA,\uff43offee|D.C.\n"
    city = read_city(upload(CLEAN), people=upload(people)).city
    assert {tag: len(who) for tag, who in city.people.by_interest.items()} == {"coffee": 3, "c++": 1, "c": 1, "D.C.": 1}
