"""Solvers against each other: on one problem, and across a sweep."""

from typing import Any

import pandas as pd
import plotly.graph_objects as go

from planner.model.words import amount, money
from planner.outputs.charts.style import figure, hover, money_axis, named_axis, text
from planner.outputs.palette import COLOURS, GREY

FIGURES = {
    "cost": "Cost",
    "satisfied": "Satisfied products",
    "influence": "Influence, summed over products",
    "slots": "Slots",
    "seconds": "Time (seconds)",
}
SWEPT = {
    "alpha": "α, total demand ÷ supply",
    "products": "|P|, the number of products (β = α ÷ |P|)",
    "epsilon": "ε, the step of bca",
    "radius": "Radius (metres)",
}
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "x", "star", "triangle-down", "cross")


def comparison_chart(table: pd.DataFrame, column: str, currency: str) -> Any:
    """One figure of `comparison_table`. A plan that misses a demand is grey and hatched, however short its bar."""
    complete, values = table["complete"].tolist(), table[column].fillna(0).tolist()
    words = [_written(value, column, currency) for value in values]
    bars = go.Bar(
        x=values,
        y=list(range(len(table))),
        orientation="h",
        text=[text(each) for each in words],
        textposition="outside",
        cliponaxis=False,
        marker={
            "color": [COLOURS[0] if each else GREY for each in complete],
            "pattern": {"shape": ["" if each else "/" for each in complete]},
        },
        **hover(
            [
                f"{name}: {word}\n{verdict}"
                for name, word, verdict in zip(table["plan"], words, table["verdict"], strict=True)
            ]
        ),
    )
    x = {"visible": False, "range": [0, 1.45 * max(values) or 1]}
    return figure([bars], FIGURES[column], 50 + 28 * len(table), x, named_axis(table["plan"].tolist()))


def sweep_chart(points: pd.DataFrame, column: str, currency: str) -> Any:
    """One figure of `points_table` against the swept value, with a line for each method."""
    traces = []
    for number, (method, rows) in enumerate(points.groupby("method", sort=False)):
        rows = rows.sort_values("value")
        tips = [
            f"{method}\n{_written(value, column, currency)}\n{met} of {products} satisfied"
            for value, met, products in zip(rows[column], rows["satisfied"], rows["products"], strict=True)
        ]
        line = {
            "color": COLOURS[number % len(COLOURS)],
            "dash": "dot" if rows["sharing"].iloc[0] == "common" else "solid",
        }
        marker = {"symbol": _SYMBOLS[number % len(_SYMBOLS)], "size": 8}
        traces.append(
            go.Scatter(
                x=rows["value"],
                y=rows[column],
                name=method,
                mode="lines+markers",
                line=line,
                marker=marker,
                **hover(tips),
            )
        )
    vary = points["vary"].iloc[0]
    x = {"title": SWEPT[vary], "tickvals": sorted(set(points["value"])), "tickformat": ".0%" if vary == "alpha" else ""}
    axes = {"cost": money_axis(currency), "seconds": {"type": "log", "dtick": 1}}
    return figure(traces, FIGURES[column], 400, x, axes.get(column, {"rangemode": "tozero"}), showlegend=True)


def _written(value: float, column: str, currency: str) -> str:
    return money(value, currency) if column == "cost" else f"{value:.3g} s" if column == "seconds" else amount(value)
