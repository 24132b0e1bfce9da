"""What Spark, Hive, Google and spreadsheet programs write."""

import bz2
import io
import json
from datetime import datetime

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import planner
from planner.cli import main
from planner.inputs.inspection import headers
from planner.inputs.movement.feed import open_feed
from planner.inputs.movement.trajectories import gather
from planner.model.doubts import Refusal
from planner.model.errors import InputError
from tests.inputs.files import CLEAN, PANELS, ROWS, movement, parquet, rows_of, stamps, upload, vendor, zipped

PING = {"user_id": ["a"], "lat": [40.758], "lon": [-73.9856]}
AT_8 = [("a", 40.758, -73.9856, "2025-03-14T08:10:00")]
TWO_DAYS = ["2025-03-14T08:10:00", "2025-03-15T08:10:00"]
CLOCKED = parquet(PING | {"time": ["08:10:00"]}).content


@pytest.mark.parametrize("level", range(1, 10))
def test_every_bzip2_level(level):
    assert rows_of(movement(upload(bz2.compress(CLEAN.encode(), level)))) == ROWS


def test_int96_times_are_utc_and_others_are_local():
    def written(hour, int96):
        return parquet(PING | {"start": [datetime(2025, 3, 14, hour, 10)]}, use_deprecated_int96_timestamps=int96)

    assert rows_of(movement(written(12, int96=True))) == rows_of(movement(written(8, int96=False))) == AT_8


def test_a_repeated_column_is_read_or_asked_about():
    def written(second):
        cells = [*PING.values(), ["2025-03-14 08:10"], [second]]
        pq.write_table(pa.table(cells, names=[*PING, "start", "lat"]), saved := io.BytesIO())
        return upload(saved.getvalue())

    assert rows_of(movement(written(40.758))) == AT_8
    with pytest.raises(Refusal, match=r"lat, lat \(5\)"):
        movement(written(40.7))
    assert rows_of(movement(written(40.7), columns=(("lat", "lat (5)"),)))[0][1] == 40.7


def test_nested_keys_are_joined_by_dots():
    record = {"time": "2025-03-14 08:10", "device": {"id": "a", "geo": {"lat": 40.758, "lon": -73.9856}}}
    named = (("user_id", "device.id"), ("lat", "device.geo.lat"), ("lon", "device.geo.lon"))
    for file in (upload(json.dumps(record)), parquet({key: [value] for key, value in record.items()})):
        assert set(headers("trajectories", [file])) == {"time", "device.id", "device.geo.lat", "device.geo.lon"}
        assert rows_of(movement(file, columns=named)) == AT_8


RECORDS = [{"user": who, "lat": lat, "lon": lon, "time": at} for who, lat, lon, at in ROWS]


@pytest.mark.parametrize(
    "documents",
    [
        [{"count": 3, "result": {"fields": [{"id": "lat"}], "records": RECORDS}}],
        [{"page": 1, "data": RECORDS[:2]}, {"page": 2, "data": RECORDS[2:]}],
        [record | {"imp": [{"w": 300}]} for record in RECORDS],
        [[{"user": who, "pings": [{"lat": lat, "lon": lon, "time": at}]} for who, lat, lon, at in ROWS]],
    ],
    ids=["wrapped", "pages", "a list beside the record", "a list for each person"],
)
def test_the_records_are_found_among_lists(documents):
    assert rows_of(movement("\n".join(map(json.dumps, documents)))) == ROWS


@pytest.mark.parametrize(
    "path",
    [
        "feed/date=2025-03-{}/part-0.snappy.parquet",
        "dt=202503{}/hour=8/000000_0",
        "year=2025/month=3/day={}/city=New%20York/part-0.parquet",
    ],
)
def test_partition_folders_are_columns(tmp_path, path):
    files = {path.format(day): CLOCKED for day in (14, 15)} | {"_SUCCESS": b""}
    for name, content in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(content)
    for read in (movement(zipped(files)), gather(open_feed(tmp_path))):
        assert stamps(read.records.start_s) == TWO_DAYS


