from datetime import UTC, datetime

import pyarrow as pa
import pytest

from planner.inputs.tables import delimited
from planner.model.doubts import Refusal
from tests.inputs.files import movement, parquet, stamps


def read(*cells, headers="start", **options):
    lines = (f"u{n};40.75;-73.98;{cell}\n" for n, cell in enumerate(cells, 1000))
    return movement(f"user_id;lat;lon;{headers}\n" + "".join(lines), **options)


def starts(*cells, **options):
    return stamps(read(*cells, **options).records.start_s)


SPELLINGS = """\
2025-03-14T20:10:00
2025-03-14 20:10:00.250
2025-03-15T00:10:00Z
2025-03-15T05:40:00+05:30
2025-03-14 20:10:00-0400
2025-03-15 00:10:00 UTC
2025-03-15 02:10 GMT+2
2025-03-14 20:10 EDT
2025-03-15T01:10:00+01:00[Europe/Paris]
Sat Mar 15 00:10:00 +0000 2025
Fri, 14 Mar 2025 20:10:00 -0400
March 14th, 2025 at 8:10 p.m.
14-MAR-25 20:10
14 mars 2025 20h10
14/03/2025 20:10
3/14/25 8:10:00 PM
14.03.2025 20.10
2025/3/14 20:10
2025年3月14日 20:10
20250314T201000
20250315T001000Z
20250314201000
1741997400
1741997400.25
1741997400,25
1741997400000
1741997400000000
1741997400000000000
1.7419974E+09
45730.840277778""".splitlines()


@pytest.mark.parametrize("cell", SPELLINGS)
def test_a_spelling_of_ten_past_eight(cell):
    assert starts(cell) == ["2025-03-14T20:10:00"]


def test_spellings_may_be_mixed_in_a_column():
    cells = [cell for cell in SPELLINGS if not cell.startswith("3/14")]
    assert starts(*cells) == ["2025-03-14T20:10:00"] * len(cells)


def test_twelve_oclock_and_midnight():
    got = starts("3/14/2025 12:05 AM", "3/14/2025 12:05 PM", "3/14/2025 24:00", "3/14/2025")
    assert got == ["2025-03-14T00:05:00", "2025-03-14T12:05:00", "2025-03-15T00:00:00", "2025-03-14T00:00:00"]


@pytest.mark.parametrize(
    "cell", ["2025-02-30 08:00", "2025-03-14 25:00", "2025-03-14 08:00 IST", "0", "9999-12-31", "08:00"]
)
def test_an_impossible_time_is_dropped(cell):
    assert read("2025-03-14 08:00", "2025-03-14 09:00", cell).report.dropped == {"time is missing or unreadable": (4,)}


@pytest.mark.parametrize(
    "cell", ["14/03/2025;8:00 PM", "2025-03-14 00:00:00;20:00", "45730;0.83333333", "20250314;20", "2025-03-14;2000"]
)
def test_separate_date_and_time_columns(cell):
    assert starts(cell, headers="Date;Time") == ["2025-03-14T20:00:00"]


def test_a_stay_may_end_next_morning_or_last_a_duration():
    assert stamps(read("2025-03-14;23:00;01:30", headers="date;from;to").records.end_s) == ["2025-03-15T01:30:00"]
    assert stamps(read("2025-03-14 23:00;150", headers="time;dwell_min").records.end_s) == ["2025-03-15T01:30:00"]


def test_times_without_an_offset_are_utc_if_the_header_or_the_setting_says_so():
    assert (
        starts("2025-03-14 12:00", headers="time_utc")
        == starts("2025-03-14 12:00", utc=True)
        == ["2025-03-14T08:00:00"]
    )


def test_a_column_of_zones_is_heeded_or_remarked_on():
    assert starts("2025-03-14 12:00;UTC", headers="time;timezone") == ["2025-03-14T08:00:00"]
    assert "'AM/PM' was not used" in read("2025-03-14 8:00;PM", headers="time;AM/PM").report.warnings[0]


def test_the_clock_change_hours():
    got = starts("2025-11-02T05:30Z", "2025-11-02T06:30Z", "2025-03-09T06:59Z", "2025-03-09T07:00Z", "2025-03-09 02:30")
    assert [each[11:16] for each in got] == ["01:30", "01:30", "01:59", "03:00", "02:30"]
    stays = read("2025-11-02T05:50Z;2025-11-02T06:10Z", "2025-11-03 01:50;2025-11-03 01:10", headers="start;end")
    assert stamps(stays.records.end_s) == ["2025-11-02T02:00:00"]
    assert stays.report.dropped == {"end is before start": (3,)}


def test_one_date_far_down_settles_the_order_for_all(monkeypatch):
    monkeypatch.setattr(delimited, "HEAD_BYTES", 200)
    monkeypatch.setattr(delimited, "BLOCK_BYTES", 400)
    got = read(*["01/02/2025 08:00"] * 40, "13/02/2025 08:00")
    assert (got.report.date_order, got.report.first) == ("dmy", "2025-02-01T08:00:00")


@pytest.mark.parametrize("cells", [["01/02/2025 08:00"], ["13/02/2025 08:00", "02/13/2025 08:00"]])
def test_an_order_that_the_data_cannot_tell_is_asked_for(cells):
    with pytest.raises(Refusal, match="--date-order") as asked:
        read(*cells)
    assert asked.value.doubts[0].answers[0].setting == "date_order"
    assert starts(*cells, date_order="mdy")[0][:10] in ("2025-01-02", "2025-02-13")


def test_counts_are_not_taken_for_times():
    with pytest.raises(Refusal, match="not times"):
        read("1", "2", "3", "40000")


@pytest.mark.parametrize("unit", ["s", "ms", "us", "ns"])
def test_parquet_timestamps_with_a_zone(unit):
    start = pa.array([datetime(2025, 3, 15, 0, 10, tzinfo=UTC), None], pa.timestamp(unit, "Asia/Tokyo"))
    got = movement(parquet({"uid": [1, 2], "lat": [40.75] * 2, "lon": [-73.98] * 2, "ts": start}))
    assert (stamps(got.records.start_s), list(got.people.ids)) == (["2025-03-14T20:10:00"], ["1"])
