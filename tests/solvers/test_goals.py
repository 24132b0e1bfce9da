"""Several goals a product, goals in impressions, barred slots and sizes, for every solver."""

import numpy as np
import pytest

from planner.model.ranking import rank
from planner.solvers.best.bound.prover import lower_bound, prove
from planner.solvers.best.effort import Effort
from planner.solvers.contract import UNSOLD, Options
from planner.solvers.coverage import coverage_of
from planner.solvers.goals import as_reach, most_influence
from planner.solvers.registry import SOLVERS
from tests.solvers.instances import middling
from tests.support import every_plan, influence_of, instance_of, random_instance, with_brief, within_limits

every_method = pytest.mark.parametrize(
    ("solver", "common"), [(solver, sharing == "common") for solver in SOLVERS.values() for sharing in solver.sharings]
)
QUICK = Options(samples=4, epsilon=0.25)


def test_a_product_ranks_by_its_lowest_goal():
    influence, demand = np.array([5.0, 1, 9, 4, 4]), np.full(5, 4.0)
    assert rank(influence, demand, 7, np.array([0, 0, 1, 2, 2])) == (2, 2.25, -7)


@pytest.mark.parametrize("common", [False, True])
@pytest.mark.parametrize("seed", range(5))
def test_impressions_add_up_with_no_overlap_in_every_view(seed, common):
    instance = with_brief(random_instance(seed, slots=12, products=3, common=common), seed)
    owner = np.random.default_rng(seed).integers(UNSOLD, instance.owners, 12).astype(np.int32)
    for view in (instance, as_reach(instance)):
        assert coverage_of(view, owner).influence == pytest.approx(influence_of(instance, owner))
    for goal, buyer in enumerate(instance.buyer):
        everything = np.where(instance.open_to(buyer), buyer, UNSOLD)
        assert most_influence(instance)[goal] == pytest.approx(influence_of(instance, everything)[goal])


@every_method
def test_every_goal_is_met_where_there_is_room(solver, common):
    instance = with_brief(middling(1, products=3, share=0.15, common=common), 2)
    instance = instance._replace(demand=instance.demand * np.where(instance.additive, 0.5, 1))
    owner = solver.run(instance, QUICK).owner
    assert instance.goals > instance.products
    assert within_limits(instance, owner)
    assert instance.satisfied(influence_of(instance, owner)).all()


@every_method
@pytest.mark.parametrize("seed", range(4))
def test_bars_and_caps_hold_under_tight_limits(solver, common, seed):
    instance = with_brief(middling(seed, slots=30, people=60, products=2, max_slots=4, common=common), seed)
    owner = solver.run(instance, QUICK).owner
    assert within_limits(instance, owner)
    assert (owner != UNSOLD).any()


@every_method
def test_a_package_counts_its_faces_and_a_barred_bargain_stays_unsold(solver, common):
    instance = instance_of(np.eye(3), [1, 1, 9], [[9], [9], [1]], [1], max_slots=3, common=common)
    instance = instance._replace(size=np.array([4.0, 1, 1]), barred=np.array([[False], [True], [False]]))
    assert solver.run(instance, QUICK).owner.tolist() == [UNSOLD, UNSOLD, 0]


@pytest.mark.parametrize("common", [False, True])
@pytest.mark.parametrize("seed", range(12))
def test_the_bound_covers_every_goal_and_rule(seed, common):
    instance = with_brief(random_instance(seed, common=common), seed)
    owner, influence = every_plan(instance)
    cheapest = ((owner != UNSOLD) @ instance.cost)[instance.satisfied(influence).all(axis=1)].min(initial=np.inf)
    assert prove(as_reach(instance), None, 5e7, Effort(instance, Options())) <= cheapest
    assert lower_bound(instance, Options()) == pytest.approx(cheapest)


@pytest.mark.parametrize("common", [False, True])
def test_the_bound_stays_tight_with_impressions(common):
    instance = with_brief(middling(1, products=3, common=common), 2)
    outcome = SOLVERS["best"].run(instance, Options())
    assert outcome.lower_bound <= instance.cost[outcome.owner != UNSOLD].sum() < 1.06 * outcome.lower_bound
