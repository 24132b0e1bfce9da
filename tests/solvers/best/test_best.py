import threading

import numpy as np
import pytest

from planner.allocation.reduction import reduce
from planner.model.rules import Lock
from planner.planning.on_sample import solve
from planner.solvers.best import rounds as best
from planner.solvers.best.search.restarts import restart
from planner.solvers.best.solution import within_limits as trimmed
from planner.solvers.contract import UNSOLD, Options
from planner.solvers.paper import celf, pdg
from tests.solvers.instances import middling
from tests.support import every_plan, influence_of, instance_of, random_instance, random_problem, within_limits

sharings = pytest.mark.parametrize("common", [False, True])


def rank_of(instance, owner):
    return instance.rank(influence_of(instance, owner), owner)


def best_rank(instance):
    owner, influence = every_plan(instance)
    most = np.flatnonzero((count := instance.satisfied(influence).sum(axis=1)) == count.max())
    return max(instance.rank(influence[n], owner[n]) for n in most)


def greedy_rank(instance):
    return max(rank_of(instance, method.solve(instance, Options()).owner) for method in (pdg, celf))


@sharings
@pytest.mark.parametrize("seed", range(20))
def test_a_tiny_problem_is_solved_exactly(seed, common):
    instance = random_instance(seed, slots=6, common=common)
    outcome, optimum = best.by_rank(instance, Options()), best_rank(instance)
    assert within_limits(instance, outcome.owner)
    assert rank_of(instance, outcome.owner) == pytest.approx(optimum)
    assert outcome.lower_bound == pytest.approx(-optimum[2] if optimum[0] == instance.products else np.inf)


@sharings
@pytest.mark.parametrize("seed", range(12))
def test_the_search_brackets_the_optimum(seed, common):
    """Bound ≤ optimum ≤ plan, with certain chances, free slots, locks' influence, budgets, caps and a total."""
    instance = random_instance(seed, common=common)
    outcome, optimum = best.search(instance, Options(seed=seed)), best_rank(instance)
    found = rank_of(instance, outcome.owner)
    assert within_limits(instance, outcome.owner)
    assert greedy_rank(instance) <= found
    assert found <= optimum or found == pytest.approx(optimum)
    if optimum[0] == instance.products:
        assert outcome.lower_bound <= -optimum[2]


@sharings
def test_it_is_cheaper_than_greedy_and_close_to_its_bound(common, full_effort):
    instance = middling(1, share=0.5, common=common)
    outcome = best.solve(instance, Options())
    satisfied, _, saving = rank_of(instance, outcome.owner)
    assert satisfied == instance.products
    assert outcome.lower_bound <= -saving < min(-greedy_rank(instance)[2], 1.08 * outcome.lower_bound)


@pytest.mark.parametrize("limits", [{"total": 22}, {"max_slots": 5}, {"budget": 10}], ids=str)
def test_under_tight_limits_it_satisfies_more_products_than_greedy(limits):
    instance = middling(2, **limits)
    owner = best.solve(instance, Options()).owner
    assert within_limits(instance, owner)
    assert rank_of(instance, owner)[0] > greedy_rank(instance)[0]


def test_an_unattainable_demand_does_not_starve_the_others():
    instance = middling(3)
    instance = instance._replace(demand=instance.demand * [10, 1, 1, 1])
    outcome = best.solve(instance, Options())
    assert outcome.lower_bound == np.inf
    assert rank_of(instance, outcome.owner)[0] == 3
    assert outcome.stopped == (0,)


