"""What a face is worth, held against replans and against trying every plan."""

import io
import itertools
import json
import zipfile
from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pytest

import planner
from planner.allocation.evaluation import evaluate_lines
from planner.analysis.worth import Valuer
from planner.solvers.best import neighbourhood, thresholds
from planner.solvers.contract import Options
from tests.grid.grids import PEOPLE, grid_file, market_grid, problem_for, scattered, written
from tests.support import command, random_city

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
TEA = [planner.Product("Tea", "8%")]


def priced(folder, faces, seed):
    return pd.read_csv(
        scattered(folder, faces, seed, **{"4 Week Rate": lambda _, draw: draw.integers(500, 2500, faces)})
    )


def bought(plan):
    return set(planner.plan_table(plan)["billboard_id"])


def worths_of(plan, ids=None):
    valuer = Valuer(plan, Options())
    return list(valuer.each(ids or valuer.likely_faces(), Options()))


@pytest.mark.parametrize("brief", [{}, {"budget": 5000, "aim": "balanced"}], ids=["cheapest", "a budget"])
def test_worth_foretells_replans_at_a_tenth_either_side(tmp_path, brief, full_effort):
    grid = priced(tmp_path, 10, seed=1)
    plan = planner.solve(problem_for(written(tmp_path, grid), TEA, **brief))
    valued = [each for each in worths_of(plan) if each.worth]
    assert {each.bought for each in valued} == {True, False}
    for each in valued[:: 1 + 2 * len(brief)]:
        for side in (0.9, 1.1):
            rate = np.where(grid["Unit #"] == each.billboard_id, side * each.worth, grid["4 Week Rate"])
            again = problem_for(written(tmp_path, grid.assign(**{"4 Week Rate": rate})), TEA, **brief)
            assert (each.billboard_id in bought(planner.solve(again))) == (side < 1), each


def test_under_a_shared_budget_a_face_enters_where_it_buys_a_higher_share(tmp_path):
    grid, people = market_grid(5, ["Houston", "Austin"]), {name: PEOPLE[name] for name in ("Houston", "Austin")}
    rates, budget = grid["4 Week Rate"].to_numpy(), 9000
    problem = problem_for(written(tmp_path, grid), TEA, population=people, budget=budget, aim="balanced")
    choices = np.array(list(itertools.product([False, True], repeat=len(grid))))
    faces = [[planner.Lock("Tea", face) for face in grid["Unit #"][each]] for each in choices]
    shares, costs = np.array([evaluate_lines(problem, each).share for each in faces]), choices @ rates
    plan = evaluate_lines(problem, faces[np.where(costs <= budget, shares, 0).argmax()])
    others = [each for each in worths_of(plan, list(grid["Unit #"])) if not each.bought]
    for each in others:
        face = list(grid["Unit #"]).index(each.billboard_id)
        rest = costs[choices[:, face] & (shares > plan.share * (1 + 1e-5))].min() - rates[face]
        assert each.worth == pytest.approx(max(budget - rest, 0))
    assert sum(each.worth > 0 for each in others) > 2


def test_a_face_among_many_markets_has_the_proven_worth_that_it_has_in_its_own(tmp_path):
    grid = market_grid(10, [*PEOPLE, "Washington", "Lyon", "Manhattan", "Baltimore"])
    people, own = {name: PEOPLE.get(name, 2e6) for name in grid["Market"]}, grid[grid["Market"] == "Austin"]
    together = planner.solve(problem_for(written(tmp_path, grid), TEA, population=people))
    alone = planner.solve(problem_for(written(tmp_path, own), TEA, population=people["Austin"]))
    found, expected = (worths_of(plan, list(own["Unit #"])) for plan in (together, alone))
    assert [each.worth for each in found] == pytest.approx([each.worth for each in expected])
    assert all(each.proven for each in found)


def test_a_small_grid_is_valued_whole_however_much_of_it_is_bought(tmp_path, monkeypatch):
    plan = planner.solve(problem_for(written(tmp_path, priced(tmp_path, 12, seed=2)), TEA))
    ids = sorted(bought(plan))[:2]
    expected = worths_of(plan, ids)
    monkeypatch.setattr(neighbourhood, "MOST_HELD", 1)
    monkeypatch.setattr(neighbourhood, "_MOST_OFFERED", 2)
    assert worths_of(plan, ids) == expected


