"""A plan's figures as JSON."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from planner.analysis.breakdown import cost_by_vendor
from planner.analysis.groups import reach_by_group
from planner.analysis.plan_analysis import MarketAnalysis, PlanAnalysis
from planner.analysis.proof import gap
from planner.grid.scaling import bought_side_by_side
from planner.model.plan import Plan
from planner.model.ranking import met


def plan_json(plan: Plan, seconds: Mapping[str, float] | None = None, by: str | None = None) -> dict[str, Any]:
    """`seconds` holds the times for `load` and `exposure`, which a plan does not know. `by` is an attribute."""
    analysis = PlanAnalysis(plan)
    # JSON has no infinity, so a proof that no plan exists has a field of its own.
    impossible = plan.lower_bound == math.inf
    return {
        "solver": plan.solver,
        "sharing": plan.problem.sharing,
        "aim": plan.problem.aim,
        "cost": plan.cost,
        "slots": plan.slots,
        "satisfied": plan.satisfied,
        "lower_bound": _finite(plan.lower_bound),
        "bound_refers_to": plan.bound_refers_to or None,
        "gap": gap(plan),
        "proven_impossible": impossible,
        "share": plan.share,
        "share_ceiling": _finite(plan.share_ceiling),
        "robust": plan.robust,
        "seconds": {**(seconds or {}), **plan.seconds},
        "period": analysis.period,
        **analysis.kind.summary(plan.problem.exposure),
        "products": _products(analysis, by),
        "markets": list(map(_market, analysis.markets)),
        "measures": asdict(analysis.total) if analysis.kind.has_impressions else None,
        "expected_measures": analysis.expected_total and asdict(analysis.expected_total),
        "expected_interval": analysis.expected_interval,
        "vendors": cost_by_vendor(plan).to_dict("records") if analysis.kind.bookable else None,
        "impressions_from": _impressions_from(analysis),
        "scaled_to_vendor": plan.problem.exposure.settings.scale_to_vendor,
        "weekly_impressions": bought_side_by_side(plan).to_dict("records"),
        "violations": list(plan.violations),
        "warnings": list(analysis.warnings),
        "doubts": [doubt.to_json() for doubt in analysis.doubts],
        "notes": list(plan.notes),
        "caveats": list(analysis.caveats),
    }


def _impressions_from(analysis: PlanAnalysis) -> dict[str, int] | None:
    """How many of the faces that are bought have impressions from each source."""
    exposure, kind = analysis.plan.problem.exposure, analysis.kind
    bought = analysis.plan.panels
    return dict(Counter(filter(None, kind.impressions_from(exposure)[bought]))) if kind.has_impressions else None


def _market(part: MarketAnalysis) -> dict[str, Any]:
    return {
        "market": part.market,
        "population": part.population,
        "cost": part.plan.cost,
        "faces": len(part.plan.panels),
        "satisfied": part.plan.satisfied,
        "share": part.plan.share,
        "products": _figures(part),
        "measures": asdict(part.quoted) if part.kind.has_impressions else None,
        "expected_interval": part.expected_interval,
    }


def _figures(analysis: PlanAnalysis) -> list[dict[str, Any]]:
    """Each product's."""
    plan, products = analysis.plan, []
    for number, (result, measures) in enumerate(zip(plan.products, analysis.measures, strict=True)):
        product = vars(result) | {"measures": dict(vars(measures))}
        product["audience_size"] = result.audience_size if plan.problem.sized[number] else None
        product["expected_measures"] = analysis.expected and dict(vars(analysis.expected[number]))
        products.append(product if analysis.kind.has_impressions else product | {"measures": None, "impressions": None})
    return products


def _products(analysis: PlanAnalysis, by: str | None) -> list[dict[str, Any]]:
    plan, products = analysis.plan, _figures(analysis)
    for product, goals in zip(products, _goals(analysis), strict=True):
        product |= {"shortfall": next((goal["shortfall"] for goal in goals if goal["shortfall"]), None), "goals": goals}
    if analysis.kind.by_week:
        weekly, views = (
            analysis.weekly_reach.to_numpy().T.tolist(),
            analysis.frequency_distribution.T.to_dict("records"),
        )
        for number, product in enumerate(products):
            product |= {"weekly_reach": weekly[number], "frequency_distribution": views[number]}
    if by is not None:
        for number, product in enumerate(products):
            product["groups"] = reach_by_group(plan, number, by).to_dict("records")
    return products


def _goals(analysis: PlanAnalysis) -> list[list[dict[str, Any]]]:
    """Each product's."""
    plan, goals, shortfalls = analysis.plan, analysis.plan.problem.goals, iter(analysis.shortfalls)
    sampled, expected = plan.goal_figures.tolist(), plan.expected_goal_figures.tolist()
    by_product: list[list[dict[str, Any]]] = [[] for _ in plan.products]
    for number, satisfied in enumerate(met(plan.achieved, goals.wanted).tolist()):
        by_product[goals.product[number]].append(
            {
                "goal": str(goals.each[number]),
                "market": goals.each[number].market or None,
                "measure": "impressions" if goals.additive[number] else analysis.kind.labels.noun,
                "wanted": float(goals.wanted[number]),
                "achieved": sampled[number],
                "expected": _finite(expected[number]),
                "satisfied": satisfied,
                "shortfall": None if satisfied else dict(vars(next(shortfalls))),
            }
        )
    return by_product


def _finite(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None
