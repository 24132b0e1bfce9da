"""Scenarios and projects that were planned from a vendor's grid. They are never written again."""

import json

import pytest

import planner
from planner.exposure.build import build_exposure
from planner.grid.city import GridCity
from planner.inputs.tables.source import Upload
from planner.storage.scenario import read_scenario, reopen
from planner.ui.state.visit import Visit
from tests.ui.test_projects import CITY, SAMPLES, server_on

GRID = SAMPLES / "grid-v1"
# For each sample, its `scale_to_vendor` and `audience_sizes`.
SETTINGS = {"alone": (False, (("A18-34", 12_000),)), "scaled": (True, ())}


def check_plan(name, plan):
    stored = json.loads((GRID / f"{name}.scenario.json").read_text("utf-8"))["findings"]
    settings, [result], [wanted] = plan.problem.exposure.settings, plan.products, stored["products"]
    assert (settings.scale_to_vendor, settings.audience_sizes) == SETTINGS[name]
    assert (isinstance(plan.problem.city, GridCity), plan.problem.city.population) == (name == "alone", 50_000)
    assert plan.violations == ()
    for figure in ("cost", "audience_size", "impressions"):
        assert getattr(result, figure) == pytest.approx(wanted[figure]), figure
    if name == "alone":  # the estimate of reach has been corrected since
        assert f"Its reach was {wanted['expected_influence']:,.0f} for" in plan.notes[0]
    else:
        assert (plan.solver, plan.complete) == ("celf", True)
        assert result.influence == pytest.approx(wanted["influence"])
        assert result.expected_influence == pytest.approx(wanted["expected_influence"])


@pytest.mark.parametrize("name", SETTINGS)
@pytest.mark.filterwarnings("ignore:billboards")
def test_a_scenario_opens_whole(name):
    scenario = read_scenario((GRID / f"{name}.scenario.json").read_bytes(), name)
    city = planner.read_city(billboards=GRID / "grid.csv", on=planner.load_city(CITY) if name == "scaled" else None)
    exposure = build_exposure(scenario.setup.applied_to(city), scenario.setup.exposure)
    check_plan(name, reopen(scenario, exposure).plan)


@pytest.mark.parametrize(("name", "people_of"), [("alone", ""), ("scaled", "town")])
def test_a_project_opens_whole(name, people_of, tmp_path):
    visit = Visit(server_on(tmp_path), "ann")
    visit.import_file(Upload("sample.planner", (GRID / f"{name}.planner").read_bytes()))
    workspace = visit.project.workspace
    assert (visit.project.name, workspace.loaded_uploads.people_of) == (name.title(), people_of)
    workspace.work.solve()
    assert workspace.work.job is None, "nothing is solved again"
    check_plan(name, workspace.work.shown.analysis.plan)
    check_plan(name, workspace.saved_analysis("First").plan)


def test_a_project_with_markets_missing_figures_and_coverage_opens_whole(tmp_path):
    visit = Visit(server_on(tmp_path), "ann")
    visit.import_file(Upload("sample.planner", (SAMPLES / "project-v2-figures.planner").read_bytes()))
    reach, coverage = (visit.project.workspace.saved_analysis(name).plan for name in ("Reach", "Coverage"))
    settings = reach.problem.exposure.settings
    assert (settings.impressions, settings.noticed) == ((("", 40_000),), 0.5)
    assert reach.problem.city.markets.names == ("Austin", "Dallas")
    assert coverage.problem.exposure.settings.cover.names == ("North", "South")
    assert [(plan.solver, plan.complete) for plan in (reach, coverage)] == [("celf", True)] * 2
