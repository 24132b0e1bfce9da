import numpy as np
import pytest

from planner.model.ranking import lowest
from planner.solvers import levelling
from planner.solvers.balanced import Scale, solve_balanced
from planner.solvers.best import effort
from planner.solvers.contract import UNSOLD, Options
from planner.solvers.levelling import budget_curve, quick_plan
from planner.solvers.registry import SOLVERS
from tests.solvers.instances import middling, small
from tests.solvers.integer_program import highest_share
from tests.support import influence_of, instance_of, tune, with_brief, within_limits

QUICK = Options(samples=10, epsilon=0.25)


@pytest.fixture(autouse=True)
def _little_effort(monkeypatch):
    tune(monkeypatch, effort, "EFFORT", default_s=0.15)


def shares(instance, owner):
    return lowest(influence_of(instance, owner) / instance.demand, instance.product)


@pytest.mark.parametrize(("name", "sharing"), [(name, each) for name in SOLVERS for each in SOLVERS[name].sharings])
def test_every_solver_spreads_the_budget_and_has_a_ceiling(name, sharing):
    instance = with_brief(middling(1, products=3, total=40, common=sharing == "common"), 2)
    outcome, greedy = solve_balanced(instance, name, QUICK), shares(instance, quick_plan(instance, QUICK).owner).min()
    assert within_limits(instance, outcome.owner)
    assert instance.cost[outcome.owner != UNSOLD].sum() > 38
    assert greedy / 10 < shares(instance, outcome.owner).min() <= outcome.share_ceiling < 1.3 * greedy
    assert name != "best" or shares(instance, outcome.owner).min() >= greedy


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 5, 6, 7, 9])
def test_plan_and_ceiling_bracket_the_exact_optimum(seed, monkeypatch):
    monkeypatch.undo()
    instance = small(seed)._replace(total_budget=6.0)
    outcome, optimum = solve_balanced(instance, "best", Options()), highest_share(instance)
    assert within_limits(instance, outcome.owner)
    assert 0.95 * optimum <= shares(instance, outcome.owner).min() <= optimum + 1e-6
    assert optimum <= outcome.share_ceiling + 1e-6


@pytest.mark.parametrize("solver", ["best", "pdg"])
def test_a_product_at_its_own_limit_stops_and_the_others_go_past_their_demands(solver):
    instance = middling(2, products=3, share=0.2, total=90, budget=[4, np.inf, np.inf])
    outcome = solve_balanced(instance, solver, QUICK)
    first, *others = shares(instance, outcome.owner)
    assert first <= outcome.share_ceiling < 1 < 1.5 < min(others)
    assert max(others) < 1.1 * min(others)


def test_a_vast_budget_buys_nothing_absurd():
    instance = middling(2, slots=400, products=2, total=1e9)
    outcome = solve_balanced(instance, "best", Options())
    assert outcome.stopped == (0, 1)
    assert shares(instance, outcome.owner).min() > 2.5
    assert instance.cost[outcome.owner != UNSOLD].sum() < instance.cost.sum() / 2


@pytest.mark.parametrize("solver", ["best", "celf"])
def test_shares_follow_the_scale(solver):
    """A share `s` takes `100 s` people of one product and `100 s²` of the other, so 75 people give both a half."""
    instance = instance_of(np.eye(200), np.ones(200), np.ones((200, 2)), [100, 100], total=75)
    scale = Scale(lambda share: 100 * share ** np.array([1, 2]), lambda people: (people / 100) ** np.array([1, 0.5]))
    outcome = solve_balanced(instance, solver, QUICK, scale)
    assert influence_of(instance, outcome.owner).tolist() == [50, 25]
    assert 0.5 <= outcome.share_ceiling < 0.53


@pytest.mark.parametrize("solver", ["best", "ra"])
@pytest.mark.parametrize(
    "change",
    [
        lambda instance: {"demand": instance.demand * 0},
        lambda instance: {"demand": instance.demand * [0, 1]},
        lambda instance: {"value": instance.value * [0, 1]},
        lambda instance: {"cost": instance.cost * 0},
        lambda instance: {"total_budget": 0.0},
        lambda instance: {"max_slots": np.array([0.0, 2.0])},
    ],
)
@pytest.mark.filterwarnings("error")
def test_degenerate_problems_get_a_sound_plan(solver, change):
    instance = middling(4, slots=30, people=40, products=2, total=10)
    instance = instance._replace(**change(instance))
    outcome, asking = solve_balanced(instance, solver, QUICK), instance.demand > 0
    reached = influence_of(instance, outcome.owner)[asking] / instance.demand[asking]
    assert within_limits(instance, outcome.owner)
    assert reached.min(initial=np.inf) <= outcome.share_ceiling


@pytest.mark.parametrize("solver", ["best", "pdg"])
def test_a_run_that_is_cut_short_is_lawful_and_has_a_ceiling(solver):
    instance = middling(6, budget=12, max_slots=7, total=40)
    outcome = solve_balanced(instance, solver, Options(time_limit_s=1e-6))
    assert within_limits(instance, outcome.owner)
    assert 0 < shares(instance, outcome.owner).min() <= outcome.share_ceiling


def test_the_curve_rises_within_its_budgets_and_short_heaps_change_nothing(monkeypatch):
    instance, budgets = middling(5), [10, 20, 40, 80]
    plans = budget_curve(instance, budgets)
    assert (np.diff([plan.shares.min() for plan in plans]) > 0).all()
    for plan, budget in zip(plans, budgets, strict=True):
        assert within_limits(instance._replace(total_budget=budget), plan.owner)
        assert plan.influence == pytest.approx(influence_of(instance, plan.owner))
    monkeypatch.setattr(levelling, "_MOST_LISTED", 1)
    assert budget_curve(instance, budgets)[-1].owner.tolist() == plans[-1].owner.tolist()
