"""Containers and saved forms: each reads as the clean file does."""

import bz2
import gzip
import json
from datetime import datetime

import pytest

from planner.inputs.inspection import headers
from planner.inputs.tables import delimited, limits
from planner.model.doubts import Refusal
from planner.model.errors import InputError
from tests.inputs.files import (
    CLEAN,
    PANELS,
    ROWS,
    geojson,
    movement,
    parquet,
    rows_of,
    upload,
    vendor,
    workbook,
    zipped,
)

HEADERS = ["user_id", "lat", "lon", "start"]
TYPED = [[*row[:3], datetime.fromisoformat(row[3])] for row in ROWS]
BODY = CLEAN.partition("\n")[2]
GPX = """<?xml version="1.0"?><gpx xmlns="http://www.topografix.com/GPX/1/1">
<wpt lat="48.1" lon="11.1"><name>Cafe</name><time>2025-07-01T05:00:00Z</time></wpt>
<trk><trkseg><trkpt lat="48.137" lon="11.575"><time>2025-07-01T06:00:00Z</time></trkpt></trkseg></trk></gpx>"""
PLT = "Geolife trajectory\nWGS 84\nAltitude is in Feet\nReserved 3\n0,2,255,My Track,0,0,2,8421376\n0\n"
PLT += "39.9,116.3,0,100,39814.0625,2009-01-01,01:30:00\n"

FORMS = {
    "gzip": upload(gzip.compress(CLEAN.encode()), "misnamed.csv"),
    "bzip2": upload(bz2.compress(CLEAN.encode())),
    "zip": zipped({"a/pings.csv": CLEAN, "__MACOSX/a/._pings.csv": "x", "README.txt": "x", "panels.csv": PANELS}),
    "xlsx": workbook({"Notes": [["Made up"]], "Data": [["Export"], [], HEADERS, *TYPED]}),
    "parquet": parquet(dict(zip(HEADERS, map(list, zip(*TYPED, strict=True)), strict=True))),
    "geojson": geojson(
        *(("Point", [lon, lat], {"user": who, "time": at, "x": 5, "y": 6}) for who, lat, lon, at in ROWS)
    ),
    "json lines": "\n".join(json.dumps(dict(zip(HEADERS, row, strict=True))) for row in ROWS),
    "two files": [CLEAN[: CLEAN.index("NA")], "Time;Device ID;Lng;Lat\n2025-03-14 23:05;NA;-73,9911;40,7359\n"],
    "utf-16 tabs": upload(CLEAN.replace(",", "\t"), encoding="utf-16"),
    "utf-16 unmarked": upload(CLEAN, encoding="utf-16-be"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "sep line": "sep=|\n" + CLEAN.replace(",", "|"),
    "old mac": CLEAN.replace("\n", "\r"),
    "padded quotes": "\n".join('"' + line.replace(",", '", "') + '"' for line in CLEAN.splitlines()),
    "titles": "Pings, March\nUser:,Ann\n\n" + CLEAN.replace("\n7,", "\n\n,,,\n7,") + "Total,122.2,-221.9,\n",
    "spellings": " Device-ID ,Latitude (°N),LNG,localDateTime\n" + BODY,
    "no headers": BODY,
    "joined exports": CLEAN.replace("\n7,", "\nuser_id,lat,lon,start\n7,"),
    "trailing separators": "user_id,lat,lon,start\n" + BODY.replace("\n", ",\n"),
    "cut row": CLEAN + "8,40.7",
    "cut cell": CLEAN + "8,40.7,-73.9,2025-03-15",
    "cut quote": CLEAN + '8,40.7,-73.9,"2025-03-15 10:00',
}


@pytest.mark.parametrize("form", FORMS)
def test_a_form_reads_as_the_clean_file(form):
    assert rows_of(movement(FORMS[form])) == ROWS


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Zoë Müller", "cp1252"), ("Москва и Санкт-Петербург", "cp1251"), ("東京の新宿駅ひがしぐち", "cp932")],
)
def test_code_pages_are_guessed_aloud_and_can_be_set(name, encoding):
    file = upload(f"billboard_id,lat,lon,name\nB1,40.7,-73.9,{name}\n", encoding=encoding)
    guessed, told = vendor(file), vendor(file, encoding=encoding)
    assert guessed.panels.detail("name")[0] == told.panels.detail("name")[0] == name
    assert "--encoding" in " ".join(guessed.report.warnings)
    assert "--encoding" not in " ".join(told.report.warnings)


def test_a_code_page_is_guessed_from_the_last_cell_alone():
    file = upload("billboard_id,lat,lon,name\nB1,40.7,-73.9,Москва и Санкт-Петербург", encoding="cp1251")
    assert vendor(file).panels.detail("name")[0] == "Москва и Санкт-Петербург"


