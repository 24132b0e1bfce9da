import numpy as np
import pytest

from planner.solvers.contract import UNSOLD, Options
from planner.solvers.goals import most_influence
from planner.solvers.registry import SOLVERS
from planner.solvers.sensible import solve_sensibly, with_sensible_demands
from tests.solvers.instances import middling
from tests.support import influence_of, instance_of, within_limits


def one_zero_too_many(**limits):
    instance = middling(3, slots=300, products=3, **limits)
    return instance._replace(demand=instance.demand * [10, 1, 1])


def cost(instance, owner):
    return instance.cost[owner != UNSOLD].sum()


@pytest.mark.parametrize("common", [False, True])
@pytest.mark.parametrize("solver", ["best", "pdg", "topk"])
def test_an_impossible_demand_stops_well_before_the_city_is_bought(solver, common):
    instance = one_zero_too_many(common=common)
    outcome = solve_sensibly(instance, SOLVERS[solver].run, Options())
    influence = influence_of(instance, outcome.owner)
    assert (outcome.stopped, outcome.lower_bound) == ((0,), np.inf)
    assert instance.satisfied(influence).tolist() == [False, True, True]
    assert influence[0] > most_influence(instance)[0] / 2
    assert cost(instance, outcome.owner) < cost(instance, SOLVERS["pdg"].run(instance, Options()).owner) / 2


def test_it_takes_no_money_that_a_possible_product_needs_and_is_not_said_to_stop_for_the_price():
    instance = one_zero_too_many()
    possible = instance._replace(demand=instance.demand * [0, 1, 1])
    tight = instance._replace(total_budget=cost(possible, SOLVERS["best"].run(possible, Options()).owner) + 3)
    outcome = SOLVERS["best"].run(tight, Options())
    assert within_limits(tight, outcome.owner)
    assert tight.satisfied(influence_of(tight, outcome.owner)).tolist() == [False, True, True]
    assert outcome.stopped == ()


def test_a_demand_that_is_dear_but_possible_is_met():
    instance = middling(3, products=1)
    instance = instance._replace(demand=most_influence(instance) * 0.999)
    outcome = SOLVERS["best"].run(instance, Options())
    assert outcome.stopped == ()
    assert instance.satisfied(influence_of(instance, outcome.owner)).all()
    assert with_sensible_demands(instance) is instance


def test_a_product_that_its_rival_starves_stops_too():
    """Both need the first slot. The loser can add ten people at 1 each, and then crumbs at 100."""
    dense = np.diag([1.0] * 11 + [0.01] * 5)
    instance = instance_of(dense, [1] * 11 + [100] * 5, np.repeat([[50, 50], [1, 1]], [1, 15], axis=0), [50, 50])
    outcome = SOLVERS["best"].run(instance, Options())
    assert cost(instance, outcome.owner) == 11
    assert outcome.stopped == (1 - outcome.owner[0],)


def test_impossible_impressions_at_a_flat_price_stop_where_reach_does():
    instance = middling(3, slots=300, products=1)
    flat = instance.matrix() @ instance.value[:, 0]
    instance = instance._replace(
        cost=flat, demand=np.array([1e9]), additive=np.ones(1, bool), views=instance.probability
    )
    outcome = SOLVERS["best"].run(instance, Options())
    assert outcome.stopped == (0,)
    assert 0 < cost(instance, outcome.owner) < flat.sum() / 2


def test_a_few_bargains_do_not_make_the_rest_look_dear():
    instance = instance_of(np.eye(30), [0, 0.001] + [5] * 28, np.ones((30, 1)), [99])
    assert (SOLVERS["best"].run(instance, Options()).owner == 0).all()


def test_sensible_demands_can_be_met_and_leave_the_possible_ones_alone():
    instance = one_zero_too_many()
    lowered = with_sensible_demands(instance)
    assert lowered.demand[1:].tolist() == instance.demand[1:].tolist()
    assert lowered.satisfied(influence_of(lowered, SOLVERS["best"].run(lowered, Options()).owner)).all()
