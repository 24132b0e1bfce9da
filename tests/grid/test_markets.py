"""Several markets in one plan."""

import io
import json
import zipfile
from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pytest

import planner
from planner import Product
from planner.allocation.evaluation import evaluate_lines
from planner.analysis.plan_analysis import PlanAnalysis
from planner.analysis.savings import same_reach
from planner.geography.gazetteer import suggested_population
from planner.solvers.contract import Options
from tests.grid.grids import CITIES, PEOPLE, market_grid, written
from tests.support import command, random_city

BRIEF = [Product("Soda", "12% & 60 TRP"), Product("Tea", "8%")]


def problem_for(folder, grid, products=BRIEF, **settings):
    city = planner.read_city(billboards=written(folder, grid))
    return planner.build_problem(city, products, **{"population": PEOPLE, "weeks": 4} | settings)


def by_market(plan):
    return {each["market"]: each for each in planner.plan_summary(plan)["markets"]}


@pytest.mark.parametrize("solver", ["best", "pdg"])
def test_far_markets_together_get_the_plans_that_they_get_alone(tmp_path, solver):
    grid = market_grid()
    plan = planner.solve(problem_for(tmp_path, grid), solver)
    markets, bounds = by_market(plan), []
    for name, own in grid.groupby("Market"):
        alone = planner.solve(problem_for(tmp_path, own, population=PEOPLE[name]), solver)
        bounds.append(alone.lower_bound)
        assert markets[name]["cost"] == pytest.approx(alone.cost, rel=0.01)
        assert markets[name]["population"] == PEOPLE[name]
        assert markets[name]["products"][1]["influence"] >= 0.08 * PEOPLE[name] * (1 - 1e-9)
    assert plan.complete
    assert plan.cost == pytest.approx(sum(each["cost"] for each in markets.values()))
    assert plan.products[0].influence == pytest.approx(sum(m["products"][0]["influence"] for m in markets.values()))
    if solver == "best":
        assert 0.98 * sum(bounds) <= plan.lower_bound <= plan.cost


@pytest.mark.parametrize("rules", [{}, {"budget": 30_000, "aim": "balanced"}], ids=["cheapest", "a budget"])
@pytest.mark.parametrize("limit_s", [1e-6, 0.5])
def test_markets_are_planned_under_a_time_limit(tmp_path, rules, limit_s):
    plan = planner.solve(problem_for(tmp_path, market_grid(), **rules), time_limit_s=limit_s)
    assert plan.violations == ()
    assert plan.cost <= rules.get("budget", np.inf)


def test_the_line_on_the_data_counts_the_chosen_markets_faces(tmp_path):
    analysis = PlanAnalysis(planner.solve(problem_for(tmp_path, market_grid(), markets=["Austin"]), "celf"))
    assert "20 faces in the markets planned: 20 with" in analysis.kind.assumptions(analysis.plan)["Data"]


def test_faces_in_one_market_reach_nobody_in_another(tmp_path):
    grid = market_grid()
    grid["Weekly Impressions"] *= 20
    problem = problem_for(tmp_path, grid)
    austin = evaluate_lines(
        problem, [planner.Lock("Soda", face) for face in grid["Unit #"][grid["Market"] == "Austin"]]
    )
    reach = {name: each["products"][0]["influence"] for name, each in by_market(austin).items()}
    assert 0.5 * PEOPLE["Austin"] < reach.pop("Austin") == pytest.approx(austin.products[0].influence)
    assert austin.products[0].expected_interval[1] <= PEOPLE["Austin"]
    assert set(reach.values()) == {0}


