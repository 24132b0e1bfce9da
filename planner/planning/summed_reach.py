"""A goal in people over several markets, which solvers see only by its tangent (see Goals).

The tangent is moved to where a good plan lies before the solver runs. What it then overstates is made up after.
"""

from dataclasses import replace

import numpy as np

from planner.allocation.evaluation import evaluate, figures_of
from planner.allocation.reduction import Reduction, reduce
from planner.model.arrays import Floats, Ints, ratio
from planner.model.goals import Goal, written_goals
from planner.model.problem import Problem
from planner.planning.aims import Run, runner, scale_of
from planner.solvers.contract import Instance, Options, Outcome
from planner.solvers.coverage import coverage_of
from planner.solvers.goals import per_demand
from planner.solvers.greedy import extend
from planner.solvers.levelling import quick_plan

_MOVES = 8
_MOST_TOP_UPS = 20


def with_near_tangents(reduction: Reduction) -> Reduction:
    """Each move goes part of the way to greedy's plan, which overshoots in the markets that looked cheap."""
    if not reduction.goals.summed.any():
        return reduction
    for move in range(_MOVES):
        if reduction.problem.aim == "balanced":
            plan = quick_plan(reduction.instance, Options(), scale_of(reduction))
        else:
            plan = runner(reduction, "celf", sensible=True)(reduction.instance, Options())
        influence, around = _influence(reduction, plan.owner), reduction.around
        around = influence if around is None else around + (influence - around) * 2 / (move + 3)
        reduction = replace(reduction, around=around)
    return reduction


def meeting_sums(reduction: Reduction, run: Run, instance: Instance, options: Options) -> Outcome:
    """The solver's plan. If that misses a sum, its markets are also planned apart, for just what makes up the sum."""
    if not reduction.goals.summed.any() or reduction.problem.aim != "cheapest":
        return run(instance, options)

    def rank(plan: Outcome) -> tuple[float, ...]:
        return evaluate(reduction.problem, *reduction.buy(plan.owner)).rank

    deadline = options.deadline()
    first = run(instance, options.part(0, 0.5))
    plans = [topped_up(reduction, first)]
    if not np.array_equal(plans[0].owner, first.owner) and not first.stopped:
        greedy = topped_up(reduction, runner(reduction, "celf", sensible=True)(instance, Options()))
        apart = reduce(_with_sums_split(reduction, max(plans[0], greedy, key=rank).owner))
        plans.append(topped_up(reduction, run(apart.instance, options.part(0.5, 1).until(deadline))))
    return replace(first, owner=max(plans, key=rank).owner)


def _with_sums_split(reduction: Reduction, owner: Ints) -> Problem:
    """Each summed goal as a goal in every market, in the proportions of this plan."""
    problem, goals = reduction.problem, reduction.goals
    reach = goals.growth.reach(_influence(reduction, owner), goals.sizes)
    by_product: list[list[Goal]] = [[] for _ in problem.products]
    for goal, product, summed in zip(goals.each, goals.product, goals.summed, strict=True):
        parts = zip(problem.city.markets.names, ratio(goal.amount * reach[product], reach[product].sum()), strict=True)
        by_product[product] += [Goal(float(part), "people", name) for name, part in parts] if summed else [goal]
    demands = zip(problem.products, map(written_goals, by_product), strict=True)
    return replace(problem, products=tuple(replace(product, demand=demand) for product, demand in demands))


def topped_up(reduction: Reduction, outcome: Outcome) -> Outcome:
    """With more slots for each summed goal that is met on its tangent, and not yet in truth."""
    wanted = reduction.goals.summed & (reduction.problem.aim == "cheapest")
    wanted[list(outcome.stopped)] = False
    for _ in range(_MOST_TOP_UPS if wanted.any() else 0):
        instance = replace(reduction, around=_influence(reduction, outcome.owner)).instance
        coverage = coverage_of(instance, outcome.owner)
        extend(instance, coverage, per_demand(instance) * wanted)
        if np.array_equal(coverage.owner, outcome.owner):
            break
        outcome = replace(outcome, owner=coverage.owner)
    return outcome


def _influence(reduction: Reduction, owner: Ints) -> Floats:
    problem = reduction.problem
    return np.asarray(figures_of(problem, *reduction.buy(owner))[0].reshape(problem.market_sizes.shape))
