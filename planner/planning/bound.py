"""The lower bound for a plan whose solver gave none."""

from dataclasses import replace

import numpy as np

from planner.allocation.reduction import reduce
from planner.model.plan import Plan
from planner.solvers.best.bound.prover import lower_bound
from planner.solvers.contract import UNSOLD, Options


def with_bound(plan: Plan, options: Options) -> Plan:
    if plan.lower_bound is not None:
        return plan
    reduction, incumbent = reduce(plan.problem), None
    if plan.complete and not plan.violations:
        keys = plan.problem.exposure.keys[reduction.rows]
        owners = dict(zip(plan.keys.tolist(), plan.owner.tolist(), strict=True))
        incumbent = np.array([owners.get(key, UNSOLD) for key in keys.tolist()], dtype=np.int32)
    return replace(plan, lower_bound=lower_bound(reduction.instance, options, incumbent) + reduction.locked_cost)
