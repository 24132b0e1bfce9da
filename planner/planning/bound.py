"""The lower bound for a plan whose solver gave none."""

from dataclasses import replace

from planner.allocation.reduction import reduce
from planner.model.plan import Plan
from planner.planning.aims import bound_refers_to, by_market
from planner.planning.summed_reach import with_near_tangents
from planner.solvers.best.bound.prover import lower_bound
from planner.solvers.contract import Options
from planner.solvers.registry import DEFAULT_SOLVER, SOLVERS


def with_bound(plan: Plan, options: Options) -> Plan:
    if plan.lower_bound is not None:
        return plan
    reduction, incumbent = with_near_tangents(reduce(plan.problem)), None
    if plan.complete and not plan.violations:
        incumbent = reduction.owner_of(plan.keys, plan.owner)
    if reduction.home is None:
        floor = lower_bound(reduction.instance, options, incumbent)
    else:  # a market at a time, each of which needs a plan of its own to start from
        floor = by_market(reduction, SOLVERS[DEFAULT_SOLVER].run)(reduction.instance, options).lower_bound or 0.0
    return replace(plan, lower_bound=reduction.whole_bound(floor), bound_refers_to=bound_refers_to(plan.problem))
