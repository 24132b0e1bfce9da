"""The steps from a Problem to a finished Plan, shared by the app, the commands and the API."""

import time
from dataclasses import replace
from typing import Any

from planner.forecast.validation import validate
from planner.kinds.registry import kind_of
from planner.model.plan import Plan
from planner.model.problem import Problem
from planner.planning.bound import with_bound
from planner.planning.on_sample import mend_on_sample, solve
from planner.planning.replanning import Learnt
from planner.planning.robust import mend_robust, solve_robust
from planner.solvers.contract import Options
from planner.solvers.registry import warm_up_if_timed

# The share of a time limit that goes to a plan whose reach is to be checked afterwards.
_PLANNING = 0.65


def make_plan(
    problem: Problem,
    solver: str,
    options: Options,
    robust: bool = False,
    sensible: bool = False,
    last: Plan | None = None,
    learnt: Learnt | None = None,
) -> Plan:
    """`sensible` keeps any solver, and not only `best`, from buying absurdly for an impossible demand.

    An edit gives the `last` plan, to start from it and to keep as much of it as is worth keeping.
    A robust plan may be given what an earlier one `learnt` of this very problem.
    """
    if not kind_of(problem).has_people:  # with no sample there is no sampling error to allow for
        return replace(solve(problem, solver, options, sensible, last), robust=robust)
    if robust:
        return solve_robust(problem, solver, options, sensible, last, learnt)
    return solve(problem, solver, options, sensible, last)


def finished_plan(
    problem: Problem,
    solver: str,
    options: Options,
    robust: bool = False,
    expected: bool = False,
    bound: bool = False,
    **how: Any,
) -> Plan:
    """`make_plan` and then `assess`. The plan and its expected reach keep to one time limit together."""
    warm_up_if_timed(solver, problem.sharing, options)
    deadline, checks_after = options.deadline(), expected and not robust and kind_of(problem).has_people
    plan = make_plan(problem, solver, options.part(0, _PLANNING) if checks_after else options, robust, **how)
    plan = assess(plan, options.stage(_PLANNING, 1).until(deadline), expected)
    return assess(plan, options, bound=bound)


def provisional_plan(problem: Problem, options: Options, last: Plan) -> Plan | None:
    """A greedy answer to an edit, on the `last` plan's terms, for the aim `cheapest`. None if too much has changed."""
    if kind_of(problem).allows_for_sampling(last):
        return mend_robust(problem, options, last)
    plan = mend_on_sample(problem, options, last)
    return plan and replace(plan, robust=last.robust)


def assess(plan: Plan, options: Options, expected: bool = False, bound: bool = False) -> Plan:
    """Add the expected reach and the lower bound, where asked for and not there yet. Their time counts as solving."""
    started, before = time.perf_counter(), plan.seconds.get("solve", 0.0)
    if bound:
        plan = with_bound(plan, options)
    if expected and not plan.validated and kind_of(plan.problem).has_people:
        plan = validate(plan, options)
    return replace(plan, seconds={**plan.seconds, "solve": before + time.perf_counter() - started})