def test_a_partition_may_be_the_person_and_does_not_outrank_the_file():
    text = "lat,lon,event_date,time\n40.758,-73.9856,2025-03-14,08:10\n"
    read = movement(zipped({"date=2025-04-01/user_id=ann%40x/a.csv": text}))
    assert rows_of(read) == [("ann@x", *AT_8[0][1:])]
    assert "ann" not in repr(read.report)


def test_partitions_are_prepared(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "panels.csv").write_text(PANELS)
    for day in (14, 15):
        (folder := tmp_path / "feed" / f"date=2025-03-{day}").mkdir(parents=True)
        (folder / "part-0.parquet").write_bytes(CLOCKED)
    with pytest.raises(SystemExit, match="0"):
        main(["prepare", "--trajectories", "feed", "--billboards", "panels.csv", "--out", "city"])
    assert stamps(planner.load_city("city").records.start_s) == TWO_DAYS


def at(clock):
    return f"2025-03-14T{clock}:00.000-04:00"


def phone(place, step):
    return [
        {"startTime": at("08:00"), "endTime": at("09:00"), "visit": {"topCandidate": {"placeLocation": place}}},
        {"startTime": at("10:00"), "endTime": at("12:00"), "timelinePath": [step]},
    ]


SPAN = {"startTimestamp": "2025-03-14T12:00:00Z", "endTimestampMs": "1741957200000"}
MOVE = {"duration": {"startTimestamp": at("10:05")}, "startLocation": {"latitudeE7": 407e6, "longitudeE7": -739e6}}
TIMELINES = {
    "iphone": phone("geo:40.758,-73.9856", {"point": "geo:40.7,-73.9", "durationMinutesOffsetFromStartTime": "5"}),
    "android": {
        "semanticSegments": phone({"latLng": "40.758°, -73.9856°"}, {"point": "40.7°, -73.9°", "time": at("10:05")}),
        "rawSignals": [{"wifiScan": {}}],
    },
    "takeout": {
        "timelineObjects": [
            {"placeVisit": {"location": {"latitudeE7": 407580000, "longitudeE7": -739856000}, "duration": SPAN}},
            {"activitySegment": MOVE},
        ]
    },
}


@pytest.mark.parametrize("export", TIMELINES)
def test_google_timeline(export):
    read = movement(upload(json.dumps(TIMELINES[export]), "me.json"))
    assert rows_of(read) == [
        ("me", 40.758, -73.9856, "2025-03-14T08:00:00"),
        ("me", 40.7, -73.9, "2025-03-14T10:05:00"),
    ]
    assert stamps(read.records.end_s)[0] == "2025-03-14T09:00:00"


def test_an_unknown_timeline_is_named():
    with pytest.raises(InputError, match="Google Timeline"):
        movement(json.dumps({"semanticSegments": [{"startTime": at("08:00"), "visit": 5}]}))


def with_hidden(visible, state="hidden"):
    book = openpyxl.Workbook()
    for row in visible:
        book.active.append(row)
    units = book.create_sheet("Units")
    units.sheet_state = state
    for row, cells in enumerate([["id", "lat", "lon", "rate"], ["P1", 40.7, -73.9, 5], ["P2", 0, 0, 5]], 3):
        for column, cell in enumerate(cells, 2):
            units.cell(row, column, cell)
    book.save(saved := io.BytesIO())
    return upload(saved.getvalue())


@pytest.mark.parametrize("state", ["hidden", "veryHidden"])
@pytest.mark.parametrize("cover", [[], [["Turn on macros."]], [["Format", "Size", "Rate"], ["Poster", "6x12", 5]]])
def test_a_hidden_sheet_is_read_where_no_visible_one_will_do(cover, state):
    read = vendor(with_hidden(cover, state))
    assert (list(read.panels.ids), read.report.sheet, read.report.header_row) == (["P1"], "Units", 3)
    assert read.report.dropped == {"position is 0, 0": (5,)}
    assert "hidden sheet 'Units'" in " ".join(read.report.warnings)


def test_a_visible_table_outranks_a_fuller_hidden_one():
    assert list(vendor(with_hidden([["id", "lat", "lon"], ["V1", 40.7, -73.9]])).panels.ids) == ["V1"]
