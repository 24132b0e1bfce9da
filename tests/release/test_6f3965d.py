"""The campaigns that release 6f3965d made and stored.

Those named `row-numbers` were read with `--column billboard_id=`, from made-up files whose ids repeat.
"""

import re

import pandas as pd
import pytest

import planner
from planner.cli import main
from planner.inputs.tables.source import Upload
from planner.storage.city_folder import load_city
from planner.ui.state.cached_city import CachedCity
from planner.ui.state.visit import Server, Visit
from tests.release.pins import FITTED, assert_holds, pinned, samples_of

SAMPLES = samples_of("6f3965d")
RELEASED = pinned("6f3965d", "interface")
STORED = RELEASED["stored"]
# The position tells which face a row is, whatever a later release calls it.
BOUGHT = ["product", "lat", "lon", "day", "start", "end", "cost"]


def bought(plan_file):
    return sorted(pd.read_csv(plan_file)[BOUGHT].round(6).to_numpy().tolist())


@pytest.mark.parametrize("flags", RELEASED["plans"])
def test_the_greedy_methods_give_the_same_campaigns(run, flags):
    plan = run("solve", *flags.split())
    plan["influence"] = [each["influence"] for each in plan["products"]]
    assert_holds(plan, RELEASED["plans"][flags], FITTED)


def reopened(run, name, out):
    now = run("reopen", SAMPLES / f"{name}.scenario.json", *STORED[name]["data"].split(), "--out", out)
    assert bought(out) == bought(SAMPLES / f"{name}.plan.csv")
    return now, pinned("6f3965d", f"{name}.figures")


@pytest.mark.parametrize("name", [name for name in STORED if "grid" not in name])
def test_a_scenario_opens_with_the_same_faces_figures_and_findings(run, name, tmp_path):
    assert_holds(*reopened(run, name, tmp_path / "plan.csv"), FITTED)


@pytest.mark.parametrize("name", [name for name in STORED if "grid" in name])
def test_a_grids_scenario_keeps_its_faces_and_gives_its_saved_reach_beside_the_corrected_one(run, name, tmp_path):
    now, released = reopened(run, name, tmp_path / "plan.csv")
    assert_holds(now, {key: released[key] for key in ("cost", "slots", "vendors", "violations")})
    assert_holds(now["products"], [{"impressions": each["impressions"]} for each in released["products"]], 1e-6)
    figures = ("influence", "expected_influence", "expected_interval", "satisfied")
    products = [{key: each[key] for key in figures} for each in released["products"]]
    assert_holds(now["as_saved"], {"lower_bound": released["lower_bound"], "products": products})
    assert (now["lower_bound"], "As saved, this plan cost" in now["notes"][0]) == (None, True)


@pytest.mark.parametrize("file", [*(f"{name}.plan.csv" for name in STORED), "row-numbers.plan.xlsx"])
def test_a_plan_file_buys_the_same_faces_for_the_same_cost(run, file, tmp_path):
    name, out = file.partition(".")[0], tmp_path / "plan.csv"
    flags = " ".join(STORED[name].values()).split()
    now, released = (
        run("evaluate", *flags, "--plan", SAMPLES / file, "--out", out),
        pinned("6f3965d", f"{name}.figures"),
    )
    assert bought(out) == bought(SAMPLES / f"{name}.plan.csv")
    assert_holds(now, {key: released[key] for key in ("cost", "slots", "violations")})


def test_row_numbers_never_pass_to_other_faces_when_the_rows_are_reversed(run, tmp_path, capsys):
    stored, out = STORED["row-numbers-grid"], tmp_path / "plan.csv"
    sheet = next(flag for flag in stored["data"].split() if flag.endswith("puebla.csv"))
    pd.read_csv(sheet)[::-1].to_csv(tmp_path / "puebla.csv", index=False)
    flags = " ".join(stored.values()).replace(sheet, str(tmp_path / "puebla.csv"))
    for each in (flags, re.sub(r"--column billboard_id=|--(exclude-panel|locks) \S+", "", flags)):
        run("evaluate", *each.split(), "--plan", SAMPLES / "row-numbers-grid.plan.csv", "--out", out)
        assert bought(out) == bought(SAMPLES / "row-numbers-grid.plan.csv")
    scored = run("evaluate", *flags.split(), "--plan", SAMPLES / "row-numbers-grid.plan.csv")
    assert [doubt["file"] for doubt in scored["doubts"] if "by row number" in doubt["message"]] == ["locks.csv"]
    data = stored["data"].replace(sheet, str(tmp_path / "puebla.csv")).split()
    with pytest.raises(SystemExit, match="2"):
        main(["reopen", str(SAMPLES / "row-numbers-grid.scenario.json"), *data])
    assert "names its faces by row number" in " ".join(capsys.readouterr().err.split())


def test_a_project_opens_whole():
    visit = Visit(Server("new-york", lambda city: CachedCity(load_city(city))), "ann")
    visit.import_file(Upload("sample.planner", (SAMPLES / "project.planner").read_bytes()))
    workspace = visit.project.workspace
    workspace.work.solve()
    assert (visit.project.name, workspace.work.job) == ("Puebla in spring", None), "nothing is solved again"
    setup = workspace.work.setup
    assert (setup.locks, setup.exclusions.panels) == ((planner.Lock("Café", "puebla-5"),), ("puebla-2",))
    analyses = {"current": workspace.work.shown.analysis} | {n: workspace.saved_analysis(n) for n in workspace.saved}
    released = pinned("6f3965d", "project.figures")
    assert list(analyses) == list(released)
    for name, analysis in analyses.items():
        plan = analysis.plan
        now = {
            "cost": plan.cost,
            "faces": sorted(planner.plan_table(plan)[["product", "billboard_id"]].to_numpy().tolist()),
            "expected": [each.expected_influence for each in plan.products],
            "lower_bound": plan.lower_bound,
        }
        assert_holds(now, released[name])
