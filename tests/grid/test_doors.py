"""Grids by the commands and the API: what is refused, what is said, and what is stored."""

import json
import re
import zipfile
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

import planner
from planner import InputError, Product
from planner.cli import main
from planner.model.panels import Avails
from planner.model.terms import Terms
from tests.grid.grids import POPULATION, bought, grid_file, problem_for, scattered
from tests.support import tiny_city

SAMPLES = Path(__file__).parents[1] / "samples"
THREE = [(0, 0), (0, 900), (900, 0)]


def run(capsys, *arguments):
    with pytest.raises(SystemExit) as ended:
        main([str(each) for each in arguments])
    return ended.value.code, *capsys.readouterr()


def test_two_vendors_with_colliding_ids_and_other_periods_make_one_plan(tmp_path, capsys):
    weekly = grid_file(tmp_path, THREE, "north.csv", **{"Weekly Impressions": [10_000, 20_000, None]})
    monthly = grid_file(tmp_path, [(5000, 0), (6000, 0)], "south.csv", **{"4 Week Impressions": [100_000, 140_000]})
    (products := tmp_path / "products.csv").write_text("product,demand\nAll,36 TRP\n")
    data = "--billboards", weekly, "--billboards", monthly, "--population", POPULATION
    saved = tmp_path / "plan.json"
    arguments = "--weeks", 4, "--products", products, "--solver", "celf", "--json", "--out", saved
    status, out, _ = run(capsys, "solve", *data, *arguments)
    summary = json.loads(out)
    assert (status, summary["satisfied"], summary["slots"], summary["reach_basis"]) == (0, 1, 4, "grid")
    assert summary["measures"]["impressions"] == pytest.approx(360_000)
    assert any("no impressions for 1 face: U2." in caveat for caveat in summary["caveats"])

    status, out, err = run(capsys, "reopen", saved, *data[:4], "--json")
    assert json.loads(out)["products"] == summary["products"]
    assert "other data" not in err


@pytest.mark.parametrize(
    ("columns", "settings", "message"),
    [
        ({"impressions": 5000}, {"weeks": None}, "planned as a campaign.*--weeks"),
        ({"impressions": 5000}, {"population": None}, "--population"),
        ({}, {}, "no impressions, and there are no trajectories"),
        ({"impressions": 5e6, "reach": [9e5, 9e5, 2e6]}, {}, r"grid.csv, row 4 \(U2\): the reach is above the popul"),
        ({"impressions": 5000, "Reach %": [0.1, 9, 0.1]}, {}, r"row 3 \(U1\): the reach, as a share of 1,000,000"),
        ({"impressions": 5000, "reach": [2.5, 3, 4]}, {}, "over 200 times the reach.*as in 2.5%"),
        ({"impressions": 5000}, {"population": 7}, "for each of the market's 7 people"),
        ({"impressions": 50, "A18-34 Weekly Impressions": [9, 90, 9]}, {}, r"row 3 \(U1\).*above those of everyone"),
        ({"impressions": 50, "start": "08:00", "end": "09:00", "cost": 5}, {}, "list of hours on sale"),
    ],
)
def test_a_grid_that_cannot_be_planned_says_why(tmp_path, columns, settings, message):
    with pytest.raises(InputError, match=message):
        problem_for(grid_file(tmp_path, THREE, **columns), **settings)


def test_every_export_says_that_reach_is_estimated_and_none_speaks_of_a_sample(tmp_path, capsys):
    data = "--billboards", scattered(tmp_path), "--population", POPULATION, "--weeks", 4, "--solver", "celf"
    _, out, _ = run(capsys, "solve", *data, "--robust")
    plan, texts = planner.solve(problem_for(data[1], weeks=4), "celf"), {"terminal": out}
    for suffix in ("csv", "geojson", "json", "html", "xlsx", "zip"):
        planner.write_plan(plan, file := tmp_path / f"plan.{suffix}")
        texts[suffix] = text_of(file)
    for name, text in texts.items():
        words = " ".join(text.split())
        assert re.search("Reach is estimated from the vendors(.|&#x27;) grid", words), name
        assert not re.search("(?i)on (the|this) sample|sampled|records? of|simulated", words), name


def text_of(file):
    if not zipfile.is_zipfile(file):
        return re.sub(r"(?s)<script>.{100000,}?</script>", "", Path(file).read_text("utf-8"), count=1)
    with zipfile.ZipFile(file) as archive:
        parts = [archive.open(name) for name in archive.namelist()]
        return " ".join(text_of(part) if part.name.endswith("xlsx") else part.read().decode() for part in parts)