def every_plan(problem):
    """The cost and the lowest share of each set of offers, for one product."""
    offers = problem.exposure.offers
    for number in range(2 ** len(offers)):
        keys = offers.slots_of(np.flatnonzero(number >> np.arange(len(offers)) & 1))
        plan = evaluate_lines(problem, [planner.Lock("A", each) for each in problem.city.panels.ids[keys // 1440]])
        yield plan.cost, plan.share


@pytest.mark.parametrize("demand", ["4%", 400_000, "2% & 3000000 impressions"])
def test_the_bound_holds_against_every_plan_with_a_package_over_two_markets(tmp_path, demand):
    grid = market_grid(4, ["Houston", "Austin"]).assign(Package=["Texas", "", "", "", "Texas", "", "", ""])
    problem = problem_for(
        tmp_path, grid, [Product("A", demand)], population={n: PEOPLE[n] for n in set(grid["Market"])}
    )
    plans = list(every_plan(problem))
    cheapest = min(cost for cost, share in plans if share >= 1)
    plan = planner.solve(problem)
    assert plan.complete
    assert not plan.violations
    assert plan.lower_bound <= cheapest + 1e-6 <= plan.cost + 2e-6 <= 1.25 * cheapest
    shared = planner.solve(replace(problem, budget=0.8 * cheapest, aim="balanced"))
    assert (
        shared.share - 1e-9
        <= max(share for cost, share in plans if cost <= 0.8 * cheapest)
        <= shared.share_ceiling + 1e-9
    )


def test_a_package_with_one_price_serves_both_of_its_markets_and_shares_its_cost(tmp_path):
    grid = market_grid(6)
    grid["Package"] = np.where(grid.index % 6 < 3, "Texas", "")
    grid.loc[grid["Package"] != "", "4 Week Rate"] = [50, *[np.nan] * 8]
    plan = planner.solve(problem_for(tmp_path, grid, [Product("A", "1%")]))
    costs = [each["cost"] for each in by_market(plan).values()]
    assert (plan.cost, plan.slots, plan.complete) == (50, 9, True)
    assert min(costs) > 0
    assert sum(costs) == pytest.approx(50)


def test_a_shared_budget_beats_an_even_split_and_one_by_population(tmp_path):
    grid = market_grid(30)
    grid.loc[grid["Market"] == "Dallas", "4 Week Rate"] *= 4
    brief = [Product("A", "15%")]
    money = 0.8 * planner.solve(problem_for(tmp_path, grid, brief), "celf").cost
    shared = planner.solve(problem_for(tmp_path, grid, brief, budget=money, aim="balanced"))
    assert shared.cost <= money
    assert shared.share <= shared.share_ceiling < 1.3 * shared.share
    for weight in (1 / 3, PEOPLE["Dallas"] / sum(PEOPLE.values())):
        dallas = problem_for(tmp_path, grid, brief, budget=money * weight, aim="balanced", markets=["dallas"])
        assert planner.solve(dallas).share < 0.9 * shared.share


def test_a_market_with_too_few_faces_holds_back_no_other(tmp_path):
    grid = market_grid().query("Market != 'Austin' or `Unit #` == 'Austin-0'")
    problem = problem_for(tmp_path, grid, [Product("A", "20%")])
    plan = planner.solve(problem)
    assert [each["satisfied"] for each in by_market(plan).values()] == [0, 1, 1]
    shortfall = planner.plan_summary(plan)["products"][0]["shortfall"]
    assert "20% in Austin" in shortfall["message"]
    assert planner.solve(replace(problem, products=(Product("A", shortfall["attainable_demand"]),)), "celf").complete
    shared = by_market(planner.solve(replace(problem, budget=plan.cost * 1.1, aim="balanced")))
    assert min(shared["Dallas"]["share"], shared["Houston"]["share"]) > 0.95


def test_a_budget_that_is_too_small_is_kept_and_proven_so(tmp_path):
    problem = problem_for(tmp_path, market_grid())
    plan = planner.solve(replace(problem, budget=0.7 * planner.solve(problem, "celf").cost))
    assert (plan.violations, plan.complete, plan.lower_bound) == ((), False, np.inf)


def test_rows_for_markets_are_one_product_and_a_market_s_own_goal_replaces_the_general_one(tmp_path):
    (tmp_path / "brief.csv").write_text("product,Market,demand\nA,,10%\nA,austin,5%\nA,Dallas,40 TRP\nB,Houston,6%\n")
    problem = problem_for(tmp_path, market_grid(), planner.read_products(tmp_path / "brief.csv"))
    assert list(map(str, problem.goals.each)) == [
        "5% in Austin", "40 TRP in Dallas", "10% in Dallas", "10% in Houston", "6% in Houston",
    ]  # fmt: skip
    plan = planner.solve(problem, "celf")
    assert [each.audience_size for each in plan.products] == pytest.approx([sum(PEOPLE.values()), PEOPLE["Houston"]])
    assert set(planner.plan_table(plan).query("product == 'B'")["market"]) == {"Houston"}
    matched = same_reach(plan, Options())
    assert (matched.market_figures[0] >= plan.market_figures[0] * (1 - 1e-8)).all()


def test_rows_with_budgets_of_their_own_keep_them(tmp_path):
    brief = [Product("A", "90%", budget=budget, market=name) for name, budget in (("Austin", 3000), ("Dallas", 9000))]
    plan = planner.solve(problem_for(tmp_path, market_grid(), brief), "celf")
    assert [each.product for each in plan.products] == ["A (Austin)", "A (Dallas)"]
    assert 0 < plan.products[0].cost <= 3000 < plan.products[1].cost <= 9000


def test_the_grid_s_own_populations_are_used_and_survive_a_clean_sheet(tmp_path):
    grid = market_grid()
    grid["Market Population"] = grid["Market"].map(PEOPLE).map("{:,}".format)
    grid["A18-34 Weekly Impressions"], grid["A18-34 Population"] = (
        grid["Weekly Impressions"] // 4,
        grid["Market"].map(PEOPLE) // 5,
    )
    command(["inventory", "--billboards", str(written(tmp_path, grid)), "--out", str(tmp_path / "clean.csv")])
    for file in ("grid.csv", "clean.csv"):
        city = planner.read_city(billboards=tmp_path / file)
        problem = planner.build_problem(city, [Product("A", "5%", "A18-34")], weeks=4)
        assert problem.market_sizes[0] == pytest.approx([PEOPLE[name] / 5 for name in sorted(PEOPLE)])
        assert not city.doubts


@pytest.mark.parametrize("columns", [[], ["Market"]])
def test_far_faces_with_one_population_are_a_doubt_that_names_the_markets(tmp_path, columns):
    with pytest.warns(UserWarning, match="far apart"):
        problem = problem_for(tmp_path, market_grid().drop(columns=columns), population=9e6)
    assert all(name in problem.doubts[0].text for name in PEOPLE)
    assert problem_for(tmp_path, market_grid().drop(columns=columns)).city.markets.names == tuple(sorted(PEOPLE))


def test_districts_are_no_doubt_but_two_large_cities_side_by_side_are(tmp_path):
    districts = market_grid(5, ["Manhattan", "Brooklyn", "White Plains"])
    assert not problem_for(tmp_path, districts, population=2e7).doubts
    with pytest.warns(UserWarning, match="Baltimore"):
        problem_for(tmp_path, market_grid(5, ["Washington", "Baltimore"]), population=9e6)


def test_spellings_and_blanks_join_their_market_and_a_small_far_market_is_no_stray(tmp_path):
    grid = pd.concat([market_grid(), market_grid(2, ["Manhattan"])], ignore_index=True)
    grid.loc[[0, 1, 2], "Market"] = ["HOUSTON", "Houston, TX", ""]
    markets = problem_for(tmp_path, grid, population=PEOPLE | {"Manhattan": 1e6}).city.markets
    assert dict(zip(markets.names, np.bincount(markets.of_face), strict=True)) == dict.fromkeys(PEOPLE, 20) | {
        "Manhattan": 2
    }


def test_a_missing_population_is_refused_with_a_suggestion_and_its_source(tmp_path):
    with pytest.raises(planner.InputError, match=r"(?s)not known for Dallas\..*Dallas-Fort Worth.*Census.*7,673,558"):
        problem_for(tmp_path, market_grid(), population={"Houston": 5e6, "Austin": 2e6})
    with pytest.raises(planner.InputError, match=r"no market .Huston.\. Did you mean Houston"):
        problem_for(tmp_path, market_grid(), markets=["Huston"])
    lyon = suggested_population("Grand Lyon", *np.array([CITIES["Lyon"]]).T)
    assert 400_000 < lyon.people < 600_000
    assert "Lyon, without its surroundings (GeoNames)" in lyon.source


def test_the_exports_break_down_by_market_and_a_scenario_reopens(tmp_path, capsys):
    data = ["--billboards", str(written(tmp_path, market_grid()))]
    flags = [*data, "--weeks", "4", "--solver", "celf", "--market", "Houston", "--market", "Austin"]
    flags += ["--population", "Houston=5400000", "--population", "austin=1900000"]
    command(["solve", *flags, "--json", "--out", str(tmp_path / "plan.json")])
    solved = json.loads(capsys.readouterr().out)
    assert [each["market"] for each in solved["markets"]] == ["Austin", "Houston"]
    for name in ("plan.xlsx", "plan.zip", "plan.html"):
        command(["reopen", str(tmp_path / "plan.json"), *data, "--json", "--out", str(tmp_path / name)])
        said = capsys.readouterr()
        assert json.loads(said.out)["markets"] == solved["markets"]
        assert "other data" not in said.err
    assert [row[0] for row in openpyxl.load_workbook(tmp_path / "plan.xlsx")["Markets"].values] == [
        "Market",
        "Austin",
        "Houston",
    ]
    with zipfile.ZipFile(tmp_path / "plan.zip") as orders:
        rows = list(openpyxl.load_workbook(io.BytesIO(orders.read(orders.namelist()[0]))).active.values)
    totals = {row[0]: row[rows[2].index("Total")] for row in rows[-3:]}
    assert totals == pytest.approx(
        {f"Total, {m['market']}": m["cost"] for m in solved["markets"]} | {"Total": solved["cost"]}
    )
    assert "<h2>Austin</h2>" in (tmp_path / "plan.html").read_text()


def test_with_movements_a_goal_for_a_market_needs_a_market_among_the_people():
    city = random_city(0)
    brief = [Product("A", "2%", market="North"), Product("A", "3%", market="South")]
    with pytest.raises(planner.InputError, match="market column among the people"):
        planner.build_problem(city, brief)
    with pytest.raises(planner.InputError, match="records keep markets apart"):
        planner.build_problem(city, brief, population={"North": 1000})
    lives_in = np.where(np.arange(len(city.people)) % 3, "North", "South").astype(object)
    city = replace(city, people=replace(city.people, attributes={"market": lives_in}))
    markets = by_market(planner.solve(planner.build_problem(city, brief), "celf"))
    south = city.people.weights[lives_in == "South"].sum()
    assert markets["South"]["population"] == pytest.approx(south)
    assert markets["South"]["products"][0]["demand"] == pytest.approx(0.03 * south)


@pytest.mark.parametrize("how", ["robust", "validate"])
def test_with_movements_each_market_s_reach_is_foretold_for_its_own_people(how):
    city = random_city(0)
    lives_in = np.where(np.arange(len(city.people)) % 3, "North", "South").astype(object)
    city = replace(city, people=replace(city.people, attributes={"market": lives_in}))
    in_markets = [Product(name, "20%", market=name) for name in ("North", "South")]
    as_audiences = [Product(name, "20%", f"market={name}") for name in ("North", "South")]
    one, other = (
        planner.solve(planner.build_problem(city, brief), "celf", **{how: True}) for brief in (in_markets, as_audiences)
    )
    assert one.cost == pytest.approx(other.cost)
    assert one.expected_figures[0] == pytest.approx(other.expected_figures[0])