@pytest.mark.parametrize(
    "change",
    [
        lambda instance: {"demand": instance.demand * 0},
        lambda instance: {"demand": instance.demand * [0, 1]},
        lambda instance: {"cost": instance.cost * 0},
        lambda instance: {"cost": instance.cost * 0, "max_slots": np.array([1.0, 0.0])},
        lambda instance: {
            "cost": instance.cost * 1e9,
            "value": instance.value * 1e-6,
            "demand": instance.demand * 1e-6,
        },
        lambda instance: {"value": instance.value * [0, 1]},
        lambda instance: {"given": instance.demand * [2, 0.5]},
        lambda instance: {"probability": instance.probability * 0},
        lambda instance: {"probability": np.ones(len(instance.probability))},
        lambda instance: {"total_budget": 0.0},
    ],
)
@pytest.mark.filterwarnings("error")
def test_degenerate_problems_get_a_sound_plan(change):
    instance = middling(4, slots=30, people=40, products=2)
    instance = instance._replace(**change(instance))
    assert within_limits(instance, best.solve(instance, Options()).owner)
    outcome = best.by_rank(instance, Options())
    found = rank_of(instance, outcome.owner)
    assert within_limits(instance, outcome.owner)
    assert found >= greedy_rank(instance)
    assert found[0] < 2 or outcome.lower_bound <= -found[2]


def test_a_problem_with_no_slots_gets_an_empty_plan():
    outcome = best.solve(instance_of(np.zeros((0, 3)), [], np.ones((3, 1)), [1]), Options())
    assert (len(outcome.owner), outcome.lower_bound) == (0, np.inf)


def test_the_same_seed_gives_the_same_plan_and_bound():
    first, second = (best.solve(middling(5), Options(seed=7)) for _ in range(2))
    assert first.owner.tolist() == second.owner.tolist()
    assert first.lower_bound == second.lower_bound


@pytest.mark.parametrize("limit_s", [1e-6, 0.003, 0.03])
def test_a_run_that_is_cut_short_keeps_every_limit(limit_s):
    instance = middling(6, budget=12, max_slots=7, total=40)
    assert within_limits(instance, best.solve(instance, Options(time_limit_s=limit_s)).owner)


def test_with_a_time_limit_it_searches_on_from_other_starts_once_it_has_stalled(monkeypatch):
    """With annealing and the bound made useless, only restarts can improve on greedy. The clock never runs out."""
    instance, ends = middling(1, share=0.5), []

    def counted(*given):
        ends.append(restart(*given))
        if len(ends) >= 4:
            given[4].deadline = 0
        return ends[-1]

    monkeypatch.setattr(best, "anneal", lambda instance, start, *_: start)
    monkeypatch.setattr(best.Prover, "stalled", True)
    monkeypatch.setattr(best, "restart", counted)
    for limit_s in (None, np.inf):
        assert rank_of(instance, best.search(instance, Options(time_limit_s=limit_s)).owner) == greedy_rank(instance)
    found = rank_of(instance, best.search(instance, Options(time_limit_s=3600)).owner)
    assert found == pytest.approx(max(end.rank for end in ends))
    assert found > greedy_rank(instance)


def test_an_error_from_progress_cancels_the_run_and_its_threads(full_effort):
    threads, shares = threading.active_count(), []

    def progress(done, step):
        shares.append((done, threading.current_thread()))
        if len(shares) == 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        best.solve(middling(7), Options(progress=progress))
    assert threading.active_count() == threads
    assert {thread for _, thread in shares} == {threading.current_thread()}
    assert shares[0][0] <= shares[1][0] <= shares[2][0]


def test_locked_slots_are_in_the_plan_and_in_the_bound():
    problem = random_problem(0, locks=(Lock("Beer", "b3"),))
    plan, locked_cost = solve(problem, "best", Options()), reduce(problem).locked_cost
    assert np.isin(problem.locked[0], plan.keys).all()
    assert plan.complete
    assert locked_cost < plan.lower_bound <= plan.cost


@pytest.mark.parametrize("seed", range(20))
def test_the_last_guard_brings_any_plan_within_the_limits(seed):
    instance = random_instance(seed, slots=15, products=3)
    owner = np.random.default_rng(seed).integers(UNSOLD, 3, 15).astype(np.int32)
    kept = trimmed(instance, owner)
    assert within_limits(instance, kept)
    assert ((kept == owner) | (kept == UNSOLD)).all()
    assert (kept == owner).all() == within_limits(instance, owner)
