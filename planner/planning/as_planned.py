"""A finished plan as the solvers' arrays again, to ask what would change it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from planner.allocation.evaluation import figures_of
from planner.allocation.reduction import Reduction, reduce
from planner.forecast.smoothing import Smoothing
from planner.kinds.registry import kind_of
from planner.model.arrays import Ints, ratio
from planner.model.plan import Plan
from planner.planning.replanning import known_fit
from planner.solvers.contract import Instance, Options
from planner.solvers.coverage import coverage_of
from planner.solvers.goals import without_budgets


class AsPlanned(NamedTuple):
    """The plan is `owner`, and it meets the demands of the `instance`."""

    reduction: Reduction
    instance: Instance
    owner: Ints


def as_planned(plan: Plan, options: Options) -> AsPlanned:
    """A plan that spends a budget, or falls short, is held to what it delivers, with no limit on money.

    A robust plan is put on the smoothed sample, at the demands that its own expected figures imply.
    """
    problem = plan.problem
    around = figures_of(problem, plan.keys, plan.owner)[0].reshape(problem.market_sizes.shape)
    reduction = replace(reduce(problem), around=around)
    view, goals = reduction.sample, reduction.goals
    if kind_of(problem).allows_for_sampling(plan):
        view = Smoothing(reduction, options, known=known_fit(plan, problem)).whole()
    owner = reduction.owner_of(plan.keys, plan.owner)
    instance = reduction.asking(view, reduction.demand)
    influence = coverage_of(instance, owner).influence
    needed = np.minimum(ratio(reduction.demand, goals.for_solvers(plan.achieved)), 1)
    if problem.aim == "balanced":
        # A product's goals that happen to be further ahead are held only to its lowest share.
        level = np.where(np.isfinite(plan.shares), plan.shares, 0)[goals.product]
        needed = np.minimum(ratio(goals.for_solvers(level * goals.wanted), goals.for_solvers(plan.achieved)), 1)
    instance = instance._replace(demand=influence * needed)
    if problem.aim == "balanced" or not plan.complete or plan.violations:
        instance = without_budgets(instance)
    return AsPlanned(reduction, instance, owner)
