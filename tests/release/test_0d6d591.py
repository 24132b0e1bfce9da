"""What release 0d6d591 offered and stored. Its samples are never written again: later releases only add."""

import inspect
import json
from pathlib import Path

import pytest
import typer

import planner
from planner.cli import commands, main
from planner.home import HOME

SAMPLES = Path(__file__).parents[1] / "samples" / "release-0d6d591"
RELEASED = json.loads((SAMPLES / "interface.json").read_text())
CITIES = ["new-york", "los-angeles"]
FIELDS = {
    "City": "name timezone currency products caveats",
    "Problem": "city products sharing budget locks exclusions",
    "Plan": "problem solver cost slots satisfied complete lower_bound robust violations notes products",
    "result": "product audience_size demand influence expected_influence expected_interval cost slots satisfied",
}


@pytest.fixture
def run(capsys, monkeypatch):
    monkeypatch.chdir(HOME)

    def command(*arguments):
        with pytest.raises(SystemExit) as ended:
            main([*map(str, arguments), "--json"])
        out, err = capsys.readouterr()
        assert ended.value.code == 0, err
        assert "other data" not in err
        return json.loads(out)

    return command


def key_paths(value, prefix=""):
    if isinstance(value, list):
        return {path for each in value for path in key_paths(each, prefix)}
    if isinstance(value, dict):
        return {path for key, each in value.items() for path in {prefix + key} | key_paths(each, f"{prefix}{key}.")}
    return set()


def assert_holds(now, released):
    """Every released figure and sentence is still there. An object may have gained keys."""
    if isinstance(released, dict):
        for key, value in released.items():
            assert_holds(now[key], value)
    elif isinstance(released, list):
        for each, value in zip(now, released, strict=True):
            assert_holds(each, value)
    else:
        assert now == (pytest.approx(released, rel=1e-9) if isinstance(released, float) else released)


@pytest.mark.parametrize("name", RELEASED["flags"])
def test_every_flag_is_kept_with_its_default(name):
    """A default may become None, to be settled by the other flags; the plans below hold what it then is."""
    parameters = typer.main.get_command(commands([name])).commands[name].params
    defaults = {flag: each.default for each in parameters for flag in (*each.opts, *each.secondary_opts)}
    for flag, default in RELEASED["flags"][name].items():
        assert defaults[flag] is None or str(defaults[flag]) == default, flag


@pytest.mark.parametrize("line", RELEASED["json_keys"])
def test_every_json_key_is_kept(run, line, tmp_path):
    printed = run(*(tmp_path / "city" if word == "OUT" else word for word in line.split()))
    assert set(RELEASED["json_keys"][line]) <= key_paths(printed)


@pytest.mark.parametrize("name", RELEASED["signatures"])
def test_every_call_is_still_valid(name):
    now = inspect.signature(getattr(planner, name)).parameters
    released = {argument: kind for argument, kind, _ in RELEASED["signatures"][name]}
    for place, (argument, kind, default) in enumerate(RELEASED["signatures"][name]):
        assert now[argument].kind.name == kind
        assert kind != "POSITIONAL_OR_KEYWORD" or list(now)[place] == argument
        assert default is None or repr(now[argument].default) in (default, "None")
    assert all(each.default is not each.empty for argument, each in now.items() if argument not in released)


def test_every_public_field_is_kept():
    city = planner.load_city(SAMPLES.parent / "city-v1")
    plan = planner.solve(planner.build_problem(city), "pdg")
    for owner, names in zip((city, plan.problem, plan, plan.products[0]), FIELDS.values(), strict=True):
        assert [name for name in names.split() if not hasattr(owner, name)] == []


@pytest.mark.parametrize("case", RELEASED["plans"])
def test_the_papers_methods_give_the_same_plans(run, case):
    city, solver = case.split()
    plan, released = run("solve", "--city", city, "--solver", solver, "--validate"), RELEASED["plans"][case]
    assert (plan["cost"], plan["slots"]) == (pytest.approx(released["cost"]), released["slots"])
    assert [each["expected_influence"] for each in plan["products"]] == pytest.approx(released["expected"], rel=1e-4)


@pytest.mark.parametrize("city", CITIES)
def test_a_scenario_opens_with_the_same_figures_and_findings(run, city):
    released = json.loads((SAMPLES / f"{city}.figures.json").read_text())
    now = run("reopen", SAMPLES / f"{city}.scenario.json", "--city", city)
    *warnings, added = now["warnings"]
    assert "cost and reach are not for the same period" in added
    assert_holds(now | {"warnings": warnings}, released)
    assert now["lower_bound"] > 0


@pytest.mark.parametrize(("city", "flags"), [("new-york", []), ("los-angeles", ["--population", 4_000_000])])
def test_a_plan_file_scores_the_same(run, city, flags):
    released = json.loads((SAMPLES / f"{city}.figures.json").read_text())
    now = run("evaluate", "--city", city, *flags, "--plan", SAMPLES / f"{city}.plan.csv")
    assert_holds(now, {key: released[key] for key in ("cost", "slots", "measures", "violations")})
    assert_holds(now["products"], [{"influence": each["influence"]} for each in released["products"]])
