"""`solve`, `evaluate`, `curve` and `reopen`, on the templates that the app hands out."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from planner.cli import COMMANDS
from planner.home import HOME
from planner.inputs.templates import TEMPLATES

DATA = "--trajectories trajectories.csv --billboards billboards.csv --people people.csv"
BRIEF = f"{DATA} --products products.csv"


def test_solve_prints_the_json_of_the_interface(run):
    plan = run(f"solve {BRIEF} --solver pdg --json")
    assert (plan["solver"], plan["sharing"], plan["satisfied"], plan["lower_bound"]) == ("pdg", "disjoint", 2, None)
    assert set(plan["seconds"]) == {"load", "exposure", "solve"}
    first = plan["products"][0]
    assert (first["product"], first["audience_size"], first["demand"]) == ("Cold brew", 3450, 1380)
    assert first["expected_influence"] is None
    assert first["measures"]["cpm"] == pytest.approx(1000 * first["cost"] / first["measures"]["impressions"])


def test_the_default_solver_brings_its_proof_and_others_on_request(run):
    best, topk = run(f"solve {BRIEF} --json"), run(f"solve {BRIEF} --solver topk --bound --json")
    assert best["solver"] == "best"
    assert 0 < topk["lower_bound"] <= best["cost"] <= topk["cost"]
    assert "cheapest possible plan" in run(f"solve {BRIEF}")


@pytest.mark.parametrize("flag", ["--validate", "--robust"])
def test_expected_influence_is_given_on_request(run, flag):
    plan = run(f"solve {BRIEF} --solver celf {flag} --json")
    assert plan["robust"] == (flag == "--robust")
    assert all(0 <= each["expected_influence"] <= each["audience_size"] for each in plan["products"])


def test_unmet_demands_are_explained_and_no_error(run):
    plan = run(f"solve {BRIEF} --budget 50 --json")
    assert (plan["cost"], plan["lower_bound"], plan["proven_impossible"]) == (0, None, True)
    assert plan["products"][0]["shortfall"]["cause"] == "total budget"


def test_locks_and_exclusions(run):
    Path("locks.csv").write_text("product,billboard_id,day,start,end\nCold brew,B3,daily,02:00,03:00\n")
    run(f"solve {BRIEF} --locks locks.csv --exclude-format bulletin --exclude-hours 22-6 --out plan.csv")
    text = Path("plan.csv").read_text()
    assert "Cold brew,B3,daily,02:00,03:00,100.0" in text
    assert ",B1," not in text


@pytest.mark.parametrize("sharing", ["disjoint", "common"])
def test_evaluate_agrees_with_solve(run, sharing):
    solved = run(f"solve {BRIEF} --sharing {sharing} --out plan.csv --json")
    scored = run(f"evaluate {BRIEF} --plan plan.csv --json")
    assert (scored["sharing"], scored["cost"], scored["products"]) == (sharing, solved["cost"], solved["products"])


def test_evaluate_finds_the_saving_on_a_proposal(run):
    """The whole panel costs 9,500, but people pass it in three hours only, and one of those adds nobody."""
    Path("offer.csv").write_text("billboard_id\nB1\n")
    scored = run(f"evaluate {BRIEF} --plan offer.csv --savings --json")
    assert scored["cost"] == pytest.approx(9500)
    assert scored["saving"] >= 9500 * 22 / 24 - 1e-6


def test_curve(run):
    Path("products.csv").write_text("product,demand\nTea,10%\n")
    costs = [point["cost"] for point in run(f"curve {BRIEF} --product Tea --json")]
    assert costs == sorted(costs)
    assert costs[0] == 0 < costs[-1]
    assert "Next point" in run(f"curve {BRIEF} --product Tea")


def test_a_scenario_is_written_reopened_and_converted(run):
    solved = run(f"solve {BRIEF} --slot-minutes 30 --out spring.json --json")
    again = run(f"reopen spring.json {DATA} --out spring.xlsx --json")
    assert (again["products"], again["lower_bound"]) == (solved["products"], solved["lower_bound"])
    assert Path("spring.xlsx").read_bytes().startswith(b"PK")
    Path("people.csv").write_text(TEMPLATES["people"].replace("1200", "1201"))
    assert "other data" in run(f"reopen spring.json {DATA}")


@pytest.mark.parametrize(
    ("file", "text", "flags", "message"),
    [
        ("trajectories", "user_id,lon,start\na,1,2025-03-03\n", "", "lat"),
        ("trajectories", "user_id,lat,lon,start\n", "", "no rows"),
        ("products", "product,demand,audience\nTea,5,cofee\n", "", "'cofee' is unknown.*coffee"),
        ("products", "product,demand\nTea,5\nTea,6\n", "", "repeated: Tea"),
        ("products", "product,demand\nTea,-5\n", "", "negative demand"),
        ("billboards", "billboard_id,lat,lon\nB1,48.85,2.35\n", "", "faces are nowhere near"),
        ("", "", "--slot-minutes 50", "does not divide"),
        ("", "", "--solver bca --sharing disjoint", "These do: best, pdg"),
        ("", "", "--start 2027-03-01", "as in --weeks 4"),
        ("", "", "--out orders.zip", "Only a campaign can be ordered"),
        ("", "", "--weeks 4 --exclude-vendor Acme", "No face has the excluded vendor 'Acme'"),
        ("", "", "--by shoe", "no attribute 'shoe'"),
        ("", "", "--out plan.pdf", "names no format"),
        ("", "", "--exclude-hours noon", "not a stretch of the day"),
        ("", "", "--city new-york", "brings its own files"),
    ],
)
def test_bad_input_gets_one_plain_message(run, file, text, flags, message):
    if file:
        Path(f"{file}.csv").write_text(text)
    said = run(f"solve {BRIEF} {flags}", status=2).splitlines()
    assert re.match(f"Error: .*{message}", said[-1])


def test_a_bundled_city_is_a_whole_command_from_any_folder(tmp_path):
    command = [sys.executable, "-m", "planner", "solve", "--city", "los-angeles", "--solver", "pdg", "--json"]
    done = subprocess.run(
        command, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(HOME)}, capture_output=True, check=True
    )
    plan = json.loads(done.stdout)
    assert plan["satisfied"] == 5
    assert "People and movements are simulated." in plan["caveats"]


def test_help_lists_every_command_without_importing_pandas():
    script = "import sys; from planner.cli import main\ntry: main(['--help'])\nfinally: print('pandas' in sys.modules)"
    done = subprocess.run([sys.executable, "-c", script], cwd=HOME, capture_output=True, text=True, check=True)
    assert all(f"  {name} " in done.stdout for name in COMMANDS)
    assert done.stdout.endswith("False\n")


def test_a_campaign_from_the_command_line(run):
    Path("places.csv").write_text("set,lat,lon\nstores,40.758,-73.9856\n")
    Path("products.csv").write_text("product,demand,near\nTea,10% & 20 TRP,stores:300\n")
    flags = f"{BRIEF} --weeks 4 --start 2027-03-01 --places places.csv"
    plan = run(f"solve {flags} --budget 20000 --aim balanced --by age --out plan.xlsx --json")
    assert (plan["flight"]["end"], plan["cost"], plan["advice"]) == ("2027-03-28", 9500, None)
    assert 1 < plan["share"] <= plan["share_ceiling"] * (1 + 1e-9)
    assert plan["products"][0]["groups"][0]["reach"] == pytest.approx(plan["products"][0]["influence"])
    assert run(f"evaluate {flags} --plan plan.xlsx --plan-sheet Order --json")["cost"] == 9500
    said = run(f"solve {flags} --solver pdg")
    assert ("Goals (4 weeks, 2027-03-01 to 2027-03-28)" in said, "--weeks gives" in said) == (True, False)
    assert [point["step"] for point in run(f"curve {flags} --json")][3:6] == [0.8, 1.0, 1.2]
    assert "--weeks gives a plan that can be booked" in run(f"solve {BRIEF} --places places.csv --solver pdg")


@pytest.mark.parametrize(
    ("column", "cell", "message"), [("spots", "3", "more spots"), ("available_to", "soon", "cannot be read")]
)
def test_a_bad_term_keeps_its_face_out_of_a_campaign_but_not_of_the_papers_model(run, column, cell, message):
    rows = [f"billboard_id,lat,lon,rate,{column}", "B1,40.758,-73.9856,240,", f"B2,40.75,-73.99,240,{cell}"]
    Path("billboards.csv").write_text("\n".join(rows))
    (doubt,) = run(f"solve {BRIEF} --weeks 4 --solver pdg --json")["doubts"]
    assert (doubt["rows"], doubt["column"], message in doubt["message"]) == ([3], column, True)
    Path("locks.csv").write_text("product,billboard_id\n,B2")
    assert "not on sale" in run(f"solve {BRIEF} --weeks 4 --sharing common --locks locks.csv", status=2)
    assert run(f"solve {BRIEF} --solver pdg --sharing common --locks locks.csv --json")["slots"] >= 24