def test_dropped_rows_have_a_spreadsheets_numbers_across_blocks(monkeypatch):
    monkeypatch.setattr(delimited, "BLOCK_BYTES", 50)
    good = 'a,40.7,-73.9,2025-03-03 08:00,"two\nlines, ""quoted"" é"\n'
    text = "Title\n\nuser_id,lat,lon,start,note\n" + good * 3 + "\na,0,0,2025-03-03 08:00,\n" + good
    text += (
        "a,95,-73.9,2025-03-03 08:00\na,40.7,-73.9,soon,\na,40,7,-73,9,2025-03-03 08:00,\n,40.7,-73.9,2025-03-03,\na,4"
    )
    report = movement(text).report
    assert report.dropped == {
        "position is 0, 0": (8,),
        "position is out of range": (10,),
        "time is missing or unreadable": (11,),
        "row has more cells than there are headers": (12,),
        "person is missing": (13,),
        "last row is cut short": (14,),
    }
    assert (report.rows_read, report.records, report.header_row) == (10, 4, 3)


def test_a_stray_quotation_mark_does_not_swallow_rows():
    text = 'billboard_id,lat,lon,name\nB1,40.7,-73.9,"Main\nB2,40.7,-73.9,Park\nB3,40.7,-73.9,"Pier"\n'
    with pytest.raises(InputError, match=r"Row 2 .* quotation mark"):
        vendor(text)


def test_gpx_track_points_are_one_person_in_utc():
    assert rows_of(movement(upload(GPX, "ann.gpx"))) == [("ann", 48.137, 11.575, "2025-07-01T08:00:00")]


def test_geolife_folders_are_people_whose_names_stay_out_of_the_report():
    paths = ["Data/017/Trajectory/1.plt", "Data/017/Trajectory/2.plt", "Data/042/Trajectory/3.plt"]
    read = movement(zipped(dict.fromkeys(paths, PLT) | {"Data/017/labels.txt": "Start Time"}))
    assert rows_of(read) == [(who, 39.9, 116.3, "2009-01-01T09:30:00") for who in ("017", "017", "042")]
    assert "017" not in repr(read.report)


def test_each_file_is_a_person_where_no_column_is():
    files = [upload("lat,lon,time\n40.7,-73.9,2025-03-03 08:00\n", f"{name}.csv") for name in ("ann", "bo")]
    assert list(movement(files).people.ids) == ["ann", "bo"]


def test_a_sheet_can_be_chosen():
    book = workbook({name: [["id", "lat", "lon"], [name, 40.7, -73.9]] for name in ("North", "South")})
    assert "--sheet" in vendor(book).report.warnings[0]
    assert list(vendor(book, sheet="south").panels.ids) == ["South"]
    with pytest.raises(Refusal, match="North") as asked:
        vendor(book, sheet="East")
    assert asked.value.doubts[0].answers[0].setting == "sheet"


def test_headers_are_offered_when_the_needed_ones_are_missing():
    file = upload("who,up,across,moment\n" + BODY)
    with pytest.raises(Refusal, match=r"no column for lat or lon.*who, up.*--column lat=") as asked:
        movement(file)
    assert (asked.value.doubts[0].answers[0].setting, asked.value.doubts[0].kind) == ("columns", "trajectories")
    named = tuple(zip(HEADERS, headers("trajectories", [file]), strict=True))
    assert rows_of(movement(file, columns=named)) == ROWS


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"user_id,lat,lon,start\n", "no rows"),
        (gzip.compress(CLEAN.encode())[:-12], "damaged"),
        (FORMS["parquet"].content[:-9], "damaged"),
        (FORMS["xlsx"].content[:900], "damaged"),
        (FORMS["geojson"].content[:99], "not valid JSON"),
        (GPX[:150], "damaged"),
        (b"%PDF-1.7 x", "not a table"),
    ],
    ids=range(8),
)
def test_a_useless_file_is_named(content, message):
    with pytest.raises(InputError, match=f"data.csv.*{message}"):
        movement(upload(content))


@pytest.mark.parametrize(
    ("limit", "most", "file"),
    [
        ("MOST_BYTES", 50, CLEAN),
        ("MOST_BYTES", 2000, upload(gzip.compress(CLEAN.encode() * 50))),
        ("MOST_BYTES", 2000, zipped({"a.csv": CLEAN * 50})),
        ("MOST_ROWS", 2, CLEAN),
        ("MOST_ROWS", 2, FORMS["old mac"]),
        ("MOST_FILES", 1, FORMS["two files"]),
        ("MOST_COLUMNS", 3, CLEAN),
        ("MOST_CELLS", 10, FORMS["xlsx"]),
        ("MOST_DOCUMENT_BYTES", 100, FORMS["geojson"]),
    ],
    ids=range(9),
)
def test_past_a_limit_a_file_is_refused(monkeypatch, limit, most, file):
    monkeypatch.setattr(limits, limit, most)
    with pytest.raises(InputError, match="over the limit of"):
        movement(file)
