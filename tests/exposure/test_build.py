import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planner.exposure import build
from planner.exposure.build import build_exposure
from planner.model.city import City
from planner.model.errors import InputError
from planner.model.panels import Avails, Panels
from planner.model.people import People
from planner.model.places import EARTH_RADIUS_M
from planner.model.records import Records
from planner.model.settings import ExposureSettings
from tests.support import random_city, seconds, texts, tiny_city


def seen(city, **fields):
    """{(panel, day, start, person): chances}"""
    exposure = build_exposure(city, ExposureSettings(**fields))
    labels = exposure.inventory.labels(np.repeat(exposure.keys, np.diff(exposure.offsets)))
    slots = zip(labels["billboard_id"], labels["day"], labels["start"], exposure.person.tolist(), strict=True)
    return dict(zip(slots, exposure.chances.tolist(), strict=True))


def starts(city, **fields):
    return [slot[2] for slot in seen(city, **fields)]


def distance_m(lat0, lon0, lat1, lon1):
    lat0, lon0, lat1, lon1 = map(np.radians, (lat0, lon0, lat1, lon1))
    half = np.sin((lat1 - lat0) / 2) ** 2 + np.cos(lat0) * np.cos(lat1) * np.sin((lon1 - lon0) / 2) ** 2
    return 2 * EARTH_RADIUS_M * np.arcsin(np.sqrt(half))


