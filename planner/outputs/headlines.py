"""The few numbers that sum a plan up."""

from typing import NamedTuple

import numpy as np

from planner.analysis.measures import GLOSSARY, total_audience
from planner.analysis.plan_analysis import PlanAnalysis
from planner.model.words import amount, brief, counted, money
from planner.outputs.results import Unit, written


class Headline(NamedTuple):
    """`figure` is `value` as it is written, and `note` stands under it."""

    label: str
    figure: str
    meaning: str
    note: str = ""
    value: float | None = None
    unit: Unit = "ratio"


def headlines(analysis: PlanAnalysis) -> list[Headline]:
    plan, currency = analysis.plan, analysis.plan.problem.city.currency
    panels = len(np.unique(plan.problem.exposure.inventory.panel(plan.keys)))
    bought = (
        counted(panels, "face") if plan.problem.flight else f"{counted(plan.slots, 'slot')}, {counted(panels, 'panel')}"
    )
    cost = Headline("Cost", money(plan.cost, currency), "All that the plan pays.", bought, plan.cost, "money")
    middle = _campaign(analysis) if plan.problem.flight else _papers(analysis)
    cpm = analysis.quoted.cpm
    price = Headline(
        "CPM", written(cpm, "money", currency) or "–", GLOSSARY["cpm"][1], "In the audiences", cpm, "money"
    )
    return [cost, *middle, price, _demands(analysis)]


def _demands(analysis: PlanAnalysis) -> Headline:
    plan = analysis.plan
    basis = "By expected figures" if plan.robust else "On the sample"
    basis = "By the grid's figures" if plan.problem.city.from_grid else basis
    met = f"{plan.satisfied} of {len(plan.products)}"
    if plan.problem.aim == "balanced" and plan.share is not None:
        meaning, share = f"The lowest share of its demand that any product gets. {basis}.", 100 * plan.share
        return Headline("Share of demands", f"{int(share + 1e-7)}%", meaning, f"{met} met in full", share, "percent")
    return Headline("Demands met", met, "Products that get all of their demand.", basis, plan.satisfied, "count")


def _campaign(analysis: PlanAnalysis) -> list[Headline]:
    total, interval = analysis.quoted, analysis.expected_interval
    who = "People who see an ad meant for them at least once in the flight, with nobody counted twice."
    if interval:
        label, note, meaning = "Expected reach", " to ".join(map(brief, interval)), f"{who} Under it is its 95% range."
    else:
        label, note, meaning = "Reach on sample", f"of {brief(total_audience(analysis.plan))}", who
    label = "Estimated reach" if analysis.plan.problem.city.from_grid else label
    trp = "–" if total.trp is None else amount(total.trp)
    return [
        Headline(label, brief(total.reach), meaning, note, total.reach, "people"),
        Headline(
            "Frequency", f"{total.frequency or 0:.1f}", GLOSSARY["frequency"][1], "Views a person", total.frequency
        ),
        Headline("TRP", trp, GLOSSARY["trp"][1], f"{brief(total.impressions)} impressions", total.trp, "people"),
    ]


def _papers(analysis: PlanAnalysis) -> list[Headline]:
    reach, share = analysis.total.reach, analysis.expected_share
    who = "People who see an ad meant for them at least once, measured on the sample. Nobody is counted twice."
    delivery = "How much of the demand the plan is expected to deliver on people outside the sample."
    return [
        Headline("Reach on sample", amount(reach), who, analysis.period, reach, "people"),
        Headline("Expected delivery", "–" if share is None else f"{share:.0%}", delivery, "On other people"),
    ]
