"""A plan's results under the headings that planners use. Every view of a plan shows these."""

import math
from collections.abc import Mapping
from dataclasses import asdict
from typing import Literal, NamedTuple

import pandas as pd

from planner.analysis.measures import GLOSSARY, Measures, total_audience, total_is_sized
from planner.analysis.plan_analysis import PlanAnalysis
from planner.kinds.kind import Kind
from planner.model.goals import written_goals
from planner.model.plan import Plan
from planner.model.ranking import MET
from planner.model.words import amount, money

TOTAL = "Whole plan"
Unit = Literal["text", "people", "count", "money", "percent", "ratio"]

_MEASURE_UNITS: dict[str, Unit] = {
    "impressions": "people",
    "reach": "people",
    "reach_percent": "percent",
    "reach_3_plus": "people",
    "cpm": "money",
    "cpp": "money",
    "audience_index": "count",
}


_EXPECTED = {
    "reach_percent": "reach %",
    "impressions": "impressions",
    "frequency": "frequency",
    "trp": "TRP",
    "cpm": "CPM",
}


class Column(NamedTuple):
    label: str
    unit: Unit
    meaning: str


class Table(NamedTuple):
    """As text. The first `worded` columns are words, and the others figures."""

    headers: list[str]
    rows: list[list[str]]
    worded: int = 1


GOAL_COLUMNS = {
    "product": Column("Product", "text", ""),
    "market": Column("Market", "text", ""),
    "goal": Column("Goal", "text", "One part of the product's demand."),
    "achieved": Column("Gets", "text", "Expected in a robust plan or from a grid, and otherwise on the sample."),
    "share": Column("Share of goal", "percent", ""),
    "met": Column("Met", "text", ""),
}
VENDOR_COLUMNS = {
    "vendor": Column("Vendor", "text", ""),
    "faces": Column("Faces", "count", ""),
    "media": Column("Media", "money", ""),
    "production": Column("Production", "money", ""),
    "installation": Column("Installation", "money", ""),
    "commission": Column("Commission", "money", "The agency's. No order shows it."),
    "cost": Column("Total", "money", ""),
    "impressions": Column("Impressions", "people", "Among all people, whatever their audience."),
}
BUY_COLUMNS = {
    "product": Column("Product", "text", ""),
    "market": Column("Market", "text", ""),
    "billboard_id": Column("Face", "text", ""),
    "name": Column("Name", "text", ""),
    "format": Column("Format", "text", ""),
    "display": Column("Display", "text", "A digital face shows a loop of ads, and each row is one spot in it."),
    "vendor": Column("Vendor", "text", ""),
    "package": Column("Package", "text", ""),
    "day": Column("Day", "text", ""),
    "start": Column("From", "text", ""),
    "end": Column("To", "text", ""),
    "cost": Column("Cost", "money", "All-in. Adjoining slots are merged into one row, and each spot has its own."),
    "impressions": Column("Impressions", "people", "Among all people, over the flight."),
    "impressions_from": Column("Whose figure", "text", "The vendor's, estimated, or assumed by the planner."),
    "all_in_cpm": Column("CPM", "money", "The all-in cost of 1,000 of those impressions."),
    "nearest_place": Column("Nearest place", "text", ""),
    "place_distance_m": Column("Metres", "count", "From the nearest place."),
}
CHANGE_COLUMNS = {
    "billboard_id": Column("Face", "text", ""),
    "vendor": Column("Vendor", "text", ""),
    "change": Column("Change", "text", ""),
    "details": Column("Details", "text", "Prices are of one spot, for the flight."),
}
POINT_COLUMNS = {
    "name": Column("Point", "text", ""),
    "state": Column("Covered", "text", "A point cannot be covered if no face that may be bought is near it."),
    "people": Column("People", "people", ""),
    "lat": Column("Latitude", "text", ""),
    "lon": Column("Longitude", "text", ""),
}
GROUP_COLUMNS = {
    "group": Column("Group", "text", ""),
    "audience_size": Column("Audience", "people", ""),
    "reach": Column("Reach", "people", "The expected reach, if that was estimated, and otherwise the sample's."),
    "reach_percent": Column("Reach %", "percent", ""),
    "impressions": Column("Impressions", "people", ""),
    "sampled": Column("Sampled", "count", "A group of under 50 sampled people gives only a rough guess."),
}


def _measure(name: str) -> Column:
    return Column(GLOSSARY[name][0], _MEASURE_UNITS.get(name, "ratio"), GLOSSARY[name][1])


COLUMNS: dict[str, Column] = {
    "product": Column("Product", "text", "The last row is the whole plan, with nobody counted twice."),
    "met": Column("Met", "text", "Whether the product gets its demand."),
    "cost": Column("Cost", "money", "The price of its slots. Products that share slots bear equal parts."),
    "slots": Column("Slots", "count", "How many slots show the product."),
    "audience_size": Column("Audience", "people", "The number of people that the product is for."),
    "goal": Column("Demand", "text", "All that the product must get in its audience."),
    "demand": Column("Demand", "people", "How many of its audience the product must reach."),
    "reach": _measure("reach"),
    "reach_percent": _measure("reach_percent"),
    "expected": Column(
        "Expected reach", "people", "The one to quote: estimated on people outside the sample, or from a grid."
    ),
    "expected_low": Column("Expected, low", "people", "The low end of the 95% interval of the expected reach."),
    "expected_high": Column("Expected, high", "people", "The high end of the 95% interval of the expected reach."),
    **{
        f"expected_{name}": Column(
            f"Expected {label}", _measure(name).unit, f"{meaning} Estimated for the market, beyond the sample."
        )
        for name, label, meaning in ((name, label, GLOSSARY[name][1]) for name, label in _EXPECTED.items())
    },
} | {name: _measure(name) for name in GLOSSARY}


