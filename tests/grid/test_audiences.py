"""Audiences come from a grid's own columns, and nothing about them is made up."""

import pandas as pd
import pytest

import planner
from planner import InputError, Product
from planner.analysis.plan_analysis import PlanAnalysis
from planner.outputs.results import results_table
from tests.grid.grids import POPULATION, bought, grid_file, problem_for, scattered

SIZES = {"A18-34": 300_000, "A25-54": 550_000, "A55+": 320_000, "Women": 510_000}


@pytest.fixture
def file(tmp_path):
    def some(impressions, draw):
        return (impressions * draw.uniform(0, 1, len(impressions))).round()

    return scattered(tmp_path, **{f"{name} Weekly Impressions": some for name in SIZES})


@pytest.mark.parametrize("name", SIZES)
def test_each_audience_has_the_vendors_impressions_and_the_size_given(file, name):
    grid = pd.read_csv(file)
    plan = bought(problem_for(file, [Product("P", "10%", name.lower())], audience_sizes=SIZES), *range(25))
    result, stated = plan.products[0], grid[f"{name} Weekly Impressions"][:25].sum()
    assert (result.impressions, result.audience_size) == pytest.approx((stated, SIZES[name]), rel=1e-9)
    assert PlanAnalysis(plan).total.trp == pytest.approx(100 * stated / SIZES[name])
    assert planner.plan_table(plan)["impressions"].sum() == pytest.approx(grid["Weekly Impressions"][:25].sum())
    assert plan.problem.city.people.weights.sum() == pytest.approx(POPULATION)
    assert 0 < result.influence < bought(problem_for(file), *range(25)).products[0].influence


def test_audiences_of_different_ages_share_nobody(file):
    products = [Product("Young", "10%", "A18-34"), Product("Old", "10%", "A55+")]
    analysis = PlanAnalysis(planner.solve(problem_for(file, products, audience_sizes=SIZES), "celf"))
    assert results_table(analysis)["audience_size"].tolist() == pytest.approx([300_000, 320_000, 620_000], rel=0.005)
    assert any("how A18-34, A55+ overlap" in warning for warning in analysis.warnings)


def test_with_no_size_an_audience_has_impressions_but_no_shares(file):
    for demand in ("10%", "50 TRP"):
        with pytest.raises(InputError, match=r"size of its audience is not known.*--audience-size A18-34="):
            problem_for(file, [Product("P", demand, "A18-34")])
    plan = planner.solve(problem_for(file, [Product("P", "200000 impressions", "A18-34")]), "celf")
    summary = planner.plan_summary(plan)
    assert plan.complete
    assert summary["products"][0]["audience_size"] is None
    for measures in (summary["products"][0]["measures"], summary["measures"], summary["expected_measures"]):
        assert (measures["trp"], measures["reach_percent"], measures["cpp"]) == (None, None, None)
    assert results_table(PlanAnalysis(plan))["audience_size"].isna().all()


@pytest.mark.filterwarnings("ignore:billboards")
@pytest.mark.parametrize(
    "columns", [{"A18-34 Population": 250_000}, {"A18-34 Reach (%)": [2, 4], "A18-34 Freq (x)": [2, 3]}]
)
def test_a_size_is_read_from_the_grid_where_it_is_stated_or_implied(tmp_path, columns):
    impressions = {"A18+ Weekly Impressions": [40_000, 90_000], "A18-34 Weekly Impressions": [10_000, 30_000]}
    file = grid_file(tmp_path, [(0, 0), (0, 900)], **impressions, **columns)
    problem = problem_for(file, [Product("Young", "1%", "A18-34"), Product("Adults", "1%", "A18+")])
    assert problem.audience_sizes.tolist() == pytest.approx([250_000, POPULATION])


@pytest.mark.parametrize(
    ("audience", "sizes", "message"),
    [
        ("age=18..34", {}, "the grid has impressions only for A18-34, A25-54"),
        ("visits=rivals:100", {}, "is unknown"),
        ("A18-34 & Women", {}, "does not say how its audiences overlap"),
        ("", {"A18-35": 5}, "Did you mean A18-34"),
        ("", {"Women": 2e6}, "An audience is a part of the market"),
        ("", {"Women": "many"}, "not an audience and its size"),
    ],
)
def test_what_the_grid_does_not_count_is_refused(file, audience, sizes, message):
    with pytest.raises(InputError, match=message):
        problem_for(file, [Product("P", 10, audience)], audience_sizes=sizes)


def test_a_grid_with_one_column_has_no_other_audience(tmp_path):
    with pytest.raises(InputError, match=r"only for everyone.*Leave the audience empty"):
        problem_for(scattered(tmp_path), [Product("P", "10%", "coffee_shop")])
