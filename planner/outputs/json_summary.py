"""A plan's figures as JSON."""

import math
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from planner.analysis.plan_analysis import PlanAnalysis
from planner.analysis.proof import gap
from planner.model.plan import Plan


def plan_json(plan: Plan, seconds: Mapping[str, float] | None = None) -> dict[str, Any]:
    """`seconds` holds the times for `load` and `exposure`, which a plan does not know."""
    analysis = PlanAnalysis(plan)
    # JSON has no infinity, so a proof that no plan exists has a field of its own.
    impossible = plan.lower_bound == math.inf
    why = {each.product: asdict(each) for each in analysis.shortfalls}
    return {
        "solver": plan.solver,
        "sharing": plan.problem.sharing,
        "cost": plan.cost,
        "slots": plan.slots,
        "satisfied": plan.satisfied,
        "lower_bound": None if impossible else plan.lower_bound,
        "bound_refers_to": plan.bound_refers_to or None,
        "gap": gap(plan),
        "proven_impossible": impossible,
        "robust": plan.robust,
        "seconds": {**(seconds or {}), **plan.seconds},
        "products": [
            asdict(result) | {"measures": asdict(measures), "shortfall": why.get(result.product)}
            for result, measures in zip(plan.products, analysis.measures, strict=True)
        ],
        "measures": asdict(analysis.total),
        "violations": list(plan.violations),
        "warnings": list(analysis.warnings),
        "notes": list(plan.notes),
        "caveats": list(plan.problem.city.caveats),
    }
