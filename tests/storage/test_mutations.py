"""Whatever is typed into a city.toml or an audience rule, the only error is an InputError."""

from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planner.model.audience import audience_mask, parse_audience, write_audience
from planner.model.errors import InputError
from planner.storage.city_folder import load_city
from tests.inputs.files import CLEAN, PANELS

SEEDED = settings(derandomize=True, database=None, deadline=None)
SETTINGS = {
    "format_version": "1",
    "name": '"Lisbon"',
    "description": '"A month."',
    "timezone": '"America/New_York"',
    "currency": '"€"',
    "population": "2800",
    "simulated": "false",
    "modelled_prices": "false",
    "credits": '["Our survey."]',
    "reading.trajectories.date_order": '"dmy"',
    "reading.trajectories.columns.user_id": '"user_id"',
}
READING = ("swap_axes", "utc", "header_row", "columns", "encoding", "separator", "decimal", "sheet", "columns.lat")
KEYS = [
    *SETTINGS,
    *(f"reading.{kind}.{key}" for kind in ("trajectories", "billboards") for key in READING),
    *("reading", "reading.people", "reading.plan", "prepared", "prepared.version", "prepared.data", "other.key"),
]
VALUES = [
    *("0", "-1", "2", "1.5", "1e308", "1e-320", "nan", "inf", "9" * 19, "9" * 400, "true", "2025-03-14", "08:00:00"),
    *("[]", "[1, [2]]", "{}", "{ a = 1 }", '{ "" = "" }', "[" * 2000 + "]" * 2000),
    *(f'"{text}"' for text in ("", " ", ".", "..", "/", "\\u0000", "\\n", "é", "x" * 300, "America", "start")),
    *(f'"{codec}"' for codec in ("utf-16", "utf-32", "utf-7", "hex", "idna", "punycode", "undefined", "cp037")),
]
RULE_PARTS = [
    *("coffee", "Bar", "age", "gender", "interests", "female", "18", "34.5", "-1", "1e999", "nan", "inf", "٣", "1_0"),
    *("&", "|", "=", "..", ".", " ", "\0", "\n", "(", "*", "\\", "ß", "\ud800", "9" * 400),
]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("city")
    (folder / "trajectories.csv").write_text(CLEAN)
    (folder / "billboards.csv").write_text(PANELS)
    (folder / "people.csv").write_text("user_id,interests,age,gender\n007,coffee|bar,30,female\n7,bar,,male\n")
    (folder / "products.csv").write_text("product,demand\nTea,0.1\n")
    return folder


def toml(changes):
    kept = {key: value for key, value in SETTINGS.items() if not key.startswith(tuple(f"{k}." for k in changes))}
    return "\n".join(f"{key} = {value}" for key, value in (kept | changes).items()).encode()


def opened(folder, content):
    (folder / "city.toml").write_bytes(content)
    return load_city(folder).city


@settings(SEEDED, max_examples=150)
@given(st.dictionaries(st.sampled_from(KEYS), st.sampled_from(VALUES), min_size=1, max_size=2))
def test_any_value_under_any_key(folder, changes):
    with suppress(InputError):
        assert len(opened(folder, toml(changes)).panels) > 0


@settings(SEEDED, max_examples=60)
@given(st.integers(0, len(toml({}))), st.integers(0, 9), st.binary(max_size=3))
def test_any_bytes_anywhere(folder, at, cut, put):
    whole = toml({})
    with suppress(InputError):
        assert len(opened(folder, whole[:at] + put + whole[at + cut :]).panels) > 0


@pytest.mark.parametrize("key", ["population", "format_version", "reading.billboards.header_row"])
def test_true_is_not_a_number(folder, key):
    with pytest.raises(InputError, match="must be a"):
        opened(folder, toml({key: "true"}))


@pytest.mark.parametrize(
    "changes",
    [
        {"credits": "[" * 2000 + "]" * 2000},
        {"population": "9" * 400},
        {"reading.trajectories.header_row": "9" * 19},
        {"reading.trajectories.encoding": '"idna"'},
    ],
)
def test_extremes_are_refused(folder, changes):
    with pytest.raises(InputError):
        opened(folder, toml(changes))


def test_any_audience_rule(folder):
    people = opened(folder, toml({})).people

    @settings(SEEDED, max_examples=400)
    @given(st.lists(st.sampled_from(RULE_PARTS), max_size=7).map("".join))
    def check(rule):
        try:
            chosen = audience_mask(people, rule)
        except InputError:
            return
        assert list(audience_mask(people, write_audience(parse_audience(rule)))) == list(chosen)

    check()
