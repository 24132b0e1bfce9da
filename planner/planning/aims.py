"""Run a solver for the problem's aim, and make a Plan of its answer."""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from planner.allocation.evaluation import evaluate
from planner.allocation.reduction import Reduction
from planner.kinds.registry import kind_of
from planner.model.arrays import Floats, ratio
from planner.model.plan import Plan
from planner.model.problem import Problem
from planner.solvers.balanced import Scale, solve_balanced
from planner.solvers.contract import Instance, Options, Outcome
from planner.solvers.parts import solve_in_parts
from planner.solvers.registry import DEFAULT_SOLVER, SOLVERS
from planner.solvers.sensible import solve_sensibly

Run = Callable[[Instance, Options], Outcome]


def runner(reduction: Reduction, solver: str, sensible: bool, factor: Floats | None = None) -> Run:
    """`sensible` keeps the paper's methods too from buying all that adds to an impossible demand."""
    if reduction.problem.aim == "balanced":
        scale = scale_of(reduction, factor)
        return lambda instance, options: solve_balanced(instance, solver, options, scale, home=reduction.home)

    def run(instance: Instance, options: Options) -> Outcome:
        if sensible and solver != DEFAULT_SOLVER:
            return solve_sensibly(instance, SOLVERS[solver].run, options)
        return SOLVERS[solver].run(instance, options)

    return by_market(reduction, run)


def by_market(reduction: Reduction, run: Run) -> Run:
    return run if reduction.home is None else partial(solve_in_parts, run, reduction.home)


def scale_of(reduction: Reduction, factor: Floats | None = None) -> Scale:
    """Shares of what each goal wants in the flight. Only `factor` of the influence that is bought is delivered."""
    goals = reduction.goals
    given, holds = goals.counted(reduction.given), np.ones(len(goals)) if factor is None else factor

    def influence_at(shares: Floats) -> Floats:
        needed = goals.for_solvers(shares * goals.wanted)
        return np.where(needed > given, given + ratio(needed - given, holds), needed)

    def share_of(influence: Floats) -> Floats:
        delivered = np.minimum(influence, given) + np.maximum(influence - given, 0) * holds
        return ratio(goals.in_flight(delivered), goals.wanted)

    # A market that has run out of faces holds back no other.
    together = np.unique(np.column_stack([goals.product, goals.market]), axis=0, return_inverse=True)[1]
    return Scale(influence_at, share_of, together.ravel().astype(np.int32))


def plan_of(reduction: Reduction, outcome: Outcome, solver: str, started: float) -> Plan:
    plan = evaluate(reduction.problem, *reduction.buy(outcome.owner))
    return replace(
        plan,
        solver=solver,
        lower_bound=None if outcome.lower_bound is None else reduction.whole_bound(outcome.lower_bound),
        bound_refers_to=bound_refers_to(reduction.problem),
        notes=outcome.notes,
        share_ceiling=outcome.share_ceiling,
        stopped=outcome.stopped,
        seconds={"solve": time.perf_counter() - started},
    )


def bound_refers_to(problem: Problem, robust: bool = False) -> str:
    """A bound is proven for the figures that the solver was given, which for a flight are a model's."""
    return kind_of(problem).bound_refers_to(problem.exposure, robust)