def test_a_neighbourhood_gives_what_trying_every_plan_gives(tmp_path, monkeypatch, full_effort):
    plan = planner.solve(problem_for(written(tmp_path, priced(tmp_path, 12, seed=2)), TEA))
    ids = sorted(bought(plan))[:2] + [face for face in ("U0", "U1", "U2", "U3") if face not in bought(plan)][:2]
    exact = worths_of(plan, ids)
    monkeypatch.setattr(thresholds, "PROVABLE", 0)
    monkeypatch.setattr(neighbourhood, "PROVABLE", 0)
    monkeypatch.setattr(neighbourhood, "_MOST_OFFERED", 12 - neighbourhood.MOST_HELD - 1)
    monkeypatch.setattr(neighbourhood, "_in_turn", lambda _, *scores: np.flatnonzero(np.max(scores, axis=0) > 0))
    searched = worths_of(plan, ids)
    assert ([each.proven for each in exact], [each.proven for each in searched]) == ([True] * 4, [False] * 4)
    assert [each.worth for each in searched] == pytest.approx([each.worth for each in exact])


@pytest.fixture
def small(tmp_path):
    """Any two of the four units give the impressions that are asked for."""
    columns = {
        "Weekly Impressions": [1000, 1000, 500, 500, 1000],
        "4 Week Rate": [100, 200, 150, 150, 900],
        "package": [None, None, "Pair", "Pair", None],
        "vendor": ["North", "South", "South", "South", "North"],
    }
    return grid_file(tmp_path, [(0, 3000 * n) for n in range(5)], **columns)


def small_plan(file, demand=2000, **settings):
    return planner.solve(problem_for(file, [planner.Product("Secret tea", f"{demand} impressions")], **settings))


def test_a_package_is_valued_whole_and_a_vendor_by_the_plan_without_them(small):
    plan = small_plan(small)
    found = {each.billboard_id: (each.bought, each.cost, each.worth) for each in worths_of(plan, ["U0", "U2", "U3"])}
    assert found == {"U0": (True, 100, 300), "U2": (False, 300, 200), "U3": (False, 300, 200)}
    vendors = Valuer(plan, Options()).without_vendors(Options())
    assert {each.vendor: each.cost for each in vendors} == {"South": 1000, "North": 500}


def test_what_the_plan_cannot_do_without_or_may_not_buy_says_so(small):
    assert {each.worth for each in worths_of(small_plan(small, 4000))} == {None}
    rules = {"locks": [planner.Lock("Secret tea", "U4")], "exclusions": planner.Exclusions(panels=("U0",))}
    locked, excluded = worths_of(small_plan(small, **rules), ["U4", "U0"])
    assert (locked.worth, excluded.worth) == (None, 0)
    assert "locked" in locked.sentence("$")


def test_worth_is_a_vendors_price_whatever_the_commission(small):
    [worth] = worths_of(small_plan(small, commission=15), ["U0"])
    assert (worth.cost, worth.worth) == pytest.approx((100, 300))


def test_a_robust_plan_is_valued_also_when_it_was_reopened():
    problem = planner.build_problem(random_city(0), [planner.Product("Tea", "10%")], weeks=1)
    plan = replace(planner.solve(problem, "celf", robust=True), learnt=None)
    [worth] = worths_of(plan, sorted(bought(plan))[:1])
    assert worth.bought
    assert worth.worth is None or worth.cost <= worth.worth < plan.cost * 5


def test_the_command_ranks_the_misses_and_a_counter_offer_gives_nothing_away(small, tmp_path, capsys):
    brief = written(tmp_path, pd.DataFrame({"product": ["Secret tea"], "demand": "2000 impressions"}), "brief.csv")
    words = "worth", "--billboards", small, "--population", 1e6, "--weeks", 1, "--products", brief
    command([*words, "--json"])
    faces = json.loads(capsys.readouterr().out)["faces"]
    assert [(each["billboard_id"], each["bought"]) for each in faces] == [
        ("U1", True),
        ("U0", True),
        ("U2", False),
        ("U4", False),
    ]
    command([*words, "--ask", "U4=177", "--ask", "U3=166", "--out", tmp_path / "offers.zip"])
    archive = zipfile.ZipFile(tmp_path / "offers.zip")
    cells = {
        name: [cell for row in openpyxl.load_workbook(io.BytesIO(archive.read(name))).active.values for cell in row]
        for name in archive.namelist()
    }
    numbers = {name: [cell for cell in own if isinstance(cell, int | float)] for name, own in cells.items()}
    assert numbers == {"North.xlsx": [900, 177], "South.xlsx": [300, 166]}
    assert "U2, U3" in cells["South.xlsx"]
    assert not [word for word in ("Secret", "orth ", "South") if word in str(cells["North.xlsx"]).replace("North", "")]
