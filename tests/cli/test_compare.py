import json

import pandas as pd
import pytest

from planner.cli import main
from planner.experiments import comparison


def compare(capsys, *flags, status=0):
    with pytest.raises(SystemExit, check=lambda end: end.code == status):
        main(["compare", "--city", "new-york", "--slot-minutes", "240", "--samples", "3", *map(str, flags)])
    return capsys.readouterr()


def test_json_is_a_list_of_the_plans_of_every_solver_for_the_sharing(capsys):
    plans = json.loads(compare(capsys, "--sharing", "common", "--time-limit", 0.5, "--json").out)
    assert {plan["solver"] for plan in plans} == {"best", "pdg", "celf", "bca", "topk", "random"}
    assert {plan["sharing"] for plan in plans} == {"common"}
    assert set(plans[0]["seconds"]) == {"load", "exposure", "solve"}
    assert plans[0]["verdict"].startswith("Best")
    assert plans[0]["cost"] == min(plan["cost"] for plan in plans if plan["satisfied"] == 5)


def test_the_table_ranks_the_chosen_solvers_and_keeps_the_caveats(capsys, tmp_path):
    out = compare(capsys, "--solver", "random, ra", "--solver", "pdg", "--out", tmp_path / "table.csv").out
    table = pd.read_csv(tmp_path / "table.csv")
    assert table["plan"].tolist() == ["pdg", "ra", "random"]
    assert all(word in out for word in ("Influence", "Cost", "Slots", "Satisfied", "Seconds", "pdg - Best"))
    assert f"${table['cost'][0]:,.0f}" in out
    assert "simulated" in out
    assert "simulated" in table["caveats"][0]


def test_stopping_shows_the_solvers_that_had_finished(capsys, monkeypatch):
    def interrupted(problem, solver, options, solve=comparison.solve):
        if solver == "bca":
            raise KeyboardInterrupt
        return solve(problem, solver, options)

    monkeypatch.setattr(comparison, "solve", interrupted)
    printed = compare(capsys, "--solver", "celf,bca", "--json", status=130)
    assert [(plan["solver"], plan["sharing"]) for plan in json.loads(printed.out)] == [("celf", "common")]
    assert "1 of 2" in printed.err


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--solver", "ra,bca"], "ra does not support common sharing"),
        (["--solver", "top-k"], "Did you mean topk?"),
        (["--out", "table.pdf"], ".csv"),
        (["--epsilon", "2"], "Epsilon is 2"),
    ],
)
def test_bad_input_gets_one_plain_message(capsys, flags, message):
    printed = compare(capsys, *flags, status=2)
    assert (printed.out, printed.err.count("\n")) == ("", 1)
    assert message in printed.err
