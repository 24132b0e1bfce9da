"""Several plans side by side."""

import math
from dataclasses import replace

import numpy as np

from planner.analysis.plan_analysis import PlanAnalysis
from planner.outputs.headlines import headlines
from planner.outputs.results import Table


def with_alternatives(own: PlanAnalysis) -> list[PlanAnalysis]:
    """By cost, with this plan among them and named as the one recommended. Empty if there is no other."""
    others = [each for each in own.alternatives if not _buys_the_same(each, own)]
    name = next((each.name for each in own.alternatives if each not in others), own.name)
    recommended = replace(own, name=f"Recommended: {name}" if name else "Recommended")
    return sorted([recommended, *others], key=lambda each: each.plan.cost) if others else []


def options_table(options: list[PlanAnalysis]) -> Table:
    """A column for each plan, and a row for each headline that any of them has."""
    figures = [{each.label: each.figure for each in headlines(option)[:-1]} | _more(option) for option in options]
    labels = dict.fromkeys(label for each in figures for label in each)
    rows = [[label, *(each.get(label, "–") for each in figures)] for label in labels]
    periods = [option.period for option in options]
    return Table(["", *(option.title for option in options)], rows + [["Period", *periods]] * (len(set(periods)) > 1))


def _more(option: PlanAnalysis) -> dict[str, str]:
    plan, percent = option.plan, option.quoted.reach_percent
    faces = len(plan.panels)
    share = {"Share of the audience": f"{percent:.1f}%"} if percent and option.kind.has_impressions else {}
    lowest = {} if plan.share is None else {"Lowest share of a demand": f"{int(100 * plan.share + 1e-7)}%"}
    return {**share, "Faces": f"{faces:,}", "Demands met": f"{plan.satisfied} of {len(plan.products)}", **lowest}


def _buys_the_same(one: PlanAnalysis, other: PlanAnalysis) -> bool:
    same_cost = math.isclose(one.plan.cost, other.plan.cost) and one.plan.slots == other.plan.slots
    return same_cost and np.allclose(one.total.reach, other.total.reach)
