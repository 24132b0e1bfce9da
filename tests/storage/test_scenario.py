import json
import math
import random
from collections import Counter
from dataclasses import replace
from functools import reduce
from operator import getitem
from pathlib import Path

import numpy as np
import pytest

import planner
from planner.analysis.plan_analysis import PlanAnalysis
from planner.exposure.build import build_exposure
from planner.planning.setup import Setup
from planner.solvers.contract import Options
from planner.storage.scenario import other_data, read_scenario, reopen, scenario_json
from tests.campaigns import BRIEF, MONDAY, PLACES, rate_card_city, with_terms
from tests.support import random_city

SAMPLES = Path(__file__).parents[1] / "samples"


@pytest.fixture(scope="module")
def analysis():
    problem = planner.build_problem(
        random_city(6),
        [planner.Product("=Bière", "30%", "bar", 9000, 90), planner.Product("News", 20_000)],
        radius_m=120,
        slot_minutes=240,
        cycle="week",
        population=1e5,
        budget=math.inf,
        locks=[planner.Lock("News", "b2", "Tue")],
        exclusions=planner.Exclusions(("b3",), (), (2, 3)),
    )
    return PlanAnalysis(planner.solve(problem, seed=3, validate=True), Options(seed=3), "Spring")


def opened(content, city):
    scenario = read_scenario(content, "spring.json")
    exposure = build_exposure(scenario.setup.applied_to(city), scenario.setup.exposure)
    return scenario, reopen(scenario, exposure).plan, other_data(scenario, exposure)


def test_a_scenario_reopens_whole(analysis):
    scenario, plan, doubt = opened(scenario_json(analysis), random_city(6))
    assert (scenario.name, doubt) == ("Spring", "")
    assert scenario.setup == replace(Setup.of(analysis.plan, analysis.options), budget=None)
    assert plan.keys.tolist() == analysis.plan.keys.tolist()
    assert (plan.products, plan.solver, plan.lower_bound) == (analysis.plan.products, "best", analysis.plan.lower_bound)


def test_a_robust_plan_stays_robust():
    made = planner.solve(planner.build_problem(random_city(6)), "celf", robust=True)
    scenario, plan, _ = opened(scenario_json(PlanAnalysis(made)), random_city(6))
    assert scenario.setup.robust
    assert (plan.robust, plan.products, plan.bound_refers_to) == (True, made.products, made.bound_refers_to)


def test_a_proof_that_no_plan_exists_survives_json(analysis):
    assert (
        opened(scenario_json(PlanAnalysis(replace(analysis.plan, lower_bound=math.inf))), random_city(6))[1].lower_bound
        == math.inf
    )


def test_on_other_data_it_says_so_and_claims_no_proof(analysis):
    _, plan, doubt = opened(scenario_json(analysis), random_city(7))
    assert "other data" in doubt
    assert (plan.lower_bound, plan.products[0].expected_influence) == (None, None)


def test_an_edited_scenario_opens_without_its_proof(analysis):
    document = json.loads(scenario_json(analysis))
    document["setup"]["products"][1]["demand"] = 5
    _, plan, doubt = opened(json.dumps(document).encode(), random_city(6))
    assert (plan.products[1].demand, plan.lower_bound, doubt) == (5, None, "")


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda document: document.update(format_version=4), "format version 4.*Upgrade"),
        (lambda document: document.pop("format"), "not a scenario"),
        (lambda document: document.pop("setup"), "damaged: 'setup' is missing"),
        (lambda document: document.update(plan=7), "damaged"),
        (lambda document: document["setup"]["products"][0].update(demand=-1), "negative demand"),
        (lambda document: document["setup"].update(solver="fast"), "no solver 'fast'"),
        (lambda document: document["setup"]["options"].update(seed=1.5), "seed"),
        (lambda document: document["setup"].update(robust=[]), "robust"),
    ],
)
def test_a_damaged_scenario_names_the_cause(analysis, edit, message):
    document = json.loads(scenario_json(analysis))
    edit(document)
    with pytest.raises(planner.InputError, match=message):
        read_scenario(json.dumps(document).encode(), "spring.json")


def test_a_file_cut_short(analysis):
    with pytest.raises(planner.InputError, match="not valid JSON"):
        read_scenario(scenario_json(analysis)[:200], "spring.json")


@pytest.fixture(scope="module")
def campaign():
    problem = planner.build_problem(
        rate_card_city(2), BRIEF, weeks=2, start=MONDAY, places=PLACES, budget=30_000, aim="balanced", population=5000
    )
    return planner.solve(
        replace(problem, exclusions=planner.Exclusions(vendors=("Beta",), hours=(3,))), "pdg", robust=True
    )


def test_a_campaign_reopens_with_its_brief_and_findings(campaign):
    scenario = read_scenario(scenario_json(PlanAnalysis(campaign)), "s.json")
    exposure = build_exposure(scenario.setup.applied_to(rate_card_city(2)), scenario.setup.exposure)
    again = reopen(scenario, exposure).plan
    assert again.products == campaign.products
    assert (again.share_ceiling, again.problem.places) == (campaign.share_ceiling, tuple(PLACES))
    dearer = with_terms(rate_card_city(2), production=np.full(14, 5.0))
    assert "other data" in other_data(
        scenario, build_exposure(scenario.setup.applied_to(dearer), scenario.setup.exposure)
    )


def paths(value, path=()):
    parts = value.items() if isinstance(value, dict) else enumerate(value[:2]) if isinstance(value, list) else ()
    return [each for key, part in parts for each in ((*path, key), *paths(part, (*path, key)))]


def test_any_edit_opens_or_is_refused_with_a_message(campaign):
    stored, draw, outcomes = scenario_json(PlanAnalysis(campaign)), random.Random(0), Counter()
    odd = [None, True, -1, 0, 2.5, 1e308, 10**30, "", "x", "2027-13-01", [], [None], [[]], {}, {"a": 1}]
    for *holders, key in paths(json.loads(stored)):
        for value in draw.sample(odd, 5):
            document = json.loads(stored)
            reduce(getitem, holders, document)[key] = value
            try:
                scenario = read_scenario(json.dumps(document).encode(), "s.json")
                same = (
                    scenario.setup.exposure == campaign.problem.exposure.settings and scenario.setup.population == 5000
                )
                city = scenario.setup.applied_to(campaign.problem.city)
                reopen(scenario, campaign.problem.exposure if same else build_exposure(city, scenario.setup.exposure))
                outcomes["opened"] += 1
            except planner.InputError:
                outcomes["refused"] += 1
    assert min(outcomes["opened"], outcomes["refused"]) > 100
