"""Plan so that the figures on people outside the sample meet each demand. See docs/methods/reach.md.

The solver gets the smoothed sample (see forecast/smoothing.py), with targets that cross-validation says deliver the
demands.
"""

import time
from dataclasses import replace

import numpy as np

from planner.allocation.evaluation import products_met
from planner.allocation.reduction import Reduction, View, reduce
from planner.forecast.folds import Trial, cross_validate, forecast_count
from planner.forecast.smoothing import Smoothing, Steps
from planner.forecast.validation import calibrations, with_forecast
from planner.model.arrays import Floats, Ints, ratio
from planner.model.errors import listed
from planner.model.plan import Plan
from planner.model.problem import Problem
from planner.model.ranking import lowest, met
from planner.model.words import amount
from planner.planning.aims import bound_refers_to, plan_of, runner, scale_of
from planner.planning.replanning import Learnt, about_the_same, known_fit, known_trials, starting_from
from planner.solvers.best.bound.prover import lower_bound
from planner.solvers.contract import Instance, Options, Outcome
from planner.solvers.coverage import coverage_of
from planner.solvers.goals import attainable, most_influence, per_demand
from planner.solvers.greedy import extend
from planner.solvers.levelling import quick_plan
from planner.solvers.mending import mend
from planner.solvers.registry import DEFAULT_SOLVER, find_solver, warm_up_if_timed
from planner.solvers.sensible import with_sensible_demands

# The share of a time limit that may go to learning from the sample, and that of the rest which goes to the search.
_LEARNING, _SEARCHING = 0.4, 0.95
_MOST_ROUNDS = 4
# Calibration ends when no target would move by more than this share.
_SETTLED = 0.04
_MOST_NAMED = 4


def solve_robust(
    problem: Problem,
    solver: str,
    options: Options,
    sensible: bool = False,
    last: Plan | None = None,
    learnt: Learnt | None = None,
) -> Plan:
    """A validated plan in which a product is `satisfied` only if its expected figures meet its demand as well.

    The lower bound is always computed, since it rests on the smoothed sample, which the plan does not keep.
    What was `learnt` for this very problem is used as it is, so that the solver gets the same demands again.
    """
    return robust_plan(problem, solver, options, "audience", bound=True, sensible=sensible, last=last, learnt=learnt)


def robust_plan(
    problem: Problem,
    solver: str,
    options: Options,
    steps: Steps,
    bound: bool,
    sensible: bool = False,
    last: Plan | None = None,
    learnt: Learnt | None = None,
) -> Plan:
    """`solve_robust` with only some `steps` of the smoothing, or without a `bound` other than the solver's own."""
    find_solver(solver, problem.sharing)
    warm_up_if_timed(solver, problem.sharing, options)
    deadline, calibrated_by = options.deadline(), options.part(0, _LEARNING).deadline()
    started, reduction, balanced = time.perf_counter(), reduce(problem), problem.aim == "balanced"
    smoothing = Smoothing(reduction, options.part(0, 0.1), steps, learnt.fit if learnt else known_fit(last, problem))
    view = smoothing.whole()
    if learnt is None:
        learnt = known_trials(last, problem, solver)
        if learnt is None or not about_the_same(learnt.tried, _next_targets(reduction, view, learnt.trials)):
            learnt = _calibrate(reduction, smoothing, view, solver, options.stage(0.1, 0.5).until(calibrated_by))
    factors = calibrations(problem, learnt.trials)
    smooth = starting_from(last, reduction, reduction.asking(view, _targets(reduction, factors)))

    run = runner(reduction, solver, sensible, problem.goals.pick(factors))
    options.report(0.5, "Choosing slots")
    proves_apart = bound and solver != DEFAULT_SOLVER and not balanced
    searching = options.stage(0.5, 1).until(deadline).part(0, 0.6 if proves_apart else _SEARCHING)
    outcome = run(smooth, searching)
    if not balanced:
        outcome = replace(outcome, owner=_meeting_the_sample(reduction.instance, outcome))
    if outcome.lower_bound is None and bound and not balanced:
        predicted = reduction.figures(view, outcome.owner, forecast_count(problem))
        complete = met(problem.goals.pick(predicted), smooth.demand).all()
        floor = lower_bound(smooth, options.stage(0.8, 1).until(deadline), outcome.owner if complete else None)
        outcome = replace(outcome, lower_bound=floor)
    plan = _expected(plan_of(reduction, outcome, solver, started), reduction, view, outcome.owner, learnt)
    return plan if balanced else replace(plan, notes=plan.notes + _shortfall_notes(plan))


