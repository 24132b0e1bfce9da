"""Run a solver for the problem's aim, and make a Plan of its answer."""

import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from planner.allocation.evaluation import evaluate
from planner.allocation.reduction import Reduction
from planner.kinds.registry import kind_of
from planner.model.arrays import Floats, ratio
from planner.model.plan import Plan
from planner.model.problem import Problem
from planner.solvers.balanced import Scale, solve_balanced
from planner.solvers.contract import Instance, Options, Outcome
from planner.solvers.registry import DEFAULT_SOLVER, SOLVERS
from planner.solvers.sensible import solve_sensibly

Run = Callable[[Instance, Options], Outcome]


def runner(reduction: Reduction, solver: str, sensible: bool, factor: Floats | None = None) -> Run:
    """`sensible` keeps the paper's methods too from buying all that adds to an impossible demand."""
    if reduction.problem.aim == "balanced":
        return lambda instance, options: solve_balanced(instance, solver, options, scale_of(reduction, factor))
    if sensible and solver != DEFAULT_SOLVER:
        return lambda instance, options: solve_sensibly(instance, SOLVERS[solver].run, options)
    return SOLVERS[solver].run


def scale_of(reduction: Reduction, factor: Floats | None = None) -> Scale:
    """Shares of what each goal wants in the flight. Only `factor` of the influence that is bought is delivered."""
    goals = reduction.problem.goals
    given, holds = goals.pick(reduction.given), np.ones(len(goals)) if factor is None else factor

    def influence_at(shares: Floats) -> Floats:
        needed = goals.for_solvers(shares * goals.wanted)
        return np.where(needed > given, given + ratio(needed - given, holds), needed)

    def share_of(influence: Floats) -> Floats:
        delivered = np.minimum(influence, given) + np.maximum(influence - given, 0) * holds
        return ratio(goals.in_flight(delivered), goals.wanted)

    return Scale(influence_at, share_of)


def plan_of(reduction: Reduction, outcome: Outcome, solver: str, started: float) -> Plan:
    plan = evaluate(reduction.problem, *reduction.buy(outcome.owner))
    return replace(
        plan,
        solver=solver,
        lower_bound=None if outcome.lower_bound is None else outcome.lower_bound + reduction.locked_cost,
        bound_refers_to=bound_refers_to(reduction.problem),
        notes=outcome.notes,
        share_ceiling=outcome.share_ceiling,
        stopped=outcome.stopped,
        seconds={"solve": time.perf_counter() - started},
    )


def bound_refers_to(problem: Problem, robust: bool = False) -> str:
    """A bound is proven for the figures that the solver was given, which for a flight are a model's."""
    return kind_of(problem).bound_refers_to(problem.exposure, robust)