def test_a_folder_of_billboards_with_a_population_is_a_grid(tmp_path):
    grid_file(tmp_path, THREE, "billboards.csv", impressions=5000)
    (tmp_path / "city.toml").write_text("format_version = 1\npopulation = 80000\n")
    assert planner.build_problem(planner.load_city(tmp_path), weeks=2).audience_sizes == pytest.approx([80_000])


@pytest.fixture(scope="module")
def new_york():
    return planner.load_city("new-york")


def own_panels(folder, city, **columns):
    panels = city.panels
    table = {"billboard_id": [f"U{n}" for n in range(12)], "lat": panels.lat[500:512], "lon": panels.lon[500:512]}
    pd.DataFrame(table | {"rate": 900, "probability": 0.3} | columns).to_csv(folder / "mine.csv", index=False)
    return folder / "mine.csv"


def test_a_users_panels_go_on_a_citys_people(tmp_path, new_york):
    city = planner.read_city(billboards=own_panels(tmp_path, new_york), on=new_york)
    plan = planner.solve(planner.build_problem(city, weeks=1), "celf")
    assert plan.complete
    assert set(planner.plan_table(plan)["billboard_id"]) <= {f"U{n}" for n in range(12)}
    note = planner.plan_table(plan)["note"][0]
    assert "no guide to a purchase" in note
    assert "Prices are modelled" not in note


def test_a_prepared_city_or_a_distant_one_says_why_it_cannot_take_panels(tmp_path, capsys, new_york):
    file = own_panels(tmp_path, new_york)
    status, _, err = run(capsys, "solve", "--city", SAMPLES / "prepared-v2", "--billboards", file)
    assert status == 2
    assert "keeps only the records near its own faces" in err
    with pytest.raises(InputError, match="nowhere near"):
        planner.read_city(billboards=own_panels(tmp_path, new_york, lat=34.05, lon=-118.2), on=new_york)


def test_movements_are_scaled_to_the_vendors_impressions(tmp_path, new_york):
    stated = [50_000] * 10 + [3_000_000, None]
    terms = {"impressions": stated, "rate": [900] * 6 + [None] * 6, "cpm": [None] * 6 + [8] * 6}
    city = planner.read_city(billboards=own_panels(tmp_path, new_york, **terms), on=new_york)
    products = [Product("All", "1000000 impressions")]
    plain, scaled = (planner.build_problem(city, products, weeks=4, scale_to_vendor=each) for each in (False, True))

    before, after = (planner.plan_summary(bought(each, *range(11))) for each in (plain, scaled))
    assert after["measures"]["impressions"] == pytest.approx(4 * 3_500_000, rel=1e-12)
    moved = sum(face["by_movements"] for face in after["weekly_impressions"])
    assert before["measures"]["impressions"] == pytest.approx(4 * moved)
    assert any("They differ most on U10 (3,000,000 against" in warning for warning in before["warnings"])
    assert any("Not scaled" in warning and "1 face (U11)" in warning for warning in after["warnings"])

    robust = planner.solve(replace(scaled, exclusions=planner.Exclusions(("U11",))), "celf", robust=True).products[0]
    assert robust.expected_impressions == pytest.approx(robust.impressions)
    assert robust.satisfied


def test_scaling_needs_impressions_a_population_and_a_campaign(tmp_path, new_york):
    city = planner.read_city(billboards=own_panels(tmp_path, new_york, impressions=9000), on=new_york)
    bare = replace(city, people=replace(city.people, weight=None))
    for each, weeks, message in ((new_york, 1, "no impressions"), (bare, 1, "bare sample"), (city, None, "--weeks")):
        with pytest.raises(InputError, match=message):
            planner.build_problem(each, weeks=weeks, scale_to_vendor=True)


def test_hours_on_sale_get_their_part_of_the_vendors_impressions():
    """Three people pass at 08:30 and one at 20:30, and only the morning is on sale."""
    visits = [(n, 0, 0, f"2025-03-{3 + day:02d}T{20 if n == 3 else 8:02d}:30") for n in range(4) for day in range(7)]
    avails = Avails("day", [0], [480], [540], [10.0])
    city = tiny_city(visits, rate=None, avails=avails, stated_terms=Terms.of(1, impressions=[8000.0]))
    problem = planner.build_problem(city, [Product("All", 1)], weeks=1, population=1000, scale_to_vendor=True)
    assert problem.exposure.impressions == pytest.approx([6000])


def test_the_example_grid_is_planned_by_name_and_says_that_it_is_made_up(capsys):
    status, out, err = run(capsys, "solve", "--city", "example-grid", "--weeks", 4, "--solver", "celf", "--json")
    summary = json.loads(out)
    assert (status, err, summary["satisfied"]) == (0, "", 2)
    assert "made up" in summary["caveats"][0]
