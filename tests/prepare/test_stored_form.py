"""The stored form: a folder of each version keeps opening, and a damaged one says where."""

import shutil
from pathlib import Path

import numpy as np
import pytest

from planner.model.errors import InputError
from planner.model.settings import ExposureSettings
from planner.storage.city_folder import load_city
from tests.prepare.feeds import assert_same_exposure

SAMPLES = Path(__file__).parents[1] / "samples"
SAMPLE = SAMPLES / "prepared-v1"


def test_the_stored_sample_opens_whole():
    """It was made by `planner prepare --city tests/samples/city-v1 --paths`."""
    loaded, source = load_city(SAMPLE), load_city(SAMPLES / "city-v1")
    city = loaded.city
    for name in ("name", "timezone", "description", "currency", "credits", "products", "outline", "population"):
        assert getattr(city, name) == getattr(source.city, name)
    assert (city.span_s, city.record_count) == (source.city.span_s, source.city.record_count)
    assert (city.thinning.radius_m, city.thinning.paths) == (100, True)
    assert (city.thinning.records_by_day, city.thinning.days_present, city.panels.stated_terms) == (None, None, None)
    assert city.panels.digest == source.city.panels.digest
    assert [each.records for each in loaded.reports] == [each.records for each in source.reports]
    assert_same_exposure(city, source.city, ExposureSettings(chances="pass", paths=True))


def test_the_sample_of_version_2_keeps_its_terms_and_days():
    """It was made by `planner prepare` from the people of city-v1 and a rate card with every term, and two places."""
    loaded = load_city(SAMPLES / "prepared-v2")
    panels, thinning = loaded.city.panels, loaded.city.thinning
    wanted = {
        "sold_as": ["whole", "slots"],
        "period_days": [14, np.nan],
        "cpm": [np.nan, 9.5],
        "production": [150, 0],
        "installation": [100, 0],
        "loop_spots": [1, 6],
        "spots": [1, 2],
        "package": ["Baixa", ""],
        "vendor": ["Sol", "Mar"],
        "available": [True, False],
        "available_from": [20_822, -np.inf],
        "available_to": [21_178, np.inf],
        "impressions": [9000, 4000],
        "reach": [3000, np.nan],
        "reach_share": [np.nan, 0.02],
        "audience_impressions": {"A18+": [9000, 4000], "A18-34": [2500, 1000]},
    }
    np.testing.assert_equal({name: getattr(panels.terms, name) for name in wanted}, wanted)
    np.testing.assert_equal(panels.rate, [2400, np.nan])
    assert set(panels.terms.columns) == set(panels.details) - {"note"}
    assert (list(thinning.records_by_day), list(thinning.days_present)) == ([2, 2], [1, 2, 1])
    assert loaded.reports[1].files == ("billboards.csv",)
    assert [(each.set, each.name, bool(each.outline)) for each in loaded.city.places] == [
        ("cafes", "Café A", False),
        ("parks", "Park B", True),
    ]
    assert list(thinning.place_distances_m) == ["cafes", "parks"]
    assert thinning.place_distances_m["cafes"][:2] == pytest.approx([70.5, 56.4], abs=0.1)
    assert list(thinning.place_distances_m["parks"] == 0) == [False, True, True]


def test_the_sample_of_version_3_keeps_what_the_papers_model_needs():
    """Its panels have sizes of 12, 6 and 48, the last priced by CPM, and the headers Term and Nome."""
    panels = load_city(SAMPLES / "prepared-v3").city.panels
    assert (list(panels.probability), list(panels.paper_probability[:2])) == ([0.25, 0.125, 1], [1, 0.5])
    assert panels.terms.periods_in_doubt
    assert list(panels.details["name"]) == ["Rossio", "Rato", "Estrela"]


def test_the_sample_of_version_4_keeps_who_came_back():
    """It was made by `planner prepare --city tests/samples/city-v2`."""
    prepared, source = (load_city(SAMPLES / name).city for name in ("prepared-v4", "city-v2"))
    assert prepared.days.heads.seen == source.days.heads.seen > 0
    assert prepared.days.heads.within(1) == pytest.approx(source.days.heads.within(1))
    assert_same_exposure(prepared, source, ExposureSettings(weeks=2, chances="pass"))


def test_missing_places_are_named(tmp_path):
    [file] = shutil.copytree(SAMPLES / "prepared-v2", tmp_path / "city").glob("*/places.parquet")
    file.unlink()
    with pytest.raises(InputError, match=r"places\.parquet is missing"):
        load_city(tmp_path / "city")


@pytest.mark.parametrize("name", ["piece-00000.npz", "index.npz", "people.parquet", "panels.parquet", "reports.json"])
@pytest.mark.parametrize("fault", ["missing", "cut short", "changed"])
def test_a_damaged_file_is_named(tmp_path, name, fault):
    [file] = shutil.copytree(SAMPLE, tmp_path / "city").glob(f"*/{name}")
    content = bytearray(file.read_bytes())
    file.unlink()
    if fault == "cut short":
        file.write_bytes(content[:-30])
    elif fault == "changed":
        content[190 if name.endswith("npz") else 30] ^= 0x80  # among the values of the first array or column
        file.write_bytes(content)
    with pytest.raises(InputError, match=f"{name} is {'missing' if fault == 'missing' else 'damaged'}"):
        load_city(tmp_path / "city")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [("\nversion = 1", "\nversion = 5", "Upgrade"), ('data = "', 'data = "../', "was changed")],
)
def test_a_later_version_or_a_changed_table_is_refused(tmp_path, old, new, message):
    file = shutil.copytree(SAMPLE, tmp_path / "city") / "city.toml"
    file.write_text(file.read_text("utf-8").replace(old, new), "utf-8")
    with pytest.raises(InputError, match=message):
        load_city(tmp_path / "city")
