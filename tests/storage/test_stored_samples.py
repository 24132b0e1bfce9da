"""Files as earlier releases wrote them. They are never written again: each must go on opening whole."""

import json
from pathlib import Path

import pytest

import planner
from planner.exposure.build import build_exposure
from planner.model.settings import ExposureSettings
from planner.planning.setup import Setup
from planner.solvers.contract import Options
from planner.storage.scenario import other_data, read_scenario, reopen

SAMPLES = Path(__file__).parents[1] / "samples"


@pytest.fixture(scope="module")
def opened():
    scenario = read_scenario((SAMPLES / "scenario-v1.json").read_bytes(), "scenario-v1.json")
    city = scenario.setup.applied_to(planner.load_city(SAMPLES / "city-v1"))
    return scenario, build_exposure(city, scenario.setup.exposure)


def test_scenario_version_1(opened):
    scenario, exposure = opened
    assert scenario.name == "Spring"
    assert scenario.setup == Setup(
        products=(planner.Product("Café", "40%", "coffee", 5000, 9), planner.Product("=News", 10)),
        exposure=ExposureSettings(slot_minutes=120),
        population=600,
        budget=9000,
        locks=(planner.Lock("=News", "P2", "daily", "02:00", "04:00"),),
        exclusions=planner.Exclusions(hours=(23,)),
        options=Options(seed=4),
    )
    assert other_data(scenario, exposure) == "", "the digest of unchanged data must not change"
    plan = reopen(scenario, exposure).plan
    assert (plan.solver, plan.complete, plan.violations) == ("best", True, ())
    assert plan.lower_bound <= plan.cost == pytest.approx(400)
    assert plan.products[0].expected_interval is not None


@pytest.mark.parametrize("extension", ["csv", "xlsx", "geojson"])
def test_plan_files_of_the_first_release(opened, extension):
    stored = reopen(*opened).plan
    plan = planner.evaluate(stored.problem, SAMPLES / f"plan-v1.{extension}")
    assert (plan.keys.tolist(), plan.owner.tolist()) == (stored.keys.tolist(), stored.owner.tolist())


@pytest.fixture(scope="module")
def campaign():
    scenario = read_scenario((SAMPLES / "scenario-v2.json").read_bytes(), "scenario-v2.json")
    exposure = build_exposure(
        scenario.setup.applied_to(planner.load_city(SAMPLES / "city-v2")), scenario.setup.exposure
    )
    assert other_data(scenario, exposure) == "", "the digest of unchanged data must not change"
    return reopen(scenario, exposure).plan


def test_scenario_version_2(campaign):
    problem, stored = campaign.problem, json.loads((SAMPLES / "scenario-v2.json").read_text())["findings"]
    assert (str(problem.flight), problem.aim) == ("2 weeks, 2027-03-01 to 2027-03-14", "balanced")
    assert [place.set for place in problem.places] == ["depots"]
    assert (campaign.cost, campaign.share_ceiling) == (pytest.approx(stored["cost"]), stored["share_ceiling"])
    assert campaign.figures.T.tolist() == [
        pytest.approx([each["influence"], each["impressions"]]) for each in stored["products"]
    ]
    assert campaign.slots > 0


@pytest.mark.parametrize("extension", ["csv", "xlsx", "geojson", "zip"])
def test_plan_files_of_a_campaign(campaign, extension):
    plan = planner.evaluate(campaign.problem, SAMPLES / f"plan-v2.{extension}")
    assert (plan.keys.tolist(), plan.owner.tolist()) == (campaign.keys.tolist(), campaign.owner.tolist())


@pytest.mark.parametrize("extension", ["csv", "zip"])
@pytest.mark.filterwarnings("ignore:.*Codes are repeated")
def test_plan_files_with_repeated_codes(extension):
    city = planner.read_city(billboards=SAMPLES / "repeated-codes.csv")
    problem = planner.build_problem(city, [planner.Product("Tea", "1%")], population=500_000, weeks=4)
    assert list(planner.plan_table(planner.evaluate(problem, SAMPLES / f"plan-v3.{extension}"))["cost"]) == [900, 800]


def test_scenario_version_3():
    scenario = read_scenario((SAMPLES / "scenario-v3.json").read_bytes(), "scenario-v3.json")
    exposure = build_exposure(
        scenario.setup.applied_to(planner.load_city(SAMPLES / "city-v2")), scenario.setup.exposure
    )
    assert other_data(scenario, exposure) == "", "the digest of unchanged data must not change"
    plan = reopen(scenario, exposure).plan
    assert {face.billboard_id for face in scenario.faces} == set(planner.plan_table(plan)["billboard_id"]) != set()
    assert (plan.solver, plan.robust, scenario.setup.exposure.same_people) == ("best", True, False)
    assert (plan.cost, plan.lower_bound) == (pytest.approx(scenario.findings.cost), scenario.findings.lower_bound)


def test_city_folder_version_3_keeps_the_answers_to_its_doubts():
    city = planner.load_city(SAMPLES / "city-v3")
    assert (list(city.panels.rate), city.panels.terms.period_days[0]) == ([450, 0, 380], 7)
    assert (city.panels.terms.held_back.any(), city.doubts) == (False, ())
