"""A plan as one HTML file that opens with no network."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape
from importlib.resources import files
from itertools import count
from string import Template
from typing import Any

import pandas as pd
from plotly.offline import get_plotlyjs

from planner.analysis.breakdown import (
    SPEND_BY,
    cost_by_vendor,
    panels_by_spend,
)
from planner.analysis.measures import GLOSSARY
from planner.analysis.plan_analysis import PlanAnalysis
from planner.kinds.kind import EXPECTED_REACH
from planner.outputs.assumptions import assumptions
from planner.outputs.buy_tables import buy_list
from planner.outputs.charts.flight import budget_chart, frequency_chart, weekly_chart
from planner.outputs.charts.products import cost_chart, reach_chart, satisfaction_chart
from planner.outputs.charts.schedule import schedule_chart, spend_chart
from planner.outputs.charts.site_map import site_map
from planner.outputs.charts.style import CONFIG
from planner.outputs.headlines import Headline, headlines
from planner.outputs.market_tables import MARKET_COLUMNS, markets_table
from planner.outputs.palette import COLOURS, colours, legend_html, owner_colours
from planner.outputs.results import (
    BUY_COLUMNS,
    COLUMNS,
    GOAL_COLUMNS,
    TOTAL,
    VENDOR_COLUMNS,
    Column,
    columns_for,
    goals_table,
    result_tables,
    results_table,
    written_rows,
)

_SCHEDULED_PANELS = 40
_MOST_BUY_ROWS = 3000
_DEFINED = ("cost", "audience_size", "demand", *EXPECTED_REACH, *GLOSSARY)


def plan_report(analysis: PlanAnalysis) -> bytes:
    plan, numbers = analysis.plan, count()
    by_product = colours([each.product for each in plan.products])
    by_owner, panels = owner_colours(plan, by_product), panels_by_spend(plan)
    results, currency, kind = results_table(analysis), plan.problem.city.currency, analysis.kind

    def drawn(*figures: Any) -> str:
        style = {"full_html": False, "include_plotlyjs": False, "config": CONFIG}
        return "".join(
            each.to_html(div_id=f"chart-{next(numbers)}", default_height=each.layout.height, **style)
            for each in figures
        )

    def figures(title: str, table: pd.DataFrame, columns: Mapping[str, Column], style: str = "figures totalled") -> str:
        return f"<h3>{escape(title)}</h3>" + _table(*written_rows(table, columns, currency), style)

    tables = [figures(title, results, columns) for title, columns in result_tables(analysis).items()]
    if not plan.problem.goals.plain:
        tables.append(
            figures(
                f"Goals ({analysis.period})", goals_table(plan), columns_for(analysis.kind, GOAL_COLUMNS), "figures"
            )
        )
    spend = {f"Spend by {name}": SPEND_BY[name](plan) for name in kind.spend_by}
    trends, vendors = [], ""
    if kind.by_week:
        trends += [weekly_chart(analysis, by_product), frequency_chart(analysis, None, COLOURS[0])]
    if kind.bookable:
        vendors = figures(
            f"Cost by vendor and by part ({analysis.period})", _with_total(cost_by_vendor(plan)), VENDOR_COLUMNS
        )
    if plan.problem.aim == "balanced":
        trends.append(budget_chart(analysis))
    cut = len(panels) > _SCHEDULED_PANELS

    markets = ""
    if len(analysis.markets) > 1:
        markets = "<h2>Markets</h2>" + figures(
            analysis.period, markets_table(analysis), columns_for(analysis.kind, MARKET_COLUMNS), "figures"
        )
        maps = (
            f"<div><h3>{escape(part.market)}</h3>{drawn(site_map(plan, by_owner, part.panels))}</div>"
            for part in analysis.markets
            if len(part.panels)
        )
        markets += f'<div class="pair">{"".join(maps)}</div>'

    page = Template(files("planner.outputs").joinpath("report.html").read_text("utf-8"))
    return page.substitute(
        title=escape(analysis.title),
        period=escape(analysis.period),
        caveats=escape(" ".join(analysis.caveats)),
        headlines="".join(map(_headline, headlines(analysis))),
        remarks="".join(f"<li>{escape(each)}</li>" for each in analysis.remarks if each not in analysis.caveats),
        map=drawn(site_map(plan, by_owner)),
        legend=legend_html(plan.problem.owners, by_owner),
        charts=drawn(*(chart(plan, by_product) for chart in (reach_chart, satisfaction_chart, cost_chart))),
        markets=markets,
        tables="".join(tables),
        trends=drawn(*trends),
        vendors=vendors,
        spend=drawn(*(spend_chart(table, plan, by_owner, title) for title, table in spend.items())),
        scheduled=f"The {_SCHEDULED_PANELS} faces with the most spend, of {len(panels):,}." if cut else "",
        schedule=drawn(schedule_chart(plan, by_owner, panels[:_SCHEDULED_PANELS])),
        buy_list=_buy_list(analysis),
        assumptions=_table([], assumptions(analysis)),
        glossary=_table(
            [],
            [
                (each.label, each.meaning)
                for name, each in columns_for(analysis.kind, COLUMNS).items()
                if name in _DEFINED
            ],
        ),
        plotly=get_plotlyjs(),
    ).encode()


def _headline(each: Headline) -> str:
    label, figure, meaning, note = map(escape, each[:4])
    return f'<div title="{meaning}"><span>{label}</span><b>{figure}</b><span>{note}</span></div>'


def _with_total(vendors: pd.DataFrame) -> pd.DataFrame:
    total = vendors.drop(columns="vendor").sum().to_dict() | {"vendor": TOTAL}
    return pd.concat([vendors, pd.DataFrame([total])])


def _buy_list(analysis: PlanAnalysis) -> str:
    table, currency = buy_list(analysis.plan), analysis.plan.problem.city.currency
    rows = _table(*written_rows(table.head(_MOST_BUY_ROWS), BUY_COLUMNS, currency))
    if len(table) <= _MOST_BUY_ROWS:
        return rows
    return f"<p>The first {_MOST_BUY_ROWS:,} of {len(table):,} rows. The workbook has them all.</p>{rows}"


def _table(headers: Sequence[str], rows: Iterable[Sequence[str]], style: str = "") -> str:
    def line(cells: Sequence[str], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    body = "\n".join(line(row, "td") for row in rows)
    return f'<table class="{style}"><thead>{line(headers, "th")}</thead><tbody>{body}</tbody></table>'
