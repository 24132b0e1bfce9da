"""The plans that release 0d6d591 made and stored."""

import pytest

from tests.release.pins import assert_holds, pinned, samples_of

SAMPLES = samples_of("0d6d591")
RELEASED = pinned("0d6d591", "interface")
CITIES = ["new-york", "los-angeles"]


@pytest.mark.parametrize("case", RELEASED["plans"])
def test_the_papers_methods_give_the_same_plans(run, case):
    city, solver = case.split()
    plan, released = run("solve", "--city", city, "--solver", solver, "--validate"), RELEASED["plans"][case]
    assert (plan["cost"], plan["slots"]) == (pytest.approx(released["cost"]), released["slots"])
    assert [each["expected_influence"] for each in plan["products"]] == pytest.approx(released["expected"], rel=1e-4)


@pytest.mark.parametrize("city", CITIES)
def test_a_scenario_opens_with_the_same_figures_and_findings(run, city):
    released = pinned("0d6d591", f"{city}.figures")
    now = run("reopen", SAMPLES / f"{city}.scenario.json", "--city", city)
    *warnings, added = now["warnings"]
    assert "cost and reach are not for the same period" in added
    assert_holds(now | {"warnings": warnings}, released)
    assert now["lower_bound"] > 0


@pytest.mark.parametrize(("city", "flags"), [("new-york", []), ("los-angeles", ["--population", 4_000_000])])
def test_a_plan_file_scores_the_same(run, city, flags):
    released = pinned("0d6d591", f"{city}.figures")
    now = run("evaluate", "--city", city, *flags, "--plan", SAMPLES / f"{city}.plan.csv")
    assert_holds(now, {key: released[key] for key in ("cost", "slots", "measures", "violations")})
    assert_holds(now["products"], [{"influence": each["influence"]} for each in released["products"]])
