"""A plan's results and assumptions under the headings that planners use. Every view of a plan shows these."""

import math
from dataclasses import asdict
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from planner.analysis.measures import GLOSSARY
from planner.analysis.plan_analysis import PlanAnalysis
from planner.model.city import City
from planner.model.errors import listed
from planner.model.words import amount, counted, money
from planner.planning.pipeline import is_validated

TOTAL = "Whole plan"
Unit = Literal["text", "people", "count", "money", "percent", "ratio"]

_MEASURE_UNITS: dict[str, Unit] = {
    "impressions": "people",
    "reach": "people",
    "reach_percent": "percent",
    "reach_3_plus": "people",
    "cpm": "money",
    "cpp": "money",
    "audience_index": "count",
}


class Column(NamedTuple):
    label: str
    unit: Unit
    meaning: str


def _measure(name: str) -> Column:
    return Column(GLOSSARY[name][0], _MEASURE_UNITS.get(name, "ratio"), GLOSSARY[name][1])


COLUMNS: dict[str, Column] = {
    "product": Column("Product", "text", "The last row is the whole plan, with nobody counted twice."),
    "met": Column("Met", "text", "Whether the product gets its demand."),
    "cost": Column("Cost", "money", "The price of its slots. Products that share slots bear equal parts."),
    "slots": Column("Slots", "count", "How many slots show the product."),
    "audience_size": Column("Audience", "people", "The number of people that the product is for."),
    "demand": Column("Demand", "people", "How many of its audience the product must reach."),
    "reach": _measure("reach"),
    "reach_percent": _measure("reach_percent"),
    "expected": Column("Expected reach", "people", "Reach estimated on people outside the sample: the one to quote."),
    "expected_low": Column("Expected, low", "people", "The low end of the 95% interval of the expected reach."),
    "expected_high": Column("Expected, high", "people", "The high end of the 95% interval of the expected reach."),
} | {name: _measure(name) for name in GLOSSARY}


def results_table(analysis: PlanAnalysis) -> pd.DataFrame:
    """A row for each product and one for the whole plan, with the `COLUMNS` that the plan has figures for."""
    plan, rows = analysis.plan, []
    for result, measures in zip(plan.products, analysis.measures, strict=True):
        low, high = result.expected_interval or (None, None)
        expected = {"expected": result.expected_influence, "expected_low": low, "expected_high": high}
        rows.append(asdict(result) | asdict(measures) | expected | {"met": "Yes" if result.satisfied else "No"})
    anyone = plan.problem.city.people.weights[plan.problem.audiences.any(axis=0)].sum()
    whole = {"product": TOTAL, "met": f"{plan.satisfied} of {len(rows)}", "cost": plan.cost, "slots": plan.slots}
    rows.append(asdict(analysis.total) | whole | {"audience_size": anyone})
    names = [name for name in COLUMNS if is_validated(plan) or not name.startswith("expected")]
    return pd.DataFrame(rows, columns=names).astype({name: float for name in names if COLUMNS[name].unit != "text"})


def written(value: float | str | None, unit: Unit, currency: str = "") -> str:
    """A cell as text, and empty where there is no figure."""
    if isinstance(value, str) or value is None or math.isnan(value):
        return value if isinstance(value, str) else ""
    if unit == "money":
        return money(value, currency)
    return (
        amount(value)
        if unit == "people"
        else {"count": "{:,.0f}", "percent": "{:.1f}%"}.get(unit, "{:,.2f}").format(value)
    )


def written_table(analysis: PlanAnalysis) -> pd.DataFrame:
    """`results_table` as text."""
    table, currency = results_table(analysis), analysis.plan.problem.city.currency
    return pd.DataFrame(
        {name: [written(cell, COLUMNS[name].unit, currency) for cell in table[name]] for name in table.columns}
    )


def headlines(analysis: PlanAnalysis) -> list[tuple[str, str, str]]:
    """The label, figure and meaning of each of the few numbers that sum a plan up."""
    plan, total, share = analysis.plan, analysis.total, analysis.expected_share
    panels = len(np.unique(plan.problem.exposure.inventory.panel(plan.keys)))
    currency, unweighted = plan.problem.city.currency, plan.problem.city.people.weight is None
    basis = "people outside the sample" if plan.robust else "the sample"
    return [
        (
            "Cost",
            money(plan.cost, currency),
            f"The price of {counted(plan.slots, 'slot')} on {counted(panels, 'panel')}.",
        ),
        ("Demands met", f"{plan.satisfied} of {len(plan.products)}", f"Products that get their demand, on {basis}."),
        (
            "Sample reached" if unweighted else "People reached",
            amount(total.reach),
            "People who see an ad meant for them at least once, measured on the sample. Nobody is counted twice.",
        ),
        (
            "Expected delivery",
            "–" if share is None else f"{share:.0%}",
            "How much of the demand the plan is expected to deliver on people outside the sample.",
        ),
        ("Slots", f"{plan.slots:,}", f"On {counted(panels, 'panel')}."),
        ("CPM", written(total.cpm, "money", currency) or "–", GLOSSARY["cpm"][1]),
    ]


def assumptions(analysis: PlanAnalysis) -> list[tuple[str, str]]:
    """What the figures rest on."""
    plan, problem = analysis.plan, analysis.plan.problem
    city, settings, barred = problem.city, problem.exposure.settings, problem.exclusions
    slots = "The vendor's avails" if city.panels.avails else f"{settings.slot_minutes:,} minutes"
    cycles = {"day": "the same every day", "week": "the same every week", "calendar": "on given dates"}
    solver = "None: the plan was given" if plan.solver == "given" else plan.solver
    facts = {
        "City": city.name,
        "Data": f"{counted(city.record_count, 'record')} of {counted(len(city.people), 'person', 'people')}, "
        f"{date_range(city)}; {counted(len(city.panels), 'panel')}",
        "Stands for": "" if city.people.weight is None else f"{amount(city.people.weights.sum())} people",
        "Caveats": " ".join(city.caveats),
        "Time zone": city.timezone,
        "Slots": f"{slots}, {cycles[problem.exposure.inventory.cycle]}",
        "Seen from": f"Within {settings.radius_m:g} m, unless a panel has a radius of its own",
        "Chances to see": "One at each pass" if settings.chances == "pass" else "One a person for each slot",
        "Between records": "People follow a straight line, and facing counts" if settings.paths else "Not counted",
        "Sharing": "A slot serves one product" if problem.sharing == "disjoint" else "Each slot serves all products",
        "Total budget": "" if problem.budget is None else money(problem.budget, city.currency),
        "Locked slots": f"{len(problem.locked[0]):,}" if problem.locks else "",
        "Excluded panels": listed(barred.panels, 50),
        "Excluded formats": listed(barred.formats, 50),
        "Excluded hours": listed((f"{hour:02d}:00" for hour in barred.hours), 24),
        "Solver": solver,
        "Seed": str(analysis.options.seed or ""),
        "Demands are met by": "Expected reach on people outside the sample" if plan.robust else "Reach on the sample",
        "Credits": " ".join(city.credits),
        "Digest of the data": city.digest,
    }
    return [(label, text) for label, text in facts.items() if text]


def date_range(city: City) -> str:
    first, last = (np.datetime64(int(second // 86400), "D") for second in city.span_s)
    return str(first) if first == last else f"{first} to {last}"