_OF_VIEWS = {
    "impressions_from",
    "impressions",
    "frequency",
    "reach_3_plus",
    "trp",
    "cpm",
    "cpp",
    "all_in_cpm",
    "audience_index",
}
_OF_COVERAGE = {
    "audience_size": Column("To cover", "people", "All the points, or the people at them."),
    "population": Column("To cover", "people", "All the points, or the people at them."),
    "goal": Column("Demand", "text", "All that the product must cover."),
    "demand": Column("Demand", "people", "How many of them the product must cover."),
    "reach": Column("Covered", "people", "Those that have a bought face within the radius."),
    "reach_percent": Column("Covered %", "percent", "Those as a percentage of all."),
    "achieved": Column("Gets", "text", ""),
}


def columns_for(kind: Kind, columns: Mapping[str, Column]) -> dict[str, Column]:
    """Those that this kind of plan has, in its words."""
    if kind.has_impressions:
        return dict(columns)
    kept = (name for name in columns if name not in _OF_VIEWS and not name.startswith("expected"))
    return {name: _OF_COVERAGE.get(name, columns[name]) for name in kept}


def worded(kind: Kind, columns: Mapping[str, Column]) -> dict[str, Column]:
    """For a page's own columns about reach."""
    say = kind.labels.worded
    return {name: Column(say(each.label), each.unit, say(each.meaning)) for name, each in columns.items()}


def results_table(analysis: PlanAnalysis) -> pd.DataFrame:
    """A row for each product and one for the whole plan, with the `COLUMNS` that the plan has figures for."""
    plan, problem, rows = analysis.plan, analysis.plan.problem, []
    expected = analysis.expected or [None] * len(plan.products)
    for product, result, measures, foretold in zip(
        problem.products, plan.products, analysis.measures, expected, strict=True
    ):
        own: dict[str, object] = {
            "met": "Yes" if result.satisfied else "No",
            "goal": written_goals(product.goals),
        }
        own |= _expected(result.expected_influence, result.expected_interval, foretold)
        if not problem.city.knows_size(product.audience):
            own["audience_size"] = None
        rows.append(vars(result) | vars(measures) | own)
    whole = {"product": TOTAL, "met": f"{plan.satisfied} of {len(rows)}", "cost": plan.cost, "slots": plan.slots}
    total = analysis.expected_total
    whole |= _expected(total.reach if total else None, analysis.expected_interval, total)
    size = total_audience(plan) if total_is_sized(plan) else None
    rows.append(asdict(analysis.total) | whole | {"audience_size": size, "goal": ""})

    shown = {"product"}.union(*analysis.kind.tables(plan).values()) - {"goal" if problem.goals.plain else "demand"}
    names = [name for name in COLUMNS if name in shown]
    return pd.DataFrame(rows, columns=names).astype({name: float for name in names if COLUMNS[name].unit != "text"})


def goals_table(plan: Plan) -> pd.DataFrame:
    """A row for each goal, with the `GOAL_COLUMNS`."""
    goals, noun, rows = plan.problem.goals, plan.problem.city.counted_in, []
    for goal, product, got, wanted, size in zip(
        goals.each, goals.product, plan.achieved.tolist(), goals.wanted.tolist(), goals.audience_size, strict=True
    ):
        share = 100 * got / wanted if wanted else math.nan
        done = "Yes" if got >= wanted * MET else "No"
        rows.append(
            (
                plan.products[product].product,
                goal.market,
                goal.written(goal.amount, noun),
                goal.written(goal.in_unit(got, size), noun),
                share,
                done,
            )
        )
    table = pd.DataFrame(rows, columns=list(GOAL_COLUMNS))
    return table if table["market"].any() else table.drop(columns="market")


def _expected(
    reach: float | None, interval: tuple[float, float] | None, measures: Measures | None
) -> dict[str, object]:
    low, high = interval or (None, None)
    others = {f"expected_{name}": getattr(measures, name, None) for name in _EXPECTED}
    return {"expected": reach, "expected_low": low, "expected_high": high, **others}


def written(value: float | str | None, unit: Unit, currency: str = "") -> str:
    """A cell as text, and empty where there is no figure."""
    if isinstance(value, str) or value is None or math.isnan(value):
        return value if isinstance(value, str) else ""
    if unit == "money":
        return money(value, currency)
    return (
        amount(value)
        if unit == "people"
        else {"count": "{:,.0f}", "percent": "{:.1f}%"}.get(unit, "{:,.2f}").format(value)
    )


def written_rows(
    table: pd.DataFrame, columns: Mapping[str, Column], currency: str
) -> tuple[list[str], list[list[str]]]:
    """The headers and the cells, as text, of those of the columns that the table has."""
    names = [name for name in columns if name in table]
    cells = [[written(cell, columns[name].unit, currency) for cell in table[name]] for name in names]
    return [columns[name].label for name in names], [list(row) for row in zip(*cells, strict=True)]


def result_tables(analysis: PlanAnalysis) -> dict[str, dict[str, Column]]:
    """The columns of `results_table` as narrower tables, each under a title that names the period."""
    kind, titled = analysis.kind, bool(analysis.expected)
    return {
        f"{title} ({analysis.period})": columns_for(kind, {name: _short(name, titled) for name in ("product", *names)})
        for title, names in kind.tables(analysis.plan).items()
    }


def _short(name: str, titled: bool) -> Column:
    """Under a title that says so, a heading need not say that it is expected."""
    column = COLUMNS[name]
    if not (titled and name.startswith("expected")):
        return column
    label = column.label.removeprefix("Expected").strip(", ")
    return column._replace(label=label[0].upper() + label[1:])
