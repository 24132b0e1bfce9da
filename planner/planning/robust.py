"""Plan so that reach on people outside the sample meets each demand. docs/reach.md gives the method and its record.

The solver gets the smoothed sample (see smoothing.py), with targets that cross-validation says deliver the demands.
"""

import time
from dataclasses import replace

import numpy as np

from planner.allocation.evaluation import evaluate
from planner.allocation.reduction import Reduction, reduce
from planner.forecast.folds import Trial, View, cross_validate, ratio, stage
from planner.forecast.smoothing import Smoothing, Steps
from planner.forecast.validation import calibration, expectation, with_expected
from planner.model.arrays import Floats, Ints
from planner.model.errors import listed
from planner.model.plan import Plan
from planner.model.problem import Problem
from planner.model.ranking import MET
from planner.model.words import amount
from planner.solvers.best.bound.prover import lower_bound
from planner.solvers.contract import Instance, Options
from planner.solvers.coverage import coverage_of
from planner.solvers.greedy import extend
from planner.solvers.registry import find_solver, warm_up

BOUND_REFERS_TO = "the demands on this estimate of expected reach"

_MOST_ROUNDS = 4
# Calibration ends when no target would move by more than this share.
_SETTLED = 0.04
_MOST_NAMED = 4


def solve_robust(problem: Problem, solver: str, options: Options) -> Plan:
    """A validated plan in which a product is `satisfied` only if its expected influence meets its demand as well.

    The lower bound is always computed, since it rests on the smoothed sample, which the plan does not keep.
    """
    return robust_plan(problem, solver, options, "audience", bound=True)


def robust_plan(problem: Problem, solver: str, options: Options, steps: Steps, bound: bool) -> Plan:
    """`solve_robust` with only some `steps` of the smoothing, or without a `bound` other than the solver's own."""
    method = find_solver(solver, problem.sharing)
    warm_up(solver, problem.sharing)
    started, reduction = time.perf_counter(), reduce(problem)
    smoothing = Smoothing(reduction, stage(options, 0, 0.1), steps)
    smooth = smoothing.whole()
    targets, trial = _calibrate(reduction, smoothing.view, smooth, solver, stage(options, 0.1, 0.5))
    smooth = smooth._replace(demand=targets)

    outcome = method.run(smooth, stage(options, 0.5, 0.9 if bound else 1))
    owner = _meeting_the_sample(reduction.instance, outcome.owner)
    predicted, floor = coverage_of(smooth, owner).influence, outcome.lower_bound
    if floor is None and bound:
        floor = lower_bound(smooth, stage(options, 0.9, 1), owner if (predicted >= targets * MET).all() else None)

    plan = evaluate(problem, *reduction.buy(owner))
    plan = with_expected(plan, expectation(reduction, predicted, calibration(problem, trial)), trial.variance)
    plan = replace(
        plan,
        solver=solver,
        lower_bound=None if floor is None else floor + reduction.locked_cost,
        notes=outcome.notes + _shortfall_notes(plan),
        seconds={"solve": time.perf_counter() - started},
        robust=True,
        bound_refers_to=BOUND_REFERS_TO,
    )
    return replace(plan, products=tuple(replace(each, satisfied=each.expected_to_meet) for each in plan.products))


def _calibrate(
    reduction: Reduction, view: View, smooth: Instance, solver: str, options: Options
) -> tuple[Floats, Trial]:
    """The smoothed influence at which each product is expected to get its demand, and the trial that says so."""
    demand, given = smooth.demand, smooth.given
    # Any target above everyone is the same unreachable target, so it is not worth another round.
    tried, everyone = np.maximum(demand, given), given + smooth.value.sum(axis=0)
    for done in range(_MOST_ROUNDS):
        step = stage(options, 1 - 0.5**done, 1 - 0.5 ** (done + 1))
        trial = cross_validate(reduction, view, tried, solver, step, robust=True)
        factor = calibration(reduction.problem, trial)
        # The hair more outweighs rounding. Where nothing carries over to other people, nothing is asked for.
        targets = given + ratio(np.maximum(demand * (1 + 1e-7) - given, 0), factor)
        before, after = np.minimum(tried, everyone), np.minimum(targets, everyone)
        moved = ratio(np.abs(after - before), before)
        if not factor.any() or (moved <= _SETTLED).all():
            return targets, trial
        # Half steps, since a factor that changes with the target would swing to and fro.
        tried = (tried + targets) / 2 if done else targets
    # The last trial was of other targets than these, so it says less about them.
    return targets, replace(trial, variance=trial.variance + (moved * trial.delivered) ** 2)


def _meeting_the_sample(instance: Instance, owner: Ints) -> Ints:
    """Add slots where the sample itself falls short of a demand, since no more is promised than the sample shows."""
    coverage = coverage_of(instance, owner)
    extend(instance, coverage, ratio(np.ones(instance.products), instance.demand))
    return coverage.owner


def _shortfall_notes(plan: Plan) -> tuple[str, ...]:
    short = [
        f"'{each.product}' ({amount(each.expected_influence or 0)} of {amount(each.demand)} people)"
        for each in plan.products
        if not each.expected_to_meet
    ]
    if not short:
        return ()
    problem = plan.problem
    limited = problem.budget is not None or np.isfinite([problem.owner_budgets, problem.owner_caps]).any()
    fix = "Raise the budget or slot cap, lower the demand" if limited else "Lower the demand, add panels"
    return (
        f"On people outside the sample, expect less than the demand for {listed(short, _MOST_NAMED)}. "
        f"{fix}, or give each slot more sampled people with longer slots or more data.",
    )
