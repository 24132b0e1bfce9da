"""A prepared city answers as the whole feed does."""

from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from planner.exposure.build import build_exposure
from planner.exposure.density import density, footprint, records_by_hour
from planner.model.errors import InputError
from planner.model.settings import ExposureSettings
from planner.prepare import thin
from tests.prepare.feeds import assert_same_exposure, contents, in_memory, prepared, write_feed
from tests.support import place

pytestmark = pytest.mark.usefixtures("small_tasks")


@pytest.mark.parametrize(("seed", "paths"), [(1, False), (2, True), (3, True)])
def test_exposure_is_that_of_the_whole_feed_in_every_setting(tmp_path, seed, paths):
    files = write_feed(tmp_path, seed)
    city, whole = prepared(files, tmp_path / "city", radius_m=120, paths=paths).city, in_memory(files).city
    assert len(city.records) < 0.6 * len(whole.records)
    assert len(list(tmp_path.glob("city/*/piece-*"))) > 5
    slots = [(60, "day"), (5, "week"), (1440, "calendar")]
    for radius_m, (minutes, cycle), follow in product((120, 45), slots, {False, paths}):
        for chances in ("slot", "pass"):
            assert_same_exposure(city, whole, ExposureSettings(radius_m, minutes, cycle, chances, follow))


def test_people_panels_map_and_reports_are_those_of_the_whole_feed(files, whole, tmp_path):
    loaded = prepared(files, tmp_path / "city")
    city, wanted = loaded.city, whole.city
    assert len(np.unique(city.records.person)) < 75 < len(city.people) == 83
    assert list(city.people.attributes) == ["gender", "age"]
    assert (city.people.digest, city.panels.digest) == (wanted.people.digest, wanted.panels.digest)
    assert (city.timezone, city.span_s, city.record_count) == (wanted.timezone, wanted.span_s, wanted.record_count)
    named = [replace(each, files=tuple(Path(file).name for file in each.files)) for each in whole.reports]
    assert list(loaded.reports) == named
    stored = b"".join(contents(tmp_path / "city").values())
    assert str(files["billboards"][0].parent).encode() not in stored
    assert loaded.reports[0].dropped_counts == {"position is 0, 0": 3}
    assert [each.audience for each in city.products] == [each.audience for each in wanted.products]
    np.testing.assert_array_equal(records_by_hour(city), records_by_hour(wanted))
    drawn = density(city, footprint(city))
    assert len(drawn)
    pd.testing.assert_frame_equal(drawn, density(wanted, footprint(wanted)))


def test_the_days_are_those_of_the_whole_feed(files, whole, tmp_path):
    thinning, records = prepared(files, tmp_path / "city").city.thinning, whole.city.records
    day = pd.Series(records.start_s // 86_400)
    every_day = np.arange(day.min(), records.end_s.max() // 86_400 + 1)
    assert list(thinning.records_by_day) == list(day.value_counts().reindex(every_day, fill_value=0))
    seen = day.groupby(records.person)
    assert list(thinning.days_present) == list(seen.max() - seen.min() + 1)


def test_strays_are_left_out_as_they_are_in_memory(tmp_path):
    files = write_feed(tmp_path)
    clean = in_memory(files).city
    rows = pd.read_csv(tmp_path / "feed/b.csv")
    strays = [rows[:1].assign(start="1980-01-06 00:00:00"), rows[:1].assign(lon=-rows["lon"][0])]
    pd.concat([rows, *strays]).to_csv(tmp_path / "feed/b.csv", index=False)
    loaded, whole = prepared(files, tmp_path / "city"), in_memory(files)
    dropped = loaded.reports[0].dropped
    assert dropped["date is far from all the rest"] == (len(rows) + 2,)
    assert dropped["position is far from all the rest"] == (len(rows) + 3,)
    assert dropped == whole.reports[0].dropped
    assert (loaded.city.span_s, loaded.city.record_count) == (clean.span_s, clean.record_count)
    assert_same_exposure(loaded.city, whole.city, ExposureSettings(cycle="calendar"))


def test_the_city_does_not_depend_on_how_the_work_was_cut(files, tmp_path, monkeypatch):
    many = prepared(files, tmp_path / "many", paths=True).city
    monkeypatch.undo()
    assert prepared(files, tmp_path / "one", paths=True).city.digest == many.digest


def test_a_far_ping_in_another_file_separates_two_passes(tmp_path):
    def rows(*visits):
        lines = ("u,{},{},2025-03-03 08:{:02d}\n".format(*place(north_m), minute) for north_m, minute in visits)
        return "user_id,lat,lon,start\n" + "".join(lines)

    (tmp_path / "near.csv").write_text(rows((0, 0), (10, 10), (20, 12)))
    (tmp_path / "far.csv").write_text(rows((900, 5)))
    (tmp_path / "panel.csv").write_text("billboard_id,lat,lon\nb,{},{}\n".format(*place()))
    files = {"trajectories": [tmp_path / "near.csv", tmp_path / "far.csv"], "billboards": [tmp_path / "panel.csv"]}
    city = prepared(files, tmp_path / "city").city
    assert len(city.records) == 3
    assert build_exposure(city, ExposureSettings(chances="pass")).chances.tolist() == [2]


def test_long_traces_in_no_order_and_avails(tmp_path, monkeypatch):
    monkeypatch.setattr(thin, "PIECE_RECORDS", 800)  # smaller than one person
    files = write_feed(tmp_path, people=10, steps=400)
    panels = pd.read_csv(files["billboards"][0]).drop(columns="rate")
    avails = [panels.assign(start="22:00", end="02:00", cost=5), panels.assign(start="06:00", end="18:00", cost=9)]
    pd.concat(avails).to_csv(files["billboards"][0], index=False)
    city, whole = prepared(files, tmp_path / "city", paths=True).city, in_memory(files).city
    assert len(city.panels.avails.cost) == 24
    assert_same_exposure(city, whole, ExposureSettings(chances="pass", paths=True))


def test_an_attribute_that_varies_between_files_is_left_out(tmp_path):
    files = write_feed(tmp_path)
    pd.read_csv(tmp_path / "feed/b.csv").assign(gender="other").to_csv(tmp_path / "feed/b.csv", index=False)
    loaded = prepared(files, tmp_path / "city")
    assert list(loaded.city.people.attributes) == ["age"]
    assert any("'gender' differs" in warning for warning in loaded.reports[0].warnings)


def test_more_than_was_prepared_is_refused_with_the_fix(files, tmp_path):
    city, settings = prepared(files, tmp_path / "city", radius_m=80).city, ExposureSettings(80)
    with pytest.raises(InputError, match=r"up to 80 m, not 81 m.*--radius 81"):
        build_exposure(city, replace(settings, radius_m=81))
    with pytest.raises(InputError, match="prepare it again with --paths"):
        build_exposure(city, replace(settings, paths=True))