@pytest.mark.parametrize("cycle", ["day", "week", "calendar"])
@pytest.mark.parametrize("minutes", [1, 45, 60, 1440])
def test_exposure_equals_a_minute_by_minute_count(cycle, minutes, monkeypatch):
    monkeypatch.setattr(build, "_PART_RECORDS", 97)
    city = random_city(minutes)
    exposure, records, panels = build_exposure(city, ExposureSettings(120, minutes, cycle)), city.records, city.panels
    origin = {"day": 0, "week": seconds("2025-02-24"), "calendar": seconds("2025-03-01")}[cycle] // 60
    length = exposure.inventory.cycle_minutes
    expected = set()
    near = distance_m(records.lat[:, None], records.lon[:, None], panels.lat, panels.lon) <= 120
    for record, panel in zip(*np.nonzero(near), strict=True):
        first, last = int(records.start_s[record] // 60), int(records.end_s[record] // 60)
        for minute in range(first, max(last, first + 1)):
            expected.add((panel * length + (minute - origin) % length // minutes * minutes, records.person[record]))
    assert set(zip(np.repeat(exposure.keys, np.diff(exposure.offsets)), exposure.person, strict=True)) == expected
    assert (exposure.chances == 1).all()


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.floats(-88, 88), st.sampled_from([-180, -73.9, 0, 179.9999]), st.sampled_from([5, 100, 3000]))
def test_the_radius_is_a_great_circle_anywhere_on_earth(lat, lon, radius_m):
    draw, spread = np.random.default_rng(0), radius_m / 111_000 * 3

    def around(count):
        east = draw.uniform(-spread, spread, count) / np.cos(np.radians(lat))
        return lat + draw.uniform(-spread, spread, count), (lon + east + 180) % 360 - 180

    records = Records.ordered(range(600), *around(600), np.zeros(600))
    panels = Panels(texts("abcde"), *around(5), np.ones(5))
    city = City("Anywhere", "UTC", People(texts(map(str, range(600)))), records, panels)
    found = build_exposure(city, ExposureSettings(radius_m)).matrix.toarray() > 0
    assert (found == (distance_m(panels.lat[:, None], panels.lon[:, None], records.lat, records.lon) <= radius_m)).all()


def test_windows_and_stays_include_their_start_and_exclude_their_end():
    assert starts(tiny_city([(0, 0, 0, "2025-03-03T09:00")])) == ["09:00"]
    assert starts(tiny_city([(0, 0, 0, "2025-03-03T08:00", "2025-03-03T10:00")])) == ["08:00", "09:00"]
    assert starts(tiny_city([(0, 0, 0, "2025-03-03T23:30", "2025-03-04T00:00:01")])) == ["00:00", "23:00"]


def test_a_stay_that_ends_at_midnight_adds_no_day_to_the_calendar():
    city = tiny_city([(0, 0, 0, "2025-03-03T22:00", "2025-03-05T00:00")])
    exposure = build_exposure(city, ExposureSettings(cycle="calendar"))
    assert len(exposure.inventory) == 48
    assert exposure.cost == pytest.approx(2400 / 48)


def test_one_slot_may_be_the_whole_week():
    exposure = build_exposure(tiny_city([(0, 0, 0, "2025-03-05")]), ExposureSettings(100, 10080, "week"))
    line = exposure.inventory.labels(exposure.keys).iloc[0].tolist()
    assert line == ["b0", "Mon", "00:00", "168:00"]
    assert exposure.inventory.find(*line).tolist() == exposure.keys.tolist()
    assert exposure.cost.tolist() == [2400]


def test_a_panel_may_have_its_own_radius_and_a_share_of_a_loop():
    city = tiny_city([(0, 150, 0, "2025-03-03")], [(0, 0)] * 2, radius_m=[np.nan, 200], loop_share=[1, 0.25])
    assert [slot[0] for slot in seen(city)] == ["b1"]
    assert build_exposure(city, ExposureSettings()).probability.tolist() == [0.125]


def test_without_rates_a_slot_costs_about_a_tenth_of_its_influence():
    visits = [(person, 0, 0, f"2025-03-03T{hour:02}:00") for hour in range(24) for person in range(hour + 1)]
    exposure = build_exposure(tiny_city(visits, rate=None), ExposureSettings())
    factor = exposure.cost / (np.arange(1, 25) * 0.5 / 10)
    assert 0.8 - 1e-12 <= factor.min() < 0.9 < 1.0 < factor.max() <= 1.1
    assert "Prices are modelled, not a vendor's." in exposure.city.caveats


def test_with_avails_only_the_listed_slots_exist_and_one_may_run_past_midnight():
    avails = Avails("day", [0, 0, 1], [360, 1320, 0], [600, 1560, 60], [40, 15, 5])
    times = ["01:59", "02:00", "06:00", "10:00", "23:00"]
    visits = [(person, 0, 0, f"2025-03-03T{time}") for person, time in enumerate(times)]
    visits.append((5, 0, 0, "2025-03-03T09:00", "2025-03-08T09:00"))
    city = tiny_city(visits, [(0, 0), (900, 0)], rate=None, avails=avails)
    assert [slot[2:] for slot in seen(city)] == [("06:00", 2), ("06:00", 5), ("22:00", 0), ("22:00", 4), ("22:00", 5)]
    assert build_exposure(city, ExposureSettings()).cost.tolist() == [40, 15]


def test_dated_avails_see_only_their_dates():
    opens = int(seconds("2025-03-04T08:00") // 60)
    visits = [(day - 3, 0, 0, f"2025-03-0{day}T08:30") for day in (3, 4, 5)]
    city = tiny_city(visits, avails=Avails("calendar", [0], [opens], [opens + 60], [9]))
    assert list(seen(city)) == [("b0", "2025-03-04", "08:00", 1)]


class TestPasses:
    def test_pings_in_a_row_are_one_pass_and_coming_back_is_another(self):
        trace = [(0, "08:00"), (10, "08:01"), (20, "08:02"), (900, "08:05"), (0, "08:10")]
        city = tiny_city([(0, north, 0, f"2025-03-03T{time}") for north, time in trace])
        assert list(seen(city).values()) == [1]
        assert build_exposure(city, ExposureSettings(chances="pass")).probability.tolist() == [1 - 0.5**2]

    def test_each_day_is_a_pass_and_a_repeated_row_is_not(self):
        city = tiny_city([(0, 0, 0, f"2025-03-0{day}T08:00") for day in (3, 3, 4, 5)])
        assert list(seen(city, chances="pass").values()) == [3]

    def test_one_persons_pass_does_not_run_on_into_the_next_persons(self):
        city = tiny_city([(0, 0, 0, "2025-03-03T08:00"), (1, 0, 0, "2025-03-03T08:01")])
        assert list(seen(city, chances="pass", paths=True).values()) == [1, 1]


class TestPaths:
    ANCHOR = (1, 0, 0, "2025-03-03T03:00")  # someone is always seen, since a city with no exposure is refused

    def drive(self, origin, target, start="08:00:00", end="08:02:00", **panel):
        return tiny_city([(0, *origin, f"2025-03-03T{start}"), (0, *target, f"2025-03-03T{end}"), self.ANCHOR], **panel)

    def test_a_car_between_two_pings_is_counted_in_the_minutes_that_it_passes(self):
        city = self.drive((-1000, 50), (3000, 50), end="08:06:00")
        assert starts(city, slot_minutes=1) == ["03:00"]
        assert starts(city, slot_minutes=1, paths=True) == ["03:00", "08:01"]

    @pytest.mark.parametrize(
        ("origin", "target", "end"),
        [((-900, 101), (900, 101), "08:02:00"), ((-900, 0), (900, 0), "08:10:01"), ((-900, 0), (900, 0), "08:00:30")],
        ids=["misses", "too long a silence", "too fast"],
    )
    def test_a_line_is_not_counted(self, origin, target, end):
        assert starts(self.drive(origin, target, end=end), paths=True) == ["03:00"]

    @pytest.mark.parametrize(("heading", "counted"), [(180, True), (125, True), (235, True), (115, False), (0, False)])
    def test_a_panel_facing_north_is_seen_up_to_60_degrees_off_heading_south(self, heading, counted):
        ahead = 500 * np.array([np.cos(np.radians(heading)), np.sin(np.radians(heading))])
        assert ("08:00" in starts(self.drive(-ahead, ahead, facing_deg=[0]), paths=True)) == counted

    def test_facing_holds_for_a_ping_on_the_line_and_only_with_paths(self):
        city = self.drive((-500, 0), (0, 0), facing_deg=[0])
        assert starts(city, paths=True) == ["03:00"]
        assert starts(city) == ["03:00", "08:00"]

    def test_a_drive_past_is_one_pass_however_many_pings_it_has(self):
        city = tiny_city([(0, 60 * step - 300, 0, f"2025-03-03T08:00:{5 * step:02}") for step in range(11)])
        assert list(seen(city, paths=True, chances="pass").values()) == [1]

    @pytest.mark.parametrize("seed", range(3))
    def test_lines_meet_the_same_panels_as_dense_pings_along_them(self, seed):
        draw = np.random.default_rng(seed)
        ends, sites = draw.uniform(-1500, 1500, (40, 2, 2)), draw.uniform(-1000, 1000, (60, 2))
        times = ("2025-03-03T08:00", "2025-03-03T08:05")
        city = tiny_city([(who, *ends[who, end], times[end]) for who in range(40) for end in (0, 1)], sites)
        along = ends[:, :1] + np.linspace(0, 1, 3000)[None, :, None] * (ends[:, 1:] - ends[:, :1])
        nearest = np.linalg.norm(along[:, :, None] - sites, axis=3).min(axis=1)
        found = np.zeros(nearest.shape, dtype=bool)
        for panel, _, _, person in seen(city, paths=True):
            found[person, int(panel[1:])] = True
        clear = np.abs(nearest - 100) > 0.5
        assert (found == (nearest <= 100))[clear].all()


@pytest.mark.parametrize(
    ("visit", "fields", "message"),
    [
        ((0, 0, 0, "2025-03-03"), {"slot_minutes": 50}, "50 minutes does not divide.*40, 45, 48"),
        ((0, 500, 0, "2025-03-03"), {}, "Nobody comes within 100 m.*larger radius"),
        ((0, 0, 0, "2025-03-03", "2026-03-03"), {"slot_minutes": 1, "cycle": "calendar"}, "One stay spans 525,600"),
    ],
)
def test_bad_settings_name_the_cause(visit, fields, message):
    with pytest.raises(InputError, match=message):
        seen(tiny_city([visit]), **fields)


@pytest.mark.parametrize("limit", ["MOST_SIGHTINGS", "_MOST_CONTACTS_A_PART"])
def test_more_sightings_than_fit_are_refused(limit, monkeypatch):
    monkeypatch.setattr(build, limit, 50)
    with pytest.raises(InputError, match="smaller radius or longer slots"):
        seen(random_city(0))
