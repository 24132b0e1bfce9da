"""When and on what the money goes."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from planner.analysis.breakdown import runs
from planner.model.arrays import Longs
from planner.model.clock import DAY_MINUTES, WEEKDAYS, day_label
from planner.model.inventory import Inventory
from planner.model.plan import Plan
from planner.model.words import money
from planner.outputs.charts.style import figure, hover, money_axis, named_axis
from planner.outputs.map_marks import panel_titles
from planner.outputs.palette import GREY


def schedule_chart(plan: Plan, colours: Sequence[str], panels: Longs) -> Any:
    """A row for each of these panels, and a bar for each run of slots. `colours` has one for each owner."""
    inventory, city, bars = plan.problem.exposure.inventory, plan.problem.city, runs(plan)
    bars = bars[np.isin(inventory.panel(bars["key"].to_numpy()), panels)]
    keys, minutes = bars["key"].to_numpy(), bars["minutes"].to_numpy()
    when = inventory.labels(keys, minutes).to_numpy(object)
    tips = [
        f"{plan.problem.owners[owner]}\n{panel}, {day} {start}–{end}\n{money(cost, city.currency)}"
        for owner, cost, (panel, day, start, end) in zip(bars["owner"], bars["cost"], when, strict=True)
    ]
    trace = go.Bar(
        y=pd.Index(panels).get_indexer(pd.Index(inventory.panel(keys))),
        base=inventory.opens(keys) / 60,
        # A minute would be thinner than a pixel.
        x=np.maximum(minutes, inventory.cycle_minutes / 400) / 60,
        orientation="h",
        width=0.8,
        marker={"color": [colours[owner] for owner in bars["owner"]], "line": {"width": 0}},
        **hover(tips),
    )
    end = max(inventory.cycle_minutes, (inventory.opens(keys) + minutes).max(initial=0)) / 60
    x = _time_ticks(inventory) | {"range": [0, end], "side": "top", "showgrid": True}
    return figure([trace], "", 50 + 20 * len(panels), x, named_axis(panel_titles(city, panels), 38), barmode="overlay")


def spend_chart(spend: pd.DataFrame, plan: Plan, colours: Sequence[str], title: str) -> Any:
    """`spend` has a column for each owner. The grey ones are drawn as one."""
    spend, currency = _with_tail(spend), plan.problem.city.currency
    series = [(plan.problem.owners[each], colour, spend[each]) for each, colour in enumerate(colours) if colour != GREY]
    if grey := [each for each, colour in enumerate(colours) if colour == GREY]:
        series.append(("Other products", GREY, spend[grey].sum(axis=1)))
    traces = [
        go.Bar(
            x=costs.to_numpy(),
            y=list(range(len(spend))),
            orientation="h",
            marker_color=colour,
            **hover([f"{name}\n{row}: {money(cost, currency)}" for row, cost in costs.items()]),
        )
        for name, colour, costs in series
    ]
    return figure(traces, title, 280, money_axis(currency), named_axis(list(spend.index)), barmode="stack")


def hours_chart(records: Longs, colour: str) -> Any:
    """The city's records by hour of the day."""
    tips = hover([f"{hour:02d}:00–{hour + 1:02d}:00\n{count:,} records" for hour, count in enumerate(records)])
    bars = go.Bar(x=np.arange(24) + 0.5, y=records, marker_color=colour, **tips)
    return figure([bars], "Records by hour, local time", 200, _hour_ticks(6), {})


def _with_tail(spend: pd.DataFrame, most: int = 9) -> pd.DataFrame:
    if len(spend) <= most:
        return spend
    tail = spend.iloc[most - 1 :].sum().to_frame(f"{len(spend) - most + 1} others").T
    return pd.concat([spend.iloc[: most - 1], tail])


def _hour_ticks(step: int) -> dict[str, Any]:
    hours = list(range(0, 25, step))
    return {"tickvals": hours, "ticktext": [f"{hour:02d}:00" for hour in hours], "tickangle": 0}


def _time_ticks(inventory: Inventory) -> dict[str, Any]:
    days = inventory.cycle_minutes // DAY_MINUTES
    if days == 1:
        return _hour_ticks(3)
    shown = range(0, days, -(-days // 7))
    names = WEEKDAYS if inventory.cycle == "week" else [day_label("calendar", inventory.first_day + n) for n in shown]
    return {"tickvals": [24 * day for day in shown], "ticktext": list(names)}
