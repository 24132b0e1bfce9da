"""What a client is told, in order: the recommendation, the options, the markets, the calendar, the faces."""

import re
from dataclasses import dataclass
from datetime import timedelta
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from planner.analysis.breakdown import NOT_STATED
from planner.analysis.faces import sizes
from planner.analysis.markets import spread_costs
from planner.analysis.plan_analysis import PlanAnalysis
from planner.geography.gazetteer import main_town
from planner.inputs.photo_names import photos_by_face
from planner.model.arrays import Texts
from planner.model.city import UNNAMED
from planner.model.errors import listed
from planner.model.panels import Panels
from planner.model.product import Product
from planner.model.words import counted, money
from planner.outputs.client.scene import Scene, scene_of
from planner.outputs.client.tiles import Streets
from planner.outputs.options import with_alternatives
from planner.outputs.palette import colours, owner_colours
from planner.outputs.results import COLUMNS, Column, Table, columns_for, results_table, written_rows

# A plan with more faces lists them in tables.
MOST_SHEETS = 40
CALENDAR_NOTE = "Media is spread evenly over the weeks. Printing and posting fall in the first."
_MOST_WEEKS_SHOWN, _MOST_CALENDAR_ROWS = 8, 6
_MOST_NAMED = 3
_LINK = re.compile(r"https?://[^\s<>\"\x00-\x1f]{4,1000}")
_PICTURED = re.compile(r"(?i)photo|image|picture|foto|sheet")
FACE_COLUMNS = {
    "number": Column("No.", "count", ""),
    "code": Column("Face", "text", ""),
    "place": Column("Place", "text", ""),
    "market": Column("Market", "text", ""),
    "vendor": Column("Vendor", "text", ""),
    "format": Column("Format", "text", ""),
    "size": Column("Size", "text", ""),
    "facing": Column("Facing", "text", ""),
    "products": Column("For", "text", ""),
    "package": Column("Package", "text", ""),
    "impressions": Column("Impressions", "people", ""),
    "impressions_from": Column("Whose figure", "text", ""),
    "cost": Column("Cost", "money", ""),
}


class Chapter(NamedTuple):
    """One market, or the whole plan where there are none."""

    name: str
    analysis: PlanAnalysis
    faces: pd.DataFrame
    scene: Scene | None


