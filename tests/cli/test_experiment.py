import json

import pandas as pd
import pytest

from planner.cli import main
from planner.cli.flags.data import Data
from planner.experiments import sweep
from planner.inputs.city import read_city
from tests.inputs.files import CLEAN, upload
from tests.support import random_city


@pytest.fixture
def experiment(capsys, monkeypatch, tmp_path):
    monkeypatch.setattr(Data, "load", lambda _: random_city(0))
    monkeypatch.chdir(tmp_path)

    def run(flags, status=0):
        with pytest.raises(SystemExit, check=lambda end: end.code == status):
            main(["experiment", "--product-count", "3", *flags.split()])
        return capsys.readouterr()

    return run


def stop_at(run, monkeypatch):
    """Press Ctrl+C as this run begins. Returns what the results file held at that moment."""
    runs, held = iter(range(1, run + 1)), []

    def solve(*arguments, solve=sweep.timed_solve):
        if next(runs) == run:
            held.append(pd.read_csv("results.csv"))
            raise KeyboardInterrupt
        return solve(*arguments)

    monkeypatch.setattr(sweep, "timed_solve", solve)
    return held


def test_a_sweep_is_printed_and_written(experiment):
    out = experiment("--values 40%,0.8 --solver pdg,ra --costs city --out results.csv").out
    table = pd.read_csv("results.csv")
    assert table[["value", "solver"]].to_numpy().tolist() == [[0.4, "pdg"], [0.4, "ra"], [0.8, "pdg"], [0.8, "ra"]]
    assert set(table["samples"]) == {sweep.SWEEP_OPTIONS.samples}
    assert f"${table['cost'][3]:,.0f}" in out
    assert "Products, demands and budgets are generated." in out


def test_the_grid_crosses_alpha_with_the_papers_product_counts(experiment):
    out = experiment("--grid --values 40%,80% --solver pdg --out results.csv").out
    table = pd.read_csv("results.csv")
    cells = [[alpha, count] for count in (5, 10, 20, 50, 100) for alpha in (0.4, 0.8)]
    assert table[["alpha", "products"]].to_numpy().tolist() == cells
    assert "Beta" in out
    assert "0.004" in out
    assert "cannot vary radius" in experiment("--grid --vary radius", status=2).err


def test_every_flag_reaches_the_sweep(experiment):
    flags = "--vary radius --values 80 --solver topk --sharing common --alpha 50% --demands paper --audiences everyone"
    (point,) = json.loads(experiment(f"{flags} --slot-minutes 120 --seed 4 --samples 7 --json").out)
    expected = {"radius_m": 80, "method": "topk (common)", "alpha": 0.5, "products": 3, "demands": "paper"}
    assert point.items() >= (expected | {"audiences": "everyone", "slot_minutes": 120, "seed": 4, "samples": 7}).items()


def test_finished_points_are_on_disk_before_it_is_stopped_and_are_printed_after(experiment, monkeypatch):
    held = stop_at(3, monkeypatch)
    printed = experiment("--solver pdg --out results.csv --json", status=130)
    assert held[0]["value"].tolist() == [point["value"] for point in json.loads(printed.out)] == [0.4, 0.6]
    assert "2 of 5" in printed.err


def test_stopping_before_the_first_point_leaves_an_older_file_alone(experiment, monkeypatch, tmp_path):
    (tmp_path / "results.csv").write_text("older\n1\n")
    stop_at(1, monkeypatch)
    assert experiment("--out results.csv", status=130).out == ""
    assert (tmp_path / "results.csv").read_text() == "older\n1\n"


def test_runs_cut_short_are_pointed_out(experiment):
    assert "cut short: 1." in experiment("--values 1 --solver ra --time-limit 1e-9").out


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--values 0.4,lots", "--values holds 'lots'"),
        ("--alpha 80 --vary radius", "0.8 for 80%"),
        ("--solver bca --sharing disjoint", "These do"),
        ("--out nowhere/results.csv", "does not exist"),
    ],
)
def test_bad_input_is_refused_before_any_run(experiment, flags, message):
    printed = experiment(flags, status=2)
    assert printed.out == ""
    assert message in printed.err


def test_a_refusal_names_no_flag_of_a_campaign(experiment, monkeypatch):
    grid = read_city((), upload("id,lat,lon,rate,impressions\nP1,40.75,-73.98,5,9000\n")).city
    monkeypatch.setattr(Data, "load", lambda _: grid)
    said = experiment("", status=2).err
    assert ("Give trajectories too" in said, "--weeks" in said) == (True, False)

    mixed = read_city(upload(CLEAN), upload("id,lat,lon,rate\nP1,40.758,-73.9856,5/day\nP2,40.75,-73.98,9/week\n")).city
    monkeypatch.setattr(Data, "load", lambda _: mixed)
    said = experiment("--costs city", status=2).err
    assert ("use the paper's costs (--costs paper)" in said, "--weeks" in said) == (True, False)