def mend_robust(problem: Problem, options: Options, last: Plan) -> Plan | None:
    """The `last` plan mended for an edit, by its own calibration whatever the new size. None if that does not apply."""
    learnt = known_trials(last, problem, last.solver)
    if learnt is None:
        return None
    started, reduction = time.perf_counter(), reduce(problem)
    view = Smoothing(reduction, options, known=learnt.fit).whole()
    targets = _targets(reduction, calibrations(problem, learnt.trials))
    outcome = mend(starting_from(last, reduction, reduction.asking(view, targets)), options)
    outcome = replace(outcome, owner=_meeting_the_sample(reduction.instance, outcome))
    return _expected(plan_of(reduction, outcome, "celf", started), reduction, view, outcome.owner, learnt)


def _expected(plan: Plan, reduction: Reduction, view: View, owner: Ints, learnt: Learnt) -> Plan:
    """The plan with its expected figures, and judged by them."""
    problem = plan.problem
    plan = with_forecast(plan, reduction, reduction.figures(view, owner, forecast_count(problem)), learnt.trials)
    satisfied = products_met(problem, plan.expected_figures).tolist()
    results = tuple(replace(each, satisfied=is_met) for each, is_met in zip(plan.products, satisfied, strict=True))
    return replace(
        plan, products=results, robust=True, learnt=learnt, bound_refers_to=bound_refers_to(problem, robust=True)
    )


def _calibrate(reduction: Reduction, smoothing: Smoothing, view: View, solver: str, options: Options) -> Learnt:
    """The trials of plans of about the size that will be bought, since smaller plans are more a matter of luck."""
    problem, goals = reduction.problem, reduction.problem.goals
    tried = _worth_trying(reduction, view, np.maximum(reduction.demand, goals.pick(reduction.given)))
    deadline = options.deadline()
    for done in range(_MOST_ROUNDS):
        step, started = options.stage(1 - 0.5**done, 1 - 0.5 ** (done + 1)).until(deadline), time.monotonic()
        trials = cross_validate(reduction, smoothing.view, tried, solver, step, robust=True)
        if problem.aim == "balanced" or not calibrations(problem, trials).any():
            return Learnt(smoothing.fit, tried, trials)
        targets = _next_targets(reduction, view, trials)
        moved = ratio(np.abs(targets - tried), tried)
        if (moved <= _SETTLED).all():
            return Learnt(smoothing.fit, tried, trials)
        if 2 * time.monotonic() - started > deadline:  # there is no time for another round
            break
        # Half steps, since a factor that changes with the target would swing to and fro.
        tried = (tried + targets) / 2 if done else targets
    # The last trial was of other targets than these, so it says less about them.
    most_moved = -lowest(-moved, goals.product)
    widened = [replace(trial, variance=trial.variance + (most_moved * trial.delivered) ** 2) for trial in trials]
    return Learnt(smoothing.fit, tried, widened)


def _next_targets(reduction: Reduction, view: View, trials: list[Trial]) -> Floats:
    return _worth_trying(reduction, view, _targets(reduction, calibrations(reduction.problem, trials)))


def _targets(reduction: Reduction, factors: Floats) -> Floats:
    """The smoothed influence at which each goal is expected to be met."""
    goals = reduction.problem.goals
    given = goals.pick(reduction.given)
    # The hair more outweighs rounding. Where nothing carries over to other people, nothing is asked for.
    return given + ratio(np.maximum(reduction.demand * (1 + 1e-7) - given, 0), goals.pick(factors))


def _worth_trying(reduction: Reduction, view: View, targets: Floats) -> Floats:
    """The targets, or else what will be bought in their place: for a sum of money, or for an impossible demand."""
    instance = reduction.asking(view, targets)
    if reduction.problem.aim == "balanced":
        return coverage_of(instance, quick_plan(instance, Options(), scale_of(reduction)).owner).influence
    if attainable(most_influence(instance), targets).all():
        return targets
    return with_sensible_demands(instance).demand


def _meeting_the_sample(instance: Instance, outcome: Outcome) -> Ints:
    """Add slots where the sample itself falls short of a demand, since no more is promised than the sample shows."""
    coverage, scale = coverage_of(instance, outcome.owner), per_demand(instance)
    scale[list(outcome.stopped)] = 0
    extend(instance, coverage, scale * attainable(most_influence(instance), instance.demand))
    return coverage.owner


def _shortfall_notes(plan: Plan) -> tuple[str, ...]:
    problem, goals = plan.problem, plan.problem.goals
    short = [
        f"'{problem.products[goals.product[goal]].name}' ({amount(plan.achieved[goal])} of "
        f"{amount(goals.wanted[goal])} {'impressions' if goals.additive[goal] else 'people'})"
        for goal in np.flatnonzero(~met(plan.achieved, goals.wanted))
    ]
    if not short:
        return ()
    limited = problem.budget is not None or np.isfinite([problem.owner_budgets, problem.owner_caps]).any()
    fix = "Raise the budget or slot cap, lower the demand" if limited else "Lower the demand, add faces"
    return (
        f"On people outside the sample, expect less than the demand for {listed(short, _MOST_NAMED)}. "
        f"{fix}, or give each slot more sampled people with longer slots or more data.",
    )
