"""The lower bound for a plan whose solver gave none."""

from dataclasses import replace

from planner.allocation.reduction import reduce
from planner.model.plan import Plan
from planner.planning.aims import bound_refers_to
from planner.solvers.best.bound.prover import lower_bound
from planner.solvers.contract import Options


def with_bound(plan: Plan, options: Options) -> Plan:
    if plan.lower_bound is not None:
        return plan
    reduction, incumbent = reduce(plan.problem), None
    if plan.complete and not plan.violations:
        incumbent = reduction.owner_of(plan.keys, plan.owner)
    floor = lower_bound(reduction.instance, options, incumbent) + reduction.locked_cost
    return replace(plan, lower_bound=floor, bound_refers_to=bound_refers_to(plan.problem))
