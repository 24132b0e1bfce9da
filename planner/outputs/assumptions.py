"""What a plan's figures rest on, in words."""

import numpy as np

from planner.analysis.period import data_length, flight_basis
from planner.analysis.plan_analysis import PlanAnalysis
from planner.grid.wording import grid_assumptions
from planner.model.city import City
from planner.model.errors import listed
from planner.model.places import set_names
from planner.model.problem import Problem
from planner.model.rate_card import free_for
from planner.model.words import amount, counted, money

_AIMS = {"cheapest": "The cheapest plan that meets the demands", "balanced": "The budget, shared out in balance"}


def assumptions(analysis: PlanAnalysis) -> list[tuple[str, str]]:
    """What the figures rest on."""
    plan, problem = analysis.plan, analysis.plan.problem
    city, settings, barred = problem.city, problem.exposure.settings, problem.exclusions
    slots = "The vendor's avails" if city.panels.avails else f"{settings.slot_minutes:,} minutes"
    if problem.exposure.inventory.card.whole.any():
        slots = f"Whole faces, and where hours are sold, {slots}"
    cycles = {"day": "the same every day", "week": "the same every week", "calendar": "on given dates"}
    solver = "None: the plan was given" if plan.solver == "given" else plan.solver
    facts = {
        "City": city.name,
        "Model": f"A campaign of {problem.flight}"
        if problem.flight
        else "The paper's: any hour of any panel is on sale",
        "Period": flight_basis(problem.exposure) or "Reach is counted over the whole of the data",
        "Aim": _AIMS[problem.aim],
        "Data": "" if city.from_grid else _data(city),
        "Not on sale": _not_on_sale(problem),
        "Places": listed(set_names(problem.all_places)),
        "Stands for": "" if city.people.weight is None else f"{amount(city.people.weights.sum())} people",
        "Caveats": " ".join(analysis.caveats),
        "Time zone": city.timezone,
        "Slots": f"{slots}, {cycles[problem.exposure.inventory.cycle]}",
        "Seen from": f"Within {settings.radius_m:g} m, unless a panel has a radius of its own",
        "Chances to see": "One at each pass" if settings.chances == "pass" else "One a person for each slot",
        "Impressions": "Scaled to the vendors' own, face by face" if settings.scale_to_vendor else "",
        "Between records": "People follow a straight line, and facing counts" if settings.paths else "Not counted",
        "Sharing": "A slot serves one product" if problem.sharing == "disjoint" else "Each slot serves all products",
        "Total budget": "" if problem.budget is None else money(problem.budget, city.currency),
        "Locked slots": f"{len(problem.locked[0]):,}" if problem.locks else "",
        "Excluded panels": listed(barred.panels, 50),
        "Excluded formats": listed(barred.formats, 50),
        "Excluded vendors": listed(barred.vendors, 50),
        "Excluded hours": listed((f"{hour:02d}:00" for hour in barred.hours), 24),
        "Solver": solver,
        "Seed": str(analysis.options.seed or ""),
        "Demands are met by": "Expected reach on people outside the sample" if plan.robust else "Reach on the sample",
        "Credits": " ".join(city.credits),
        "Digest of the data": city.digest,
    }
    return [(label, text) for label, text in (facts | grid_assumptions(problem.exposure)).items() if text]


def _data(city: City) -> str:
    sample = f"{counted(city.record_count, 'record')} of {counted(len(city.people), 'person', 'people')}"
    return f"{sample}, over {data_length(city)}; {counted(len(city.panels), 'panel')}"


def _not_on_sale(problem: Problem) -> str:
    panels, on_sale = problem.city.panels, problem.exposure.inventory.card.on_sale
    said = [f"{counted(int((~on_sale).sum()), 'panel')}."] if not on_sale.all() else []
    if packages := sorted(set(panels.terms.package[~on_sale & free_for(panels, problem.flight)])):
        said.append(f"These packages are only partly free, and so are not sold: {listed(packages)}.")
    dated = np.isfinite([panels.terms.available_from, panels.terms.available_to]).any()
    if dated and problem.flight and not problem.flight.start:
        said.append("The vendors' dates are not checked, since the flight has no start date.")
    return " ".join(said)
