"""What a plan's figures rest on, in words."""

import numpy as np

from planner.analysis.plan_analysis import PlanAnalysis
from planner.model.errors import listed
from planner.model.places import set_names
from planner.model.problem import Problem
from planner.model.rate_card import free_for
from planner.model.words import counted, money

_AIMS = {"cheapest": "The cheapest plan that meets the demands", "balanced": "The budget, shared out in balance"}


def assumptions(analysis: PlanAnalysis) -> list[tuple[str, str]]:
    """What the figures rest on."""
    plan, problem = analysis.plan, analysis.plan.problem
    city, barred = problem.city, problem.exclusions
    solver = "None: the plan was given" if plan.solver == "given" else plan.solver
    facts = {
        "City": city.name,
        "Aim": _AIMS[problem.aim],
        **analysis.kind.assumptions(plan),
        "Caveats": " ".join(analysis.caveats),
        "Not on sale": _not_on_sale(problem),
        "Places": listed(set_names(problem.all_places)),
        "Sharing": "A slot serves one product" if problem.sharing == "disjoint" else "Each slot serves all products",
        "Total budget": "" if problem.budget is None else money(problem.budget, city.currency),
        "Locked slots": f"{len(problem.locked[0]):,}" if problem.locks else "",
        "Excluded faces": listed(barred.panels, 50),
        "Excluded formats": listed(barred.formats, 50),
        "Excluded vendors": listed(barred.vendors, 50),
        "Excluded hours": listed((f"{hour:02d}:00" for hour in barred.hours), 24) if analysis.kind.has_hours else "",
        "Solver": solver,
        "Seed": str(analysis.options.seed or ""),
        "Credits": " ".join(city.credits),
        "Digest of the data": city.digest,
    }
    return [(label, text) for label, text in facts.items() if text]


def _not_on_sale(problem: Problem) -> str:
    panels, on_sale = problem.city.panels, problem.exposure.inventory.card.on_sale
    said = [f"{counted(int((~on_sale).sum()), 'face')}."] if not on_sale.all() else []
    if packages := sorted(set(panels.terms.package[~on_sale & free_for(panels, problem.flight)])):
        said.append(f"These packages are only partly free, and so are not sold: {listed(packages)}.")
    dated = np.isfinite([panels.terms.available_from, panels.terms.available_to]).any()
    if dated and problem.flight and not problem.flight.start:
        said.append("The vendors' dates are not checked, since the flight has no start date.")
    return " ".join(said)
