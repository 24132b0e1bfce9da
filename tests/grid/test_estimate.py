"""What a grid alone gives a plan: the vendor's impressions exactly, and a reach that behaves as reach must."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq

import planner
from benchmarks.geopath import comparisons
from planner import Product
from planner.analysis.plan_analysis import PlanAnalysis
from planner.grid.lattice import corners, groups_of
from tests.grid.grids import POPULATION, bought, grid_file, problem_for, scattered


def reach(problem, *faces):
    return bought(problem, *faces).products[0].influence


def test_impressions_trp_and_cpm_are_the_vendors_and_each_face_has_its_own_reach(tmp_path):
    grid = pd.read_csv(file := scattered(tmp_path))
    week, month = problem_for(file), problem_for(file, weeks=4)
    assert [reach(week, face) for face in range(40)] == pytest.approx(grid["Weekly Reach"].tolist(), rel=0.01)

    total, stated = PlanAnalysis(bought(month, *range(0, 40, 2))).quoted, 4 * grid["Weekly Impressions"][::2].sum()
    assert total.impressions == pytest.approx(stated, rel=1e-12)
    assert total.trp == pytest.approx(100 * stated / POPULATION, rel=1e-12)
    assert total.cpm == pytest.approx(1000 * 20_000 / stated, rel=1e-12)


def test_faces_share_more_people_the_closer_they_stand(tmp_path):
    sites = [(0, 0), (0, 5), (0, 1200), (0, 30_000)]
    problem = problem_for(grid_file(tmp_path, sites, impressions=20_000, reach=10_000))
    beside, near, far = (reach(problem, 0, other) for other in (1, 2, 3))
    assert 10_000 < beside < near < far < 20_000
    assert far == pytest.approx(20_000 - 100, rel=0.002)  # 1% of 1% by chance


def test_reach_grows_ever_slower_and_slowest_where_frequency_is_high(tmp_path):
    file = grid_file(tmp_path, [(0, 0), (0, 50_000)], impressions=[12_000, 50_000], reach=10_000)
    passers, regulars = ([reach(problem_for(file, weeks=weeks), face) for weeks in (1, 2, 3)] for face in (0, 1))
    assert passers[0] > passers[1] - passers[0] > passers[2] - passers[1] > 0
    assert regulars[2] < passers[2]
    assert PlanAnalysis(bought(problem_for(file, weeks=3), 0)).weekly_reach[0].tolist() == pytest.approx(passers)


def test_reach_may_be_given_as_people_a_share_or_a_frequency(tmp_path):
    for column in ({"Weekly Reach": 25_000}, {"Weekly Reach (%)": 2.5}, {"Weekly Freq (x)": 2}):
        problem = problem_for(grid_file(tmp_path, [(0, 0)], **{"Weekly Impressions": 50_000}, **column))
        assert reach(problem, 0) == pytest.approx(25_000, rel=0.001)


def test_faces_with_no_reach_take_after_those_that_have_one_and_widen_the_range(tmp_path):
    sites = [(0, 20_000 * n) for n in range(7)]
    problem = problem_for(grid_file(tmp_path, sites, impressions=40_000, reach=[10_000] * 6 + [None]))
    stated, unstated = (bought(problem, face).products[0] for face in (0, 6))
    assert unstated.influence == pytest.approx(10_000, rel=0.01)
    assert unstated.expected_interval[0] < stated.expected_interval[0] < stated.influence
    assert any("no reach or frequency for 1 face" in caveat for caveat in problem.exposure.caveats)


@pytest.mark.filterwarnings("ignore:.*hardly a real price")
def test_reach_stays_below_the_impressions_and_the_population(tmp_path):
    sites = [(0, 900 * n) for n in range(30)]
    huge = bought(problem_for(grid_file(tmp_path, sites, impressions=2e6, reach=9e5), weeks=52), *range(30))
    assert 0.95 * POPULATION < huge.products[0].influence <= huge.products[0].expected_interval[1] <= POPULATION + 1e-3
    once = bought(problem_for(grid_file(tmp_path, sites, impressions=100, reach=100)), 0).products[0]
    assert 99.9 < once.influence <= once.expected_interval[1] <= 100 + 1e-9


def test_a_plan_chosen_on_one_lattice_holds_on_another(tmp_path):
    """Moving the whole grid changes only where the lattice falls, which is all the luck that there is to find."""
    grid = pd.read_csv(file := scattered(tmp_path, faces=200))
    plan = planner.solve(problem_for(file, [Product("All", "35%")]), "celf")
    faces = [int(each[1:]) for each in planner.plan_table(plan)["billboard_id"]]
    moved = []
    for step in (0.011, 0.023, 0.037):
        grid.assign(Longitude=grid["Longitude"] + step, Latitude=grid["Latitude"] + step / 2).to_csv(file, index=False)
        moved.append(reach(problem_for(file), *faces))
    assert np.mean(moved) == pytest.approx(plan.products[0].influence, rel=0.04)


def test_a_cpm_face_is_bought_whole_and_each_spot_has_the_vendors_impressions(tmp_path):
    columns = {"4 Week Rate": None, "cpm": 10, "loop_spots": 8, "spots": 2, "impressions": 30_000, "reach": 20_000}
    problem = problem_for(grid_file(tmp_path, [(0, 0)], **columns), [Product("All", "240000 impressions")], weeks=4)
    plan = planner.solve(problem, "celf")
    table = planner.plan_table(plan)
    assert table[["day", "start", "end"]].to_numpy().tolist() == [["daily", "00:00", "24:00"]] * 2
    assert table["cost"].tolist() == pytest.approx([1200, 1200])
    assert plan.complete
    assert reach(problem, 0) < plan.products[0].influence < 2 * reach(problem, 0)


def test_validating_or_planning_robustly_changes_no_figure(tmp_path):
    problem = problem_for(scattered(tmp_path), [Product("All", "15% & 100 TRP")], weeks=4)
    plain, robust = (planner.solve(problem, "celf", **flags) for flags in ({}, {"robust": True, "validate": True}))
    assert robust.robust
    assert robust.complete
    assert robust.products == plain.products
    result = plain.products[0]
    assert result.expected_interval[0] < result.expected_influence == result.influence < result.expected_interval[1]
    assert result.expected_impressions == result.impressions


def test_rules_locks_and_the_balanced_aim_hold(tmp_path):
    file = scattered(tmp_path)
    first = pd.read_csv(file).iloc[0]
    school = planner.Place("schools", first["Latitude"], first["Longitude"])
    products = [Product("Beer", "30%", avoid="schools:3000"), Product("Soda", "60%")]
    rules = {"budget": 12_000, "aim": "balanced", "places": [school], "locks": [planner.Lock("Soda", "U0")]}
    plan = planner.solve(problem_for(file, products, **rules), "celf")
    assert (plan.cost, plan.violations) == (12_000, ())
    assert plan.shares[0] == pytest.approx(plan.shares[1], rel=0.25)
    assert planner.solve(replace(plan.problem, budget=20_000), "celf").share > plan.share


def test_the_corners_weights_add_up_and_groups_give_each_taker_its_depth():
    draw = np.random.default_rng(0)
    points, weights = corners(draw.uniform(40, 40.1, 500), draw.uniform(-74.1, -74, 500), 3000, 0.3)
    assert weights.min() >= 0
    assert weights.sum(axis=0) == pytest.approx(1)

    depth = draw.choice(draw.lognormal(5, 2, 300), points.size)
    groups = groups_of(points.ravel(), depth)
    assert np.bincount(groups.taker, groups.part * groups.size[groups.group]) == pytest.approx(depth)
    assert (groups.queue[groups.group] == points.ravel()[groups.taker]).all()
    assert np.unique(groups.queue, return_counts=True)[1].max() <= 9


@pytest.mark.parametrize(("frequency", "growth"), [(1, (3.8, 4.0)), (4, (1.4, 1.8))])
def test_reach_grows_with_the_weeks_at_a_frequency_of_1_and_little_at_4(tmp_path, frequency, growth):
    file = grid_file(tmp_path, [(0, 0)], impressions=2_000 * frequency, reach=2_000)
    week, month = (reach(problem_for(file, weeks=weeks), 0) for weeks in (1, 4))
    assert week == pytest.approx(2_000, rel=0.01)
    assert growth[0] < month / week <= growth[1]


@pytest.mark.parametrize("frequency", [1.01, 4])
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.filterwarnings("ignore:.*hardly a real price")
def test_the_range_holds_the_reach_among_people_who_were_drawn_at_random(tmp_path, frequency, seed):
    """Each of ten far faces has passers-by of its own, whose weekly rates differ as in the negative binomial."""
    draw, shape = np.random.default_rng(seed), 0.1
    scale = brentq(lambda scale: shape * scale / (1 - (1 + scale) ** -shape) - frequency, 1e-6, 1e3)
    views = draw.poisson(draw.gamma(shape, scale, (10, 1, 60_000)), (10, 4, 60_000))
    weekly = {"impressions": views.sum(axis=2).mean(axis=1), "reach": (views > 0).sum(axis=2).mean(axis=1)}
    file = grid_file(tmp_path, [(0, 20_000 * face) for face in range(10)], **weekly)
    result = bought(problem_for(file, weeks=4, population=10_000_000), *range(10)).products[0]
    truth = views.any(axis=1).sum()
    assert result.expected_interval[0] < truth < result.expected_interval[1]
    assert result.influence == pytest.approx(truth, rel=0.1)


def test_a_face_with_impressions_only_takes_the_trades_frequency_or_the_planners(tmp_path):
    file = grid_file(tmp_path, [(0, 0), (0, 30_000)], impressions=60_000, format=["Bulletin", "Poster"])
    for frequency, wanted, said in (
        (None, [20_000, 20_000], "3 (usual in the trade)"),
        (2, [30_000, 30_000], "2 (as you gave it)"),
        ({"poster": 6}, [20_000, 10_000], "6 for Poster (as you gave it)"),
    ):
        problem = problem_for(file, frequency=frequency)
        assert [reach(problem, face) for face in (0, 1)] == pytest.approx(wanted, rel=0.01)
        assert said in " ".join(planner.plan_summary(bought(problem, 0))["caveats"])
    with pytest.raises(planner.InputError, match="'Postr', which no face has"):
        problem_for(file, frequency={"Postr": 2})
    with pytest.raises(planner.InputError, match="frequency"):
        problem_for(file, frequency=0.5)


def test_the_estimate_agrees_with_geopaths_published_examples():
    bare, stated, fortnight, three_times = comparisons()
    assert bare.ours == pytest.approx(bare.theirs, rel=0.2)
    assert all(each.range[0] < each.theirs < each.range[1] for each in (bare, stated, fortnight))
    assert three_times.ours >= 0.55 * three_times.theirs


def test_one_frequency_for_every_face_is_taken_as_the_vendors_guess(tmp_path):
    sites = [(0, 20_000 * n) for n in range(12)]
    same, measured = (
        bought(problem_for(grid_file(tmp_path, sites, impressions=40_000, frequency=frequency)), 0).products[0]
        for frequency in (2, np.linspace(2, 3, 12))
    )
    assert same.influence == pytest.approx(measured.influence, rel=0.01)
    assert np.ptp(same.expected_interval) > 2 * np.ptp(measured.expected_interval)
