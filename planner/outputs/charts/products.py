"""How each product fares: reach against demand, satisfaction, cost, and the price of further reach."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from planner.kinds.kind import Labels
from planner.kinds.registry import kind_of
from planner.model.plan import Plan, ProductResult
from planner.model.ranking import met
from planner.model.words import amount, counted, money
from planner.outputs.charts.style import figure, hover, money_axis, named_axis
from planner.outputs.palette import INK

_MOST_NAMED = 12
_DARK, _WHISKER = "#30343B", "#68717D"


def reach_chart(plan: Plan, colours: Sequence[str]) -> Any:
    """The bars are the figures that the plan is judged by. Whiskers are the 95% range of the expected reach."""
    results, place = plan.products, _Places([each.product for each in plan.products])
    kind, expected = kind_of(plan.problem), plan.expected_figures[0]
    tips = hover([_reach_tip(result, kind.labels.reach) for result in results])
    bars = go.Bar(
        **place(expected if plan.robust and plan.validated else plan.figures[0], bar=True), marker_color=colours, **tips
    )
    demands = [each.demand or None for each in results]
    traces = [bars.update(showlegend=False), _marks(place, demands, "Demand", tips)]
    if plan.validated:
        low, high = np.array([each.expected_interval for each in results]).T
        whiskers = {
            "array": high - expected,
            "arrayminus": expected - low,
            "color": _WHISKER,
            "thickness": 1.6,
            "width": 3,
        }
        dot = {"size": 8 if place.named else 4, "color": "white", "line": {"width": 1.2, "color": _DARK}}
        error = {"error_x": whiskers} if place.named else {}
        name = "Expected, with its range"
        traces.append(go.Scatter(**place(expected), mode="markers", marker=dot, name=name, **error, **tips))
    title = f"{'Expected reach' if kind.allows_for_sampling(plan) else kind.labels.reach} against demand"
    return place.figure(traces, title, {"rangemode": "tozero"}, legend=True)


def satisfaction_chart(plan: Plan, colours: Sequence[str]) -> Any:
    """How far over or under each goal the plan is."""
    goals = plan.problem.goals
    names = [plan.products[product].product for product in goals.product]
    if not goals.plain:
        several = np.bincount(goals.product)[goals.product] > 1
        names = [
            f"{goal}: {name}" if both else name for goal, name, both in zip(goals.each, names, several, strict=True)
        ]
    place, satisfied = _Places(names), met(plan.achieved, goals.wanted)
    over = np.divide(plan.achieved, goals.wanted, out=np.ones(len(goals)), where=goals.wanted > 0) - 1
    over = np.where(satisfied, np.maximum(over, 0), over)
    words = list(map(_over_or_under, over.tolist()))
    bars = go.Bar(
        **place(over, bar=True),
        marker={"color": [colours[each] for each in goals.product], "pattern": {"shape": np.where(satisfied, "", "/")}},
        **({"text": words, "textposition": "outside", "cliponaxis": False} if place.named else {}),
        **hover([f"{name}\n{word}" for name, word in zip(names, words, strict=True)]),
    )
    low, high = min(over.min(), 0), max(over.max(), 0.02)
    room = 0.35 * (high - low) if place.named else 0.0
    axis = {"range": [low - 1.3 * room * (low < 0), high + room], "tickformat": "+.0%", "zerolinecolor": INK}
    return place.figure([bars], "Over or under the demand", axis)


def _over_or_under(over: float) -> str:
    """Rounded away from the demand where it is short, so that this never shows as 0%."""
    if over < 0:
        return f"{math.ceil(-1000 * over) / 10:g}% short"
    return f"+{over:.1%}" if over >= 0.0005 else "Met exactly"


def _marks(place: "_Places", values: Sequence[float | None], name: str, tips: dict[str, Any]) -> Any:
    tick = {"symbol": "line-ns" if place.named else "line-ew", "size": 20 if place.named else 5}
    marker = tick | {"line": {"width": 3 if place.named else 1.5, "color": INK}}
    return go.Scatter(**place(values), mode="markers", marker=marker, name=name, **tips)


def cost_chart(plan: Plan, colours: Sequence[str]) -> Any:
    results, currency, place = (
        plan.products,
        plan.problem.city.currency,
        _Places([each.product for each in plan.products]),
    )
    tips = hover([f"{each.product}\n{money(each.cost, currency)}, {counted(each.slots, 'slot')}" for each in results])
    bars = go.Bar(**place([each.cost for each in results], bar=True), marker_color=colours, **tips)
    title = "Cost, in equal parts" if plan.problem.sharing == "common" else "Cost"
    return place.figure([bars], title, money_axis(currency) | {"tickformat": "~s"})


def curve_chart(curve: pd.DataFrame, result: ProductResult, colour: str, currency: str, labels: Labels) -> Any:
    """`curve` is from `reach_curve`."""
    tips = [
        f"{percent:.1f}% for {money(cost, currency)}"
        + ("" if pd.isna(step) else f"\nNext point: {money(step, currency)}")
        for percent, cost, step in curve[["reach_percent", "cost", "cost_of_next_point"]].to_numpy().tolist()
    ]
    now = 100 * result.influence / (result.audience_size or 1)
    traces = [
        go.Scatter(
            x=curve["reach_percent"], y=curve["cost"], mode="lines", line={"color": colour, "width": 3}, **hover(tips)
        ),
        go.Scatter(
            x=[now],
            y=[result.cost],
            mode="markers+text",
            text=["This plan"],
            textposition="top center",
            cliponaxis=False,
            marker={"size": 12, "color": colour, "line": {"width": 2, "color": INK}},
            **hover([f"This plan: {now:.1f}% for {money(result.cost, currency)}"]),
        ),
    ]
    x = {"title": labels.worded("Reach, as a share of the audience"), "ticksuffix": "%", "rangemode": "tozero"}
    return figure(traces, "", 380, x, money_axis(currency) | {"title": "Cost"}, hovermode="x")


class _Places:
    """A few products are named rows. Many are slim columns, named on hover."""

    def __init__(self, names: Sequence[str]) -> None:
        self.names = names
        self.named = len(self.names) <= _MOST_NAMED

    def __call__(self, values: Any, bar: bool = False) -> dict[str, Any]:
        order = list(range(len(values)))
        if not self.named:
            return {"x": order, "y": values}
        return {"x": values, "y": order} | ({"orientation": "h", "width": 0.7} if bar else {})

    def figure(self, traces: Sequence[Any], title: str, values: dict[str, Any], legend: bool = False) -> Any:
        if self.named:
            height, x, y = 62 + max(24 * len(self.names), 48), values | {"nticks": 4}, named_axis(self.names)
        else:
            height, x, y = 182, {"showticklabels": False, "range": [-0.7, len(self.names) - 0.3]}, values
        return figure(traces, title, height + 32 * legend, x, y, showlegend=legend)


def _reach_tip(result: ProductResult, title: str) -> str:
    lines = [result.product, f"Demand: {amount(result.demand)}", f"{title}: {amount(result.influence)}"]
    if result.expected_influence == result.influence:
        lines.pop()
    if result.expected_influence is not None and result.expected_interval:
        low, high = map(amount, result.expected_interval)
        lines.append(f"Expected: {amount(result.expected_influence)} ({low} to {high})")
    return "\n".join(lines)
