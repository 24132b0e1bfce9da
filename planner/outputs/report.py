"""A plan as one HTML file that opens with no network."""

from collections.abc import Iterable, Sequence
from html import escape
from importlib.resources import files
from itertools import count
from string import Template
from typing import Any

from plotly.offline import get_plotlyjs

from planner.analysis.breakdown import panels_by_spend, spend_by_daypart, spend_by_format
from planner.analysis.plan_analysis import PlanAnalysis
from planner.model.words import money
from planner.outputs.buy_tables import buy_list
from planner.outputs.charts.products import cost_chart, reach_chart, satisfaction_chart
from planner.outputs.charts.schedule import schedule_chart, spend_chart
from planner.outputs.charts.site_map import site_map
from planner.outputs.charts.style import CONFIG
from planner.outputs.palette import colours, legend_html, owner_colours
from planner.outputs.results import COLUMNS, assumptions, headlines, written_table

_SCHEDULED_PANELS = 40
_MOST_BUY_ROWS = 3000
_DELIVERY = ("met", "cost", "slots", "audience_size", "demand", "reach", "expected", "expected_low", "expected_high")


def plan_report(analysis: PlanAnalysis) -> bytes:
    plan, numbers = analysis.plan, count()
    by_product = colours([each.product for each in plan.products])
    by_owner, panels, results = owner_colours(plan, by_product), panels_by_spend(plan), written_table(analysis)

    def drawn(*figures: Any) -> str:
        style = {"full_html": False, "include_plotlyjs": False, "config": CONFIG}
        return "".join(
            each.to_html(div_id=f"chart-{next(numbers)}", default_height=each.layout.height, **style)
            for each in figures
        )

    def figures(names: Iterable[str]) -> str:
        names = ["product", *names]
        return _table([COLUMNS[name].label for name in names], results[names].to_numpy(object), "figures")

    page = Template(files("planner.outputs").joinpath("report.html").read_text("utf-8"))
    return page.substitute(
        title=escape(analysis.title),
        caveats=escape(" ".join(plan.problem.city.caveats)),
        headlines="".join(
            f'<div title="{escape(meaning)}"><span>{label}</span><b>{escape(figure)}</b></div>'
            for label, figure, meaning in headlines(analysis)
        ),
        remarks="".join(
            f"<li>{escape(each)}</li>" for each in analysis.remarks if each not in plan.problem.city.caveats
        ),
        map=drawn(site_map(plan, by_owner)),
        legend=legend_html(plan.problem.owners, by_owner),
        charts=drawn(*(chart(plan, by_product) for chart in (reach_chart, satisfaction_chart, cost_chart))),
        delivery=figures(name for name in results if name in _DELIVERY),
        measures=figures(name for name in results.columns[1:] if name not in _DELIVERY),
        scheduled=f"The {_SCHEDULED_PANELS} panels with the most spend, of {len(panels):,}."
        * (len(panels) > _SCHEDULED_PANELS),
        schedule=drawn(schedule_chart(plan, by_owner, panels[:_SCHEDULED_PANELS])),
        spend=drawn(
            spend_chart(spend_by_daypart(plan), plan, by_owner, "Spend by daypart"),
            spend_chart(spend_by_format(plan), plan, by_owner, "Spend by format"),
        ),
        buy_list=_buy_list(analysis),
        assumptions=_table([], assumptions(analysis)),
        glossary=_table([], [(each.label, each.meaning) for each in COLUMNS.values() if each.unit != "text"]),
        plotly=get_plotlyjs(),
    ).encode()


def _buy_list(analysis: PlanAnalysis) -> str:
    table = buy_list(analysis.plan)
    table["cost"] = [money(cost, analysis.plan.problem.city.currency) for cost in table["cost"]]
    names = [
        name for name in ("product", "billboard_id", "name", "format", "day", "start", "end", "cost") if name in table
    ]
    headers = [name.replace("billboard_id", "panel").capitalize() for name in names]
    cut = f"<p>The first {_MOST_BUY_ROWS:,} of {len(table):,} rows. The workbook has them all.</p>"
    return cut * (len(table) > _MOST_BUY_ROWS) + _table(headers, table[names].head(_MOST_BUY_ROWS).to_numpy(object))


def _table(headers: Sequence[str], rows: Iterable[Sequence[str]], style: str = "") -> str:
    def line(cells: Sequence[str], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    body = "\n".join(line(row, "td") for row in rows)
    return f'<table class="{style}"><thead>{line(headers, "th")}</thead><tbody>{body}</tbody></table>'
