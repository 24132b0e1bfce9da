"""Plan for the sample as it stands."""

import time

from planner.allocation.reduction import reduce
from planner.model.plan import Plan
from planner.model.problem import Problem
from planner.planning.aims import by_market, plan_of, runner, scale_of
from planner.planning.replanning import starting_from
from planner.planning.summed_reach import meeting_sums, topped_up, with_near_tangents
from planner.solvers.contract import Options
from planner.solvers.levelling import quick_plan
from planner.solvers.mending import mend
from planner.solvers.registry import find_solver, warm_up_if_timed


def solve(problem: Problem, solver: str, options: Options, sensible: bool = False, last: Plan | None = None) -> Plan:
    find_solver(solver, problem.sharing)
    warm_up_if_timed(solver, problem.sharing, options)
    started, reduction = time.perf_counter(), with_near_tangents(reduce(problem))
    instance, run = starting_from(last, reduction, reduction.instance), runner(reduction, solver, sensible)
    return plan_of(reduction, meeting_sums(reduction, run, instance, options), solver, started)


def quick_solve(problem: Problem, options: Options) -> Plan:
    """A greedy plan for the problem's aim, to show while a better one is sought."""
    if problem.aim == "cheapest":
        return solve(problem, "celf", options, sensible=True)
    started, reduction = time.perf_counter(), with_near_tangents(reduce(problem))
    return plan_of(reduction, quick_plan(reduction.instance, options, scale_of(reduction)), "celf", started)


def mend_on_sample(problem: Problem, options: Options, last: Plan) -> Plan | None:
    """The `last` plan mended for an edit. None if it is no start for this problem."""
    started, reduction = time.perf_counter(), with_near_tangents(reduce(problem))
    instance = starting_from(last, reduction, reduction.instance)
    if not len(instance.start):
        return None
    outcome = by_market(reduction, mend)(instance, options)
    return plan_of(reduction, topped_up(reduction, outcome), "celf", started)