@dataclass(frozen=True, eq=False)
class Story:
    analysis: PlanAnalysis

    @property
    def currency(self) -> str:
        return self.analysis.plan.problem.city.currency

    @property
    def title(self) -> str:
        return self.analysis.name or f"Out-of-home plan: {self.place}"

    @cached_property
    def place(self) -> str:
        """The city's name, or if the planner gave it none, its markets' or its town's."""
        city, panel = self.analysis.plan.problem.city, self.faces["panel"].to_numpy()
        if city.name != UNNAMED:
            return city.name
        if markets := [part.market for part in self.analysis.markets]:
            # A market's name often has a comma of its own, as in "Austin, TX".
            return " · ".join(markets) if len(markets) <= _MOST_NAMED else counted(len(markets), "market")
        placed = panel[city.panels.placed[panel]]
        middle = (float(np.median(axis[placed])) for axis in (city.panels.lat, city.panels.lon))
        town = main_town(*middle) if len(placed) else None
        return city.name if town is None else str(town["name"])

    @property
    def recommendation(self) -> str:
        plan, faces = self.analysis.plan, self.faces
        markets = faces["market"].nunique()
        where = f" in {counted(markets, 'market')}" if markets > 1 else ""
        return f"{counted(len(faces), 'face')}{where}, for {money(plan.cost, self.currency)}"

    @property
    def verdicts(self) -> list[str]:
        """What must stand beside the recommendation."""
        analysis = self.analysis
        unmet = (f"{each.product}: {each.message}" for each in analysis.grave_shortfalls)
        return list(filter(None, (*analysis.plan.violations, *unmet, analysis.proof, self._commission())))

    def products(self, analysis: PlanAnalysis) -> Table:
        """The figures to quote for each product."""
        table, plan = results_table(analysis).iloc[:-1], analysis.plan
        quoted = pd.DataFrame(map(vars, analysis.expected or analysis.measures)).astype(float)
        table = table.assign(goal=[_demand(product, plan.problem.city.counted_in) for product in plan.problem.products])
        names = "product", "goal", "met", "reach", "reach_percent", "frequency", "trp", "cost"
        table = table.assign(**{name: quoted[name] for name in names if name in quoted})
        columns = columns_for(analysis.kind, {name: COLUMNS[name] for name in names})
        return Table(*written_rows(table, columns, self.currency), worded=2)

    @cached_property
    def options(self) -> list[PlanAnalysis]:
        return with_alternatives(self.analysis)

    @cached_property
    def faces(self) -> pd.DataFrame:
        """A row for each face that is bought, with the FACE_COLUMNS that have anything, and `panel`, `colour`, `link`.

        They are numbered by market, and then from north to south, so that a number is easy to find on the map.
        """
        plan, kind = self.analysis.plan, self.analysis.kind
        exposure, city, panels = plan.problem.exposure, plan.problem.city, plan.problem.city.panels
        slots = pd.DataFrame({"panel": exposure.inventory.panel(plan.keys), "owner": plan.owner})
        slots = slots.assign(cost=spread_costs(plan), impressions=exposure.of_rows(exposure.impressions, plan.keys))
        by_face = slots.sort_values("cost", ascending=False, kind="stable").groupby("panel")
        table = by_face[["cost", "impressions"]].sum().reset_index()
        owners, panel = by_face["owner"].unique().tolist(), table["panel"].to_numpy()
        palette = list(self.legend.values())
        described = {
            "code": panels.codes_or_ids,
            "place": panels.detail("name"),
            "market": city.markets.face_names if len(self.analysis.markets) > 1 and city.splits_by_market else None,
            "vendor": panels.terms.vendor,
            "format": panels.detail("format"),
            "size": sizes(panels),
            "facing": np.array([text + "°" * text.isdigit() for text in panels.detail("facing")], dtype=object),
            "package": panels.terms.package,
            "impressions_from": kind.impressions_from(exposure),
            "link": _links(panels),
        }
        table = table.assign(
            **{name: "" if texts is None else texts[panel] for name, texts in described.items()},
            products=[listed((plan.problem.owners[each] for each in own), 3) * (len(palette) > 1) for own in owners],
            colour=[palette[own[0]] for own in owners],
            south=-panels.lat[panel],
        )
        table = table.sort_values(["market", "south"], kind="stable", ignore_index=True)
        return table.assign(number=table.index + 1)

    @property
    def face_columns(self) -> dict[str, Column]:
        columns = columns_for(self.analysis.kind, FACE_COLUMNS)
        return {name: column for name, column in columns.items() if (self.faces[name] != "").any()}

    @cached_property
    def legend(self) -> dict[str, str]:
        """Each owner's colour."""
        plan = self.analysis.plan
        by_product = colours([each.product for each in plan.products])
        return dict(zip(plan.problem.owners, owner_colours(plan, by_product), strict=True))

    @cached_property
    def photos(self) -> dict[int, bytes]:
        """By the face's number."""
        panels = self.analysis.plan.problem.city.panels
        found = photos_by_face([each for each in self.analysis.pitch.photos if each.content], panels)
        numbered = zip(self.faces["number"], panels.ids[self.faces["panel"]], strict=True)
        return {number: found[face].content for number, face in numbered if face in found}

    @cached_property
    def chapters(self) -> list[Chapter]:
        analysis, faces, streets = self.analysis, self.faces, Streets()
        parts: list[tuple[str, PlanAnalysis, pd.DataFrame]] = [(self.place, analysis, faces)]
        if len(analysis.markets) > 1:
            parts = [(part.market, part, faces[faces["panel"].isin(part.plan.panels)]) for part in analysis.markets]
        return [Chapter(name, part, own, scene_of(analysis, own, streets)) for name, part, own in parts]

    @cached_property
    def calendar(self) -> pd.DataFrame | None:
        """Markets or vendors × weeks: the spend. Media runs evenly, and printing and posting fall in the first week."""
        plan, flight = self.analysis.plan, self.analysis.plan.problem.flight
        if not (self.analysis.kind.bookable and flight and plan.slots):
            return None
        exposure, panel = plan.problem.exposure, plan.problem.exposure.inventory.panel(plan.keys)
        once = np.sum(exposure.cost_parts(plan.keys)[1:], axis=0) * exposure.markup
        by = next((name for name in ("market", "vendor", "format") if self.faces[name].nunique() > 1), "format")
        names = self.faces.set_index("panel")[by].replace("", NOT_STATED).reindex(panel).to_numpy()
        spend = pd.DataFrame({"running": spread_costs(plan) - once, "once": once}).groupby(names).sum()
        spend = spend.loc[spend.sum(axis=1).sort_values(ascending=False).index]
        if len(rest := spend[_MOST_CALENDAR_ROWS - 1 :]) > 1:
            spend = pd.concat([spend[: _MOST_CALENDAR_ROWS - 1], rest.sum().to_frame(f"{len(rest)} others").T])
        step, table = -(-flight.weeks // _MOST_WEEKS_SHOWN), pd.DataFrame(index=spend.index.rename(by.capitalize()))
        for first in range(0, flight.weeks, step):
            weeks = min(step, flight.weeks - first)
            label = f"Week {first + 1}" if weeks == 1 else f"Weeks {first + 1}–{first + weeks}"
            label += f"\n{(day := flight.start + timedelta(weeks=first)).day} {day:%b}" if flight.start else ""
            table[label] = spend["running"] * weeks / flight.weeks + spend["once"] * (first == 0)
        return table

    def calendar_table(self, calendar: pd.DataFrame) -> Table:
        table = calendar.assign(Total=calendar.sum(axis=1))
        lines = [*table.itertuples(), ("Total", *table.sum())]
        rows = [[str(name), *(money(cost, self.currency) for cost in costs)] for name, *costs in lines]
        return Table([str(calendar.index.name), *table.columns], rows)

    @property
    def assumptions(self) -> list[str]:
        analysis, verdicts = self.analysis, self.verdicts
        facts = analysis.kind.assumptions(analysis.plan)
        data = (f"{label}: {facts[label]}." for label in ("Data", "Stands for", "To cover") if facts.get(label))
        return list(dict.fromkeys(each for each in (*analysis.remarks, *data) if each not in verdicts))

    def _commission(self) -> str:
        plan, exposure = self.analysis.plan, self.analysis.plan.problem.exposure
        if not exposure.settings.commission:
            return ""
        vendors = plan.cost / exposure.markup
        return (
            f"The cost is {money(vendors, self.currency)} to the vendors, and the agency's commission of "
            f"{exposure.settings.commission:g}%, {money(plan.cost - vendors, self.currency)}."
        )


def _demand(product: Product, people: str) -> str:
    where = (f" in {goal.market}" if goal.market and not product.market else "" for goal in product.goals)
    return " & ".join(goal.written(goal.amount, people) + at for goal, at in zip(product.goals, where, strict=True))


def _links(panels: Panels) -> Texts:
    """Each face's first web address, a photo's if it has one."""
    links = np.full(len(panels), "", dtype=object)
    for header in sorted(panels.details, key=lambda header: not _PICTURED.search(header)):
        texts = panels.details[header]
        links = np.where((links == "") & pd.Series(texts, dtype="str").str.fullmatch(_LINK).to_numpy(), texts, links)
    return links
