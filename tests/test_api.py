import re

import pytest

import planner
from planner.home import HOME


def test_the_public_names_are_these():
    """Programs rely on each name of a release, so one is added here on purpose and never removed."""
    assert set(planner.__all__) == {
        *("City", "Exclusions", "InputError", "Lock", "Place", "Plan", "Problem", "Product"),
        *("build_problem", "evaluate", "load_city", "plan_summary", "plan_table", "read_city", "read_products"),
        *("solve", "write_plan"),
    }


def test_the_readmes_example_runs(tmp_path, monkeypatch):
    (example,) = re.findall(r"```python\n(.*?)```", (HOME / "README.md").read_text("utf-8"), re.DOTALL)
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(example, names)
    plan = names["plan"]
    assert plan.complete
    assert 0 < plan.lower_bound <= plan.cost
    assert planner.evaluate(plan.problem, "plan.xlsx").cost == pytest.approx(plan.cost)
    assert len(planner.plan_table(plan)) == planner.plan_summary(plan)["slots"]


def test_dropped_rows_are_warned_of_and_columns_can_be_named(tmp_path):
    rows = [
        "who,lat,lon,start",
        "a,40.75,-73.98,2025-03-03 08:00",
        "b,0,0,2025-03-03 09:00",
        "c,40.75,-73.98,2025-03-03 10:00",
    ]
    (tmp_path / "pings.csv").write_text("\n".join(rows) + "\n")
    with pytest.warns(UserWarning, match=".") as said:
        city = planner.read_city(tmp_path / "pings.csv", columns={"user_id": "who"})
    assert "trajectories: 1 dropped, position is 0, 0." in [str(each.message) for each in said]
    assert (len(city.records), city.timezone, city.panels.candidates) == (2, "America/New_York", True)
