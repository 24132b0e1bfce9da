"""A campaign over time and money: reach by week, the spread of frequency, reach by budget and by group."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from planner.analysis.plan_analysis import PlanAnalysis
from planner.model.data_days import DataDays
from planner.model.words import amount, money
from planner.outputs.charts.style import figure, hover, money_axis, named_axis
from planner.outputs.palette import COLOURS, GREY, INK

_MOST_LINES = 100


def weekly_chart(analysis: PlanAnalysis, colours: Sequence[str]) -> Any:
    plan, weeks, traces = analysis.plan, [0, *analysis.weekly_reach.index], []
    in_shares = plan.problem.sized.all()
    for number, result in enumerate(plan.products[:_MOST_LINES]):
        people = np.append(0, analysis.weekly_reach[number])
        share = people / (result.audience_size or 1)
        tips = [
            f"{result.product}\nBy week {week}: {each:.1%}, {amount(count)} people"
            for week, each, count in zip(weeks, share, people, strict=True)
        ]
        if not in_shares:
            tips = [
                f"{result.product}\nBy week {week}: {amount(n)} people" for week, n in zip(weeks, people, strict=True)
            ]
        line = {"color": colours[number], "width": 1 if colours[number] == GREY else 2.5}
        traces.append(
            go.Scatter(x=weeks, y=share if in_shares else people, mode="lines+markers", line=line, **hover(tips))
        )
    x = {"title": "Weeks into the flight", "dtick": -(-len(weeks) // 14)}
    y = {"tickformat": ".0%" if in_shares else "~s", "rangemode": "tozero"}
    return figure(traces, f"{analysis.quoted_as} reach, week by week", 340, x, y)


def frequency_chart(analysis: PlanAnalysis, product: int | None, colour: str) -> Any:
    """Of one product, or of the whole plan."""
    people = analysis.frequency_distribution.iloc[:, -1 if product is None else product]
    at_least = people[::-1].cumsum()[::-1]
    tips = [
        f"{times}: {amount(count)} people\nThat or more: {amount(more)}"
        for times, count, more in zip(people.index, people, at_least, strict=True)
    ]
    bars = go.Bar(x=list(range(len(people))), y=people.to_numpy(), marker_color=colour, **hover(tips))
    x = {"title": "Times seen in the flight", "tickvals": list(range(len(people))), "ticktext": list(people.index)}
    return figure([bars], f"{analysis.quoted_as} people, by how often they see it", 340, x, {})


def budget_chart(analysis: PlanAnalysis) -> Any:
    curve, plan = analysis.budget_curve, analysis.plan
    currency, reach = plan.problem.city.currency, analysis.quoted.reach
    noun, title = plan.problem.city.counted_in, analysis.kind.labels.worded("reach against budget")
    tips = [
        f"{money(budget, currency)}: {amount(people)} {noun}\nEvery product gets {share:.0%} of its demand"
        for budget, people, share in curve[["budget", "reach", "share"]].to_numpy().tolist()
    ]
    line = {"color": COLOURS[0], "width": 3}
    here = {"size": 13, "color": COLOURS[1], "line": {"width": 2, "color": INK}}
    traces = [
        go.Scatter(x=curve["budget"], y=curve["reach"], mode="lines+markers", line=line, **hover(tips)),
        go.Scatter(
            x=[plan.cost],
            y=[reach],
            mode="markers+text",
            text=["This plan"],
            textposition="top center",
            marker=here,
            cliponaxis=False,
            **hover([f"This plan: {amount(reach)} {noun} for {money(plan.cost, currency)}"]),
        ),
    ]
    x = money_axis(currency) | {"title": "Budget"}
    return figure(traces, f"{analysis.quoted_as} {title}", 380, x, {"rangemode": "tozero"})


def group_chart(groups: pd.DataFrame, colour: str) -> Any:
    """`groups` is from `reach_by_group`."""
    shares = groups["reach_percent"].to_numpy() / 100
    tips = [f"{name}: {amount(people)} people" for name, people in zip(groups["group"], groups["reach"], strict=True)]
    labels = {"text": [f"{share:.0%}" for share in shares], "textposition": "outside", "cliponaxis": False}
    bars = go.Bar(x=shares, y=list(range(len(groups))), orientation="h", marker_color=colour, **labels, **hover(tips))
    x = {"tickformat": ".0%", "range": [0, 1.15 * shares.max(initial=0) or 1]}
    return figure([bars], "Share of each group reached", 70 + 28 * len(groups), x, named_axis(list(groups["group"])))


def days_chart(days: DataDays) -> Any:
    """The city's records by day. Days that are left out are grey."""
    counted = days.used.copy()
    counted[-1] |= days.wraps
    shown = np.flatnonzero(days.records)
    dates = (days.first + shown).astype("datetime64[D]").astype(str).tolist()
    tips = [
        f"{date}\n{count:,} records{'' if used else ', left out'}"
        for date, count, used in zip(dates, days.records[shown].tolist(), counted[shown], strict=True)
    ]
    bars = go.Bar(
        x=dates, y=days.records[shown], marker_color=np.where(counted[shown], COLOURS[0], GREY), **hover(tips)
    )
    return figure([bars], "Records by day", 200, {"type": "date", "tickformat": "%-d %b", "nticks": 5}, {})
