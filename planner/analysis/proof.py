"""What a plan's lower bound says."""

import math

from planner.model.plan import Plan
from planner.model.words import money


def gap(plan: Plan) -> float | None:
    """How far the cost is above the bound, as a share of the bound. Only a plan that meets every demand has one."""
    if plan.lower_bound is None or math.isinf(plan.lower_bound) or not plan.complete or plan.violations:
        return None
    if plan.cost <= plan.lower_bound * (1 + 1e-6) + 1e-9:
        return 0.0
    return plan.cost / plan.lower_bound - 1 if plan.lower_bound > 0 else None


def proof_sentence(plan: Plan) -> str:
    """Empty if no bound was computed."""
    if plan.share is not None and plan.share_ceiling is not None:
        return _balance_sentence(plan, plan.share, plan.share_ceiling)
    if plan.lower_bound is None:
        return ""
    aim = plan.bound_refers_to or "every demand"
    if math.isinf(plan.lower_bound):
        return f"It is proven impossible to meet {aim} with these faces and limits."
    least, above = money(plan.lower_bound, plan.problem.city.currency, up=False), gap(plan)
    if above is None:
        return f"No plan can meet {aim} for less than {least}."
    scope = f"Proven for {aim}." if plan.bound_refers_to else ""
    if above == 0:
        return f"This is the cheapest possible plan. {scope}".strip()
    return f"Within {math.ceil(above * 1000) / 10:g}% of the cheapest possible plan (at least {least}). {scope}".strip()


def _balance_sentence(plan: Plan, share: float, ceiling: float) -> str:
    got = f"Every product gets at least {math.floor(share * 1000 + 1e-6) / 10:g}% of its demand."
    if math.isinf(ceiling):
        return got
    basis = plan.bound_refers_to.removeprefix("the demands")
    return f"{got} No plan within the budget can give them all over {math.ceil(ceiling * 1000) / 10:g}%{basis}."
