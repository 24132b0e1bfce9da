"""The few numbers that sum a plan up."""

from collections.abc import Callable
from typing import NamedTuple

from planner.analysis.measures import GLOSSARY, total_audience
from planner.analysis.plan_analysis import PlanAnalysis
from planner.kinds.kind import HeadlineName
from planner.model.arrays import ratio
from planner.model.words import amount, brief, money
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
    panels = len(plan.panels)
    bought = analysis.kind.bought(panels, plan.slots)
    cost = Headline("Cost", money(plan.cost, currency), "All that the plan pays.", bought, plan.cost, "money")
    middle = (_HEADLINES[name](analysis) for name in analysis.kind.headlines)
    return [cost, *middle, _demands(analysis)]


def _cpm(analysis: PlanAnalysis) -> Headline:
    cpm, currency = analysis.quoted.cpm, analysis.plan.problem.city.currency
    figure = written(cpm, "money", currency) or "–"
    return Headline("CPM", figure, GLOSSARY["cpm"][1], "In the audiences", cpm, "money")


def _covered(analysis: PlanAnalysis) -> Headline:
    total, noun = analysis.total, analysis.plan.problem.city.counted_in
    note = f"{brief(total.reach)} of {brief(total_audience(analysis.plan))} {noun}"
    meaning = "Those that have a bought face within the radius, with none counted twice."
    return Headline("Covered", f"{total.reach_percent or 0:.1f}%", meaning, note, total.reach_percent, "percent")


def _coverable(analysis: PlanAnalysis) -> Headline:
    problem = analysis.plan.problem
    share = float(100 * ratio(problem.attainable, problem.audience_sizes).max())
    meaning = "What all the faces that a product may use would cover together."
    return Headline("Most possible", f"{share:.1f}%", meaning, "With every face", share, "percent")


def _demands(analysis: PlanAnalysis) -> Headline:
    plan = analysis.plan
    basis = "By expected figures" if analysis.kind.allows_for_sampling(plan) else analysis.kind.labels.met
    met = f"{plan.satisfied} of {len(plan.products)}"
    if plan.problem.aim == "balanced" and plan.share is not None:
        meaning, share = f"The lowest share of its demand that any product gets. {basis}.", 100 * plan.share
        return Headline("Share of demands", f"{int(share + 1e-7)}%", meaning, f"{met} met in full", share, "percent")
    return Headline("Demands met", met, "Products that get all of their demand.", basis, plan.satisfied, "count")


def _reach(analysis: PlanAnalysis) -> Headline:
    reach, interval = analysis.quoted.reach, analysis.expected_interval
    who = "People who see an ad meant for them at least once in the flight, with nobody counted twice."
    percent = analysis.quoted.reach_percent
    share = "" if percent is None else f"{percent:.1f}%"
    if interval is None:
        audience = f"{share} of {brief(total_audience(analysis.plan))}".strip()
        return Headline("Reach on sample", brief(reach), who, audience, reach, "people")
    meaning = f"{who} Below it are its share of the audience, and its 95% range."
    ends = " · ".join(filter(None, (share, " to ".join(map(brief, interval)))))
    return Headline(f"{analysis.quoted_as} reach", brief(reach), meaning, ends, reach, "people")


def _frequency(analysis: PlanAnalysis) -> Headline:
    frequency = analysis.quoted.frequency
    return Headline("Frequency", f"{frequency or 0:.1f}", GLOSSARY["frequency"][1], "Views a person", frequency)


def _trp(analysis: PlanAnalysis) -> Headline:
    trp, impressions = analysis.quoted.trp, f"{brief(analysis.quoted.impressions)} impressions"
    impressions += analysis.impressions_mark
    return Headline("TRP", "–" if trp is None else amount(trp), GLOSSARY["trp"][1], impressions, trp, "people")


def _sample_reach(analysis: PlanAnalysis) -> Headline:
    reach = analysis.total.reach
    who = "People who see an ad meant for them at least once, measured on the sample. Nobody is counted twice."
    return Headline("Reach on sample", amount(reach), who, analysis.period, reach, "people")


def _delivery(analysis: PlanAnalysis) -> Headline:
    share = analysis.expected_share
    meaning = "How much of the demand the plan is expected to deliver on people outside the sample."
    return Headline("Expected delivery", "–" if share is None else f"{share:.0%}", meaning, "Beyond the sample")


_HEADLINES: dict[HeadlineName, Callable[[PlanAnalysis], Headline]] = {
    "reach": _reach,
    "frequency": _frequency,
    "trp": _trp,
    "sample_reach": _sample_reach,
    "delivery": _delivery,
    "cpm": _cpm,
    "covered": _covered,
    "coverable": _coverable,
}
