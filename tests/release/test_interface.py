"""A program written against any release keeps working: its flags, JSON keys, calls and fields are all still there."""

import inspect

import pytest
import typer

import planner
from planner.cli import commands
from planner.home import HOME
from tests.release.pins import RELEASES, pinned

# As docs/reference/api.md gave them in the latest release, which has all those of the first.
FIELDS = {
    "City": "name timezone currency products caveats",
    "Problem": "city products sharing budget locks exclusions aim places",
    "Plan": "problem solver cost slots satisfied complete lower_bound share share_ceiling robust violations notes "
    "products",
    "result": "product audience_size demand influence impressions expected_influence expected_interval "
    "expected_impressions cost slots satisfied",
}


def each_released(part):
    return [
        pytest.param(name, value, id=f"{release} {name}")
        for release in RELEASES
        for name, value in pinned(release, "interface")[part].items()
    ]


def key_paths(value, prefix=""):
    if isinstance(value, list):
        return {path for each in value for path in key_paths(each, prefix)}
    if isinstance(value, dict):
        return {path for key, each in value.items() for path in {prefix + key} | key_paths(each, f"{prefix}{key}.")}
    return set()


@pytest.mark.parametrize(("name", "released"), each_released("flags"))
def test_every_flag_is_kept_with_its_default(name, released):
    """A default may become None, to be settled by the other flags; each release's plans hold what it then is."""
    parameters = typer.main.get_command(commands([name])).commands[name].params
    defaults = {flag: each.default for each in parameters for flag in (*each.opts, *each.secondary_opts)}
    for flag, default in released.items():
        assert defaults[flag] is None or str(defaults[flag]) == default, flag


@pytest.mark.parametrize(("line", "released"), each_released("json_keys"))
def test_every_json_key_is_kept(run, line, released, tmp_path):
    printed = run(*(tmp_path / "city" if word == "OUT" else word for word in line.split()))
    assert set(released) <= key_paths(printed)


@pytest.mark.parametrize(("name", "released"), each_released("signatures"))
def test_every_call_is_still_valid(name, released):
    now = inspect.signature(getattr(planner, name)).parameters
    for place, (argument, kind, default) in enumerate(released):
        assert now[argument].kind.name == kind
        assert kind != "POSITIONAL_OR_KEYWORD" or list(now)[place] == argument
        assert default is None or repr(now[argument].default) in (default, "None")
    known = {argument for argument, _, _ in released}
    assert all(each.default is not each.empty for argument, each in now.items() if argument not in known)


def test_every_public_field_is_kept():
    city = planner.load_city(HOME / "tests" / "samples" / "city-v1")
    plan = planner.solve(planner.build_problem(city), "pdg")
    for owner, names in zip((city, plan.problem, plan, plan.products[0]), FIELDS.values(), strict=True):
        assert [name for name in names.split() if not hasattr(owner, name)] == []
