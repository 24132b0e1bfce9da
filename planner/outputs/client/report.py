"""A plan as one HTML file that opens with no network. It has the deck's order, with the method and glossary last."""

from base64 import b64encode
from collections.abc import Iterator, Mapping
from html import escape
from importlib.resources import files
from itertools import count
from string import Template
from typing import Any

import pandas as pd
from plotly.offline import get_plotlyjs

from planner.analysis.breakdown import SPEND_BY, cost_by_vendor, panels_by_spend
from planner.analysis.measures import GLOSSARY
from planner.analysis.plan_analysis import PlanAnalysis
from planner.kinds.kind import EXPECTED_REACH
from planner.outputs.assumptions import assumptions
from planner.outputs.charts.flight import budget_chart, frequency_chart, weekly_chart
from planner.outputs.charts.products import reach_chart, satisfaction_chart
from planner.outputs.charts.schedule import schedule_chart, spend_chart
from planner.outputs.charts.style import CONFIG
from planner.outputs.client.scene import HEIGHT, WIDTH, Scene
from planner.outputs.client.story import CALENDAR_NOTE, MOST_SHEETS, Chapter, Story
from planner.outputs.headlines import Headline, headlines
from planner.outputs.market_tables import MARKET_COLUMNS, markets_table
from planner.outputs.options import options_table
from planner.outputs.palette import COLOURS, colours, legend_html
from planner.outputs.results import (
    COLUMNS,
    GOAL_COLUMNS,
    TOTAL,
    VENDOR_COLUMNS,
    Column,
    Table,
    columns_for,
    goals_table,
    result_tables,
    results_table,
    written_rows,
)

_SCHEDULED_PANELS = 40
_MOST_LISTED = 3000
_DEFINED = ("cost", "audience_size", "demand", *EXPECTED_REACH, *GLOSSARY)


def plan_report(analysis: PlanAnalysis) -> bytes:
    return _Report(analysis).page().encode()


class _Report:
    def __init__(self, analysis: PlanAnalysis) -> None:
        self.analysis, self.story, self._charts = analysis, Story(analysis), count()

    def page(self) -> str:
        analysis, story, pitch = self.analysis, self.story, self.analysis.pitch
        said = pitch.client and f"For {pitch.client}", analysis.period, pitch.agency and f"Prepared by {pitch.agency}"
        glossary = columns_for(analysis.kind, {name: COLUMNS[name] for name in _DEFINED})
        template = Template(files("planner.outputs.client").joinpath("report.html").read_text("utf-8"))
        return template.substitute(
            title=escape(story.title),
            logo=_picture(pitch.logo.content, "png", "Logo", "logo") if pitch.logo and pitch.logo.content else "",
            subtitle=escape(" · ".join(filter(None, said))),
            made_up=escape(" ".join(analysis.plan.problem.exposure.made_up)),
            recommendation=escape(story.recommendation),
            headlines="".join(map(_headline, headlines(analysis))),
            products=_table(story.products(analysis)),
            verdicts=_list(story.verdicts),
            options="<h2>The options</h2>" + _table(options_table(story.options)) if story.options else "",
            markets="".join(self._markets()),
            flight="".join(self._flight()),
            faces="".join(self._faces()),
            assumptions=_list(story.assumptions),
            figures="".join(self._figures()),
            method=_table(Table([], list(map(list, assumptions(analysis))), 2)),
            glossary=_table(Table([], [[each.label, each.meaning] for each in glossary.values()], 2)),
            plotly=get_plotlyjs(),
        )

    def _markets(self) -> Iterator[str]:
        if len(self.story.chapters) > 1:
            yield "<h2>Markets</h2>" + self._written(markets_table(self.analysis), MARKET_COLUMNS)
        yield from map(self._market, self.story.chapters)

    def _market(self, chapter: Chapter) -> str:
        legend = self.story.legend | (chapter.scene.legend if chapter.scene else {})
        drawn = "<p>There is no face with a position to map.</p>"
        if chapter.scene:
            drawn = _map(chapter.scene) + legend_html(list(legend), list(legend.values()))
        figures = _table(Table([], [[each.label, each.figure] for each in headlines(chapter.analysis)]))
        return f'<h2>{escape(chapter.name)}</h2><div class="pair map"><div>{drawn}</div><div>{figures}</div></div>'

    def _flight(self) -> Iterator[str]:
        """A schedule is drawn only for faces that are bought by the hour."""
        plan, story = self.analysis.plan, self.story
        if story.calendar is not None:
            yield "<h2>The flight</h2>" + _table(story.calendar_table(story.calendar), "totalled")
            yield f'<p class="small">{CALENDAR_NOTE}</p>'
        panels = panels_by_spend(plan)
        if len(hourly := panels[~plan.problem.exposure.inventory.card.whole[panels]]):
            cut = f"The {_SCHEDULED_PANELS} with the most spend, of {len(hourly):,}." * (
                len(hourly) > _SCHEDULED_PANELS
            )
            yield f'<h2>Faces that are bought by the hour</h2><p class="small">{cut}</p>'
            yield legend_html(list(story.legend), list(story.legend.values()))
            yield self._drawn(schedule_chart(plan, list(story.legend.values()), hourly[:_SCHEDULED_PANELS]))

    def _faces(self) -> Iterator[str]:
        story, faces = self.story, self.story.faces.head(_MOST_LISTED)
        if len(faces) < len(story.faces):
            yield f"<p>The first {_MOST_LISTED:,} of {len(story.faces):,}. The workbook has them all.</p>"
        worded = len(set(story.face_columns) - {"impressions", "impressions_from", "cost"})
        table = Table(*written_rows(faces, story.face_columns, story.currency), worded)
        yield _table(table, "faces", list(faces["link"]))
        yield '<div class="photos">'
        for number in list(story.photos)[:MOST_SHEETS]:
            face = story.faces.iloc[number - 1]
            caption = f"{number}. {face['place'] or face['code']}"
            yield f"<figure>{_picture(story.photos[number], 'jpeg', caption)}{escape(caption)}</figure>"
        yield "</div>"

    def _figures(self) -> Iterator[str]:
        analysis, plan, kind = self.analysis, self.analysis.plan, self.analysis.kind
        by_product, results = colours([each.product for each in plan.products]), results_table(analysis)
        for title, columns in result_tables(analysis).items():
            yield f"<h3>{escape(title)}</h3>" + self._written(results, columns, "totalled")
        if not plan.problem.goals.plain:
            yield f"<h3>Goals ({escape(analysis.period)})</h3>" + self._written(goals_table(plan), GOAL_COLUMNS)
        if kind.bookable:
            vendors = cost_by_vendor(plan)
            total = pd.DataFrame([vendors.drop(columns="vendor").sum().to_dict() | {"vendor": TOTAL}])
            yield f"<h3>Cost by vendor and by part ({escape(analysis.period)})</h3>"
            yield self._written(pd.concat([vendors, total]), VENDOR_COLUMNS, "totalled")
        charts, by_owner = (
            [reach_chart(plan, by_product), satisfaction_chart(plan, by_product)],
            list(self.story.legend.values()),
        )
        if kind.by_week:
            charts += [weekly_chart(analysis, by_product), frequency_chart(analysis, None, COLOURS[0])]
        charts += [spend_chart(SPEND_BY[name](plan), plan, by_owner, f"Spend by {name}") for name in kind.spend_by]
        if plan.problem.aim == "balanced":
            charts.append(budget_chart(analysis))
        yield f'<div class="pair">{"".join(map(self._drawn, charts))}</div>'
        yield legend_html(plan.problem.owners, by_owner)

    def _written(self, table: pd.DataFrame, columns: Mapping[str, Column], style: str = "") -> str:
        return _table(Table(*written_rows(table, columns_for(self.analysis.kind, columns), self.story.currency)), style)

    def _drawn(self, figure: Any) -> str:
        style = {"full_html": False, "include_plotlyjs": False, "config": CONFIG}
        return str(figure.to_html(div_id=f"chart-{next(self._charts)}", default_height=figure.layout.height, **style))


