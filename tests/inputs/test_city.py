"""Files together, city folders and the inspect command."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.distance import pdist

from planner.cli import main
from planner.exposure.build import build_exposure
from planner.inputs.brief.products import read_products
from planner.inputs.city import read_city
from planner.inputs.matching.coordinates import Places
from planner.inputs.read_options import ReadOptions
from planner.inputs.templates import TEMPLATES
from planner.model.doubts import Refusal
from planner.model.errors import InputError
from planner.model.problem import Problem
from planner.model.product import Product
from planner.model.settings import ExposureSettings
from planner.planning.on_sample import solve
from planner.solvers.contract import Options
from planner.storage.city_folder import bundled_cities, load_city
from tests.inputs.files import CLEAN, PANELS, upload

SAMPLE = Path(__file__).parents[1] / "samples" / "city-v1"


def load(*texts, **options):
    return read_city(*([upload(text)] if text else [] for text in texts), options=ReadOptions(**options))


def swapped(text):
    return text.replace("lat,lon", "lon,lat")


def test_the_templates_load_with_nothing_to_remark():
    loaded = load(*(TEMPLATES[kind] for kind in ("trajectories", "billboards", "people")))
    assert [(report.warnings, report.dropped) for report in loaded.reports] == [((), {})] * 3
    assert len(read_products(upload(TEMPLATES["products"]))[0]) == 2


def test_people_without_records_count_in_audiences():
    loaded = load(
        CLEAN, PANELS, "Respondent ID,Tags,Weight,Email\n7,tea;gym,10,a@x\nsecret,tea,30,b@x\nsecret,bar,30,b@x\n"
    )
    people = loaded.city.people
    assert (list(people.ids), list(people.weight)) == (["007", "7", "NA", "secret"], [1, 10, 1, 30])
    assert (list(people.interests), people.attributes) == (["", "gym|tea", "", "bar|tea"], {})
    exposure = build_exposure(loaded.city, ExposureSettings())
    assert Problem(exposure, (Product("Tea", 1, "tea"),)).audience_sizes[0] == 40
    assert "1 person has no records" in " ".join(loaded.reports[0].warnings)
    assert "secret" not in repr(loaded.reports)


@pytest.mark.parametrize(
    ("people", "message"),
    [
        ("user_id,age\n7,1\nsecret1,30\nsecret1,31\n", "rows 3, 4: one person has different values of age"),
        ("user_id,weight\nsecret1,-1\n", "row 2: the weight"),
        ("user_id,age\nsecret1,30\n", "No id in the people file"),
        ("secret1,female\nsecret2,male\n", "No id in the people file"),
    ],
)
def test_faults_in_a_people_file_name_no_person(people, message):
    with pytest.raises(InputError, match=message) as refused:
        load(CLEAN, PANELS, people)
    assert "secret" not in str(refused.value)


def test_panels_nowhere_near_the_trajectories():
    with pytest.raises(InputError, match=r"nowhere near.*34\.0, -118\.2"):
        load(CLEAN, "id,lat,lon\nA,34.04,-118.24\n")


@pytest.mark.parametrize("kinds", [["trajectories"], ["billboards"], ["billboards", "trajectories"]])
def test_the_panels_tell_which_file_is_swapped_and_one_flag_mends_it(kinds):
    texts = [
        swapped(text) if kind in kinds else text for kind, text in (("trajectories", CLEAN), ("billboards", PANELS))
    ]
    with pytest.raises(Refusal, match="--swap-axes") as asked:
        load(*texts)
    assert (asked.value.doubts[0].answers[0].setting, asked.value.doubts[0].kind) == ("swap_axes", kinds[0])
    assert load(*texts, swap_axes=True).city.digest == load(CLEAN, PANELS).city.digest


def test_a_shared_setting_goes_to_the_file_that_it_fits():
    odd = "Title\n" + CLEAN.replace("lat", "north").replace(",", "~")
    city = load(odd, PANELS, columns=(("lat", "North"),), separator="~", header_row=2).city
    assert city.digest == load(CLEAN, PANELS).city.digest
    with pytest.raises(Refusal, match="no column 'Nord'"):
        load(CLEAN, PANELS, columns=(("lat", "Nord"),))


def test_the_vendors_currency_reaches_the_city():
    assert load(CLEAN, PANELS.replace(",2400", ",£2400")).city.currency == "£"


def crowd():
    draw = np.random.default_rng(0)
    rows = [(f"p{n}", 40.75 + draw.normal(0, 2e-4), -73.98, "tea|bar" if n % 3 else "gym") for n in range(30)]
    rows += [("loner", 40.70001, -73.90001, "tea")] * 500
    rows += [(f"p{n}", *draw.normal((40.76, -73.97), 0.003), "") for n in range(30)]
    lines = (f"{who},{lat},{lon},2025-03-03 {n % 24:02d}:00,{tags}\n" for n, (who, lat, lon, tags) in enumerate(rows))
    return load("user_id,lat,lon,start,interests\n" + "".join(lines)).city


def test_candidate_sites_follow_people_not_records_and_copy_no_position():
    city = crowd()
    panels = city.panels
    assert panels.candidates
    assert (panels.lat[0], panels.lon[0]) == pytest.approx((40.75, -73.98), abs=1e-3)
    assert pdist(Places(panels.lat, panels.lon).in_metres()).min() >= 250
    assert not np.isin(panels.lat, city.records.lat).any()


def test_starter_products_are_the_commonest_interests_and_can_all_be_met():
    city = crowd()
    assert [(each.name, each.audience) for each in city.products] == [("Tea", "tea"), ("Bar", "bar"), ("Gym", "gym")]
    for each in (city, load(CLEAN, PANELS).city):
        plan = solve(Problem(build_exposure(each, ExposureSettings()), each.products), "celf", Options())
        assert plan.complete
        assert plan.slots > 0


def test_a_version_1_folder_opens():
    loaded = load_city(SAMPLE)
    city = loaded.city
    assert (city.name, city.timezone, city.currency, city.simulated) == ("Sample town", "Europe/Lisbon", "€", True)
    assert (list(city.people.weight), list(city.panels.rate)) == ([100, 200, 50], [2400, 1200])
    assert city.products == (Product("Espresso", "40%", "coffee"),)
    assert (loaded.reports[0].first, city.outline["type"]) == ("2025-06-02T08:10:00", "Polygon")


def test_a_version_2_folder_opens():
    city = load_city(SAMPLE.with_name("city-v2")).city
    assert city.products == (Product("Espresso", "40%", "coffee"),)
    assert city.campaign_products == (Product("Espresso", "40% & 50 TRP", "coffee", near="cafes:300"),)
    assert [(each.set, each.name, each.lat, each.lon) for each in city.places] == [
        ("cafes", "Café A", 38.7105, -9.1405),
        ("rivals", "Rival B", 38.7202, -9.1502),
    ]
    assert list(city.panels.terms.loop_spots) == [1, 6]


def test_a_version_1_folder_leaves_the_files_of_version_2_unread(tmp_path):
    shutil.copytree(SAMPLE, tmp_path / "city")
    for name in ("places.csv", "campaign-products.csv"):
        (tmp_path / "city" / name).write_text("My own notes")
    city = load_city(tmp_path / "city").city
    assert city.places == city.campaign_products == ()


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ("format_version = 4\nfuture = 1", "format version 4.*Upgrade"),
        ('timezon = "UTC"', "Did you mean timezone"),
        ('simulated = "no"', "true or false"),
        ("name = ", "not valid TOML"),
    ],
)
def test_a_faulty_city_toml_is_refused(tmp_path, config, message):
    shutil.copytree(SAMPLE, tmp_path / "city")
    (tmp_path / "city" / "city.toml").write_text(config)
    with pytest.raises(InputError, match=message):
        load_city(tmp_path / "city")


def test_bundled_cities_load_with_nothing_to_remark():
    assert bundled_cities()["new-york"] == "New York"
    assert [(report.warnings, report.dropped) for report in load_city("new-york").reports] == [((), {})] * 3
    with pytest.raises(InputError, match="Did you mean new-york"):
        load_city("newyork")


def test_inspect_prints_the_report(tmp_path, capsys):
    def run(*flags):
        with pytest.raises(SystemExit) as ended:
            main(["inspect", str(tmp_path / "pings.csv"), *flags])
        return ended.value.code, capsys.readouterr()

    (tmp_path / "pings.csv").write_text(CLEAN + "8,0,0,2025-03-03 08:00\n")
    expected = {
        "rows_read": 4,
        "records": 3,
        "people": 3,
        "dropped": {"position is 0, 0": 1},
        "timezone": "America/New_York",
        "first": "2025-03-03T08:10:00",
        "last": "2025-03-14T23:05:00",
        "bounds": [-73.9911, 40.7359, -73.9772, 40.758],
        "warnings": [],
    }
    assert json.loads(run("--as", "trajectories", "--json")[1].out).items() >= expected.items()
    assert "1, position is 0, 0: row 5" in run()[1].out
    status, printed = run("--as", "products")
    assert (status, "--column product=" in printed.err) == (2, True)
