"""A longer search for a plan that is already shown, which tightens its proof and may turn up a cheaper one."""

import math
from dataclasses import replace

from planner.kinds.registry import kind_of
from planner.model.plan import Plan
from planner.planning.pipeline import make_plan
from planner.planning.replanning import Learnt
from planner.solvers.contract import Options
from planner.solvers.registry import DEFAULT_SOLVER

# The shares of the time that the searches get in turn. Each starts afresh, so the last gets most of it.
TURNS = (0.2, 0.8)
# A smaller gap, or saving, is not worth a reader's attention.
_SLIGHT = 1e-3


def can_go_further(plan: Plan) -> bool:
    """A robust plan's bound is for the demands that were calibrated, so it needs what was `learnt` then."""
    if plan.solver != DEFAULT_SOLVER or (kind_of(plan.problem).allows_for_sampling(plan) and plan.learnt is None):
        return False
    if plan.share is not None and plan.share_ceiling is not None:
        return plan.share * (1 + _SLIGHT) < plan.share_ceiling < math.inf
    return plan.lower_bound is not None and plan.lower_bound * (1 + _SLIGHT) < (
        plan.cost if plan.complete else math.inf
    )


def searched_further(plan: Plan, options: Options, seconds: float) -> Plan:
    timed = replace(options, seed=options.seed + 1, time_limit_s=seconds)
    known = plan.learnt if isinstance(plan.learnt, Learnt) else None
    return make_plan(plan.problem, DEFAULT_SOLVER, timed, plan.robust, sensible=True, learnt=known)


def with_best_proof(plan: Plan, other: Plan) -> Plan:
    """Both are for the same problem, so each one's proof holds for the other."""
    floor = max((each.lower_bound for each in (plan, other) if each.lower_bound is not None), default=None)
    ceiling = min((each.share_ceiling for each in (plan, other) if each.share_ceiling is not None), default=None)
    if (floor, ceiling) == (plan.lower_bound, plan.share_ceiling):
        return plan
    return replace(plan, lower_bound=floor, share_ceiling=ceiling and max(ceiling, plan.share or 0.0))


def is_better(other: Plan, plan: Plan) -> bool:
    if plan.problem.aim == "balanced":
        return (other.share or 0) > (plan.share or 0) * (1 + _SLIGHT)
    return other.satisfied > plan.satisfied or (other.complete and other.cost < plan.cost * (1 - _SLIGHT))
