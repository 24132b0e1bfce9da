"""What holds for every solver in the registry, in every sharing that it supports."""

from dataclasses import replace

import numpy as np
import pytest

from planner.experiments.sweep import PAPER_SOLVERS
from planner.exposure.build import build_exposure
from planner.model.errors import InputError
from planner.model.problem import Problem
from planner.model.product import Product
from planner.model.rules import Exclusions, Lock
from planner.model.settings import ExposureSettings
from planner.planning.on_sample import solve
from planner.solvers import greedy
from planner.solvers.contract import Options
from planner.solvers.registry import SOLVERS, solvers_for
from tests.support import random_city, random_problem

every_method = pytest.mark.parametrize(
    ("solver", "sharing"), [(name, sharing) for name, solver in SOLVERS.items() for sharing in solver.sharings]
)
QUICK = Options(samples=8, epsilon=0.25)
BARRED = Exclusions(panels=("b2",), hours=(8, 9))


def hard_problem(seed, sharing):
    """Panel b0 has `p = 1`, b1 is free and b3 is locked for two hours. The seed's bits choose the kinds of limit."""
    draw, city = np.random.default_rng(seed), random_city(seed)
    city = replace(city, panels=replace(city.panels, rate=np.where(city.panels.ids == "b1", 0, city.panels.rate)))
    products = [
        replace(
            product,
            demand=f"{draw.integers(30, 70)}%",
            budget=draw.uniform(340, 500) if seed & 1 else None,
            max_slots=draw.integers(2, 8) if seed & 2 else None,
        )
        for product in city.products
    ]
    total, locks = draw.uniform(340, 900) if seed & 4 else None, (Lock("Shoes", "b3", "daily", "07:00", "09:00"),)
    return Problem(build_exposure(city, ExposureSettings()), products, sharing, total, locks, BARRED)


def check_rules(plan):
    """From the problem as it was stated, and not through the checks that the evaluator makes."""
    problem, lines = plan.problem, plan.problem.exposure.inventory.labels(plan.keys)
    rate = dict(zip(problem.city.panels.ids, problem.city.panels.rate, strict=True))
    cost = lines["billboard_id"].map(rate).to_numpy() / 24
    assert not lines.duplicated().any()
    assert plan.cost == pytest.approx(cost.sum())
    assert cost.sum() <= (problem.budget or np.inf) + 1e-6

    common = problem.sharing == "common"
    for owner, products in enumerate([problem.products] if common else [[each] for each in problem.products]):
        assert cost[plan.owner == owner].sum() <= sum(each.budget or np.inf for each in products) + 1e-6
        assert (plan.owner == owner).sum() <= sum(each.max_slots or np.inf for each in products)

    locked = (lines["billboard_id"] == "b3") & lines["start"].isin(["07:00", "08:00"])
    assert plan.owner[locked].tolist() == [0 if common else 1] * 2
    assert not (((lines["billboard_id"] == "b2") | lines["start"].isin(["08:00", "09:00"])) & ~locked).any()
    assert plan.violations == ()


@every_method
@pytest.mark.parametrize("seed", range(8))
def test_every_rule_is_kept_and_a_seed_repeats_its_plan(solver, sharing, seed):
    problem, options = hard_problem(seed, sharing), replace(QUICK, seed=seed)
    plan, again = solve(problem, solver, options), solve(problem, solver, options)
    check_rules(plan)
    assert plan.slots > 2
    assert (plan.keys.tolist(), plan.owner.tolist()) == (again.keys.tolist(), again.owner.tolist())


@every_method
def test_a_budget_of_nothing_buys_free_slots_only(solver, sharing):
    plan = solve(replace(hard_problem(0, sharing), locks=(), budget=0), solver, QUICK)
    assert set(plan.problem.exposure.inventory.labels(plan.keys)["billboard_id"]) == {"b1"}


@every_method
def test_nothing_is_bought_where_nothing_is_asked_or_on_sale(solver, sharing):
    idle = random_problem(0, sharing=sharing, products=(Product("A", 0), Product("B", "0%", "bar")))
    closed = random_problem(0, sharing=sharing, exclusions=Exclusions(hours=tuple(range(24))))
    plans = [solve(problem, solver, QUICK) for problem in (idle, closed)]
    assert [(plan.slots, plan.satisfied) for plan in plans] == [(0, 2), (0, 0)]


@every_method
def test_a_time_limit_gives_a_lawful_plan_and_says_that_it_was_cut_short(solver, sharing, monkeypatch):
    monkeypatch.setattr(greedy, "_WORK_BETWEEN_LOOKS", 1)
    plan = solve(hard_problem(7, sharing), solver, Options(samples=10**9, epsilon=0.001, time_limit_s=1e-9))
    check_rules(plan)
    assert solver not in PAPER_SOLVERS or greedy.STOPPED in plan.notes


@every_method
def test_easy_demands_are_met_with_progress_shown_and_progress_can_cancel(solver, sharing, monkeypatch):
    class CancelledError(Exception):
        pass

    def cancel(*_):
        raise CancelledError

    monkeypatch.setattr(greedy, "_WORK_BETWEEN_LOOKS", 1000)
    problem, shares = random_problem(1, sharing=sharing), []
    assert solve(problem, solver, replace(QUICK, progress=lambda done, _: shares.append(done))).complete
    assert solver not in PAPER_SOLVERS or shares == sorted(shares)
    with pytest.raises(CancelledError):
        solve(problem, solver, replace(QUICK, progress=cancel))


@pytest.mark.parametrize("sharing", ["disjoint", "common"])
def test_a_solver_refuses_a_sharing_that_it_lacks_and_names_those_that_have_it(sharing):
    (lacking,) = set(SOLVERS) - set(solvers_for(sharing))
    with pytest.raises(InputError, match=f"{lacking} does not support {sharing} sharing. These do: ") as refusal:
        solve(random_problem(0, sharing=sharing), lacking, QUICK)
    assert str(refusal.value).endswith(f"{', '.join(solvers_for(sharing))}.")