def _map(scene: Scene) -> str:
    words, length = scene.scale
    parts = [f'<image width="{WIDTH}" height="{HEIGHT}" href="{_address(scene.ground, "jpeg")}"/>']
    parts += [f'<text class="town" x="{x:.0f}" y="{y:.0f}">{escape(text)}</text>' for text, x, y in scene.towns]
    for number, colour, x, y, _ in scene.marks:
        size = scene.radius * (1.15 if number < 100 else 0.92)
        parts.append(f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{scene.radius:.1f}" fill="{colour}" stroke="#fff"/>')
        parts.append(f'<text class="number" x="{x:.1f}" y="{y:.1f}" font-size="{size:.1f}">{number}</text>')
    parts.append(f'<rect x="20" y="{HEIGHT - 20}" width="{length:.0f}" height="4"/>')
    parts.append(f'<text x="20" y="{HEIGHT - 28}">{words}</text>')
    parts.append(f'<text x="{WIDTH - 10}" y="{HEIGHT - 10}" text-anchor="end">{escape(scene.credit)}</text>')
    return f'<svg viewBox="0 0 {WIDTH} {HEIGHT}" class="scene" role="img" aria-label="Map">{"".join(parts)}</svg>'


def _picture(content: bytes, kind: str, description: str, style: str = "") -> str:
    return f'<img class="{style}" alt="{escape(description)}" src="{_address(content, kind)}">'


def _address(content: bytes, kind: str) -> str:
    return f"data:image/{kind};base64,{b64encode(content).decode()}"


def _headline(each: Headline) -> str:
    label, figure, meaning, note = map(escape, each[:4])
    return f'<div title="{meaning}"><span>{label}</span><b>{figure}</b><span>{note}</span></div>'


def _list(said: list[str]) -> str:
    return "<ul>" + "".join(f"<li>{escape(each)}</li>" for each in said) + "</ul>"


def _table(table: Table, style: str = "", links: list[str] | None = None) -> str:
    """A row's link goes on its second cell."""

    def line(cells: list[str], tag: str, link: str = "") -> str:
        texts = list(map(escape, cells))
        if link:
            texts[1] = f'<a href="{escape(link)}" rel="noreferrer">{texts[1]}</a>'
        opening = (f"<{tag}>" if at < table.worded else f'<{tag} class="figure">' for at in range(len(cells)))
        return "<tr>" + "".join(f"{start}{text}</{tag}>" for start, text in zip(opening, texts, strict=True)) + "</tr>"

    body = "\n".join(
        line(row, "td", link) for row, link in zip(table.rows, links or [""] * len(table.rows), strict=True)
    )
    return f'<table class="{style}"><thead>{line(table.headers, "th")}</thead><tbody>{body}</tbody></table>'
