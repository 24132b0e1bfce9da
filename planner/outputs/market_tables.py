"""A plan's results, market by market."""

import pandas as pd

from planner.analysis.plan_analysis import MarketAnalysis, PlanAnalysis
from planner.outputs.results import COLUMNS, Column, columns_for, results_table

ELSEWHERE = "Other markets"
MARKET_COLUMNS = {
    "market": Column("Market", "text", ""),
    "population": Column("Population", "people", ""),
    "faces": Column("Faces", "count", ""),
    "cost": Column("Cost", "money", "A package with one price shares it among its markets by their audiences."),
    "spend_percent": Column("Of the spend", "percent", ""),
    "reach": COLUMNS["reach"],
    "reach_percent": COLUMNS["reach_percent"],
    "frequency": COLUMNS["frequency"],
    "trp": COLUMNS["trp"],
    "cpm": COLUMNS["cpm"],
    "share": Column("Of its demands", "percent", "The lowest share of its demand that any product gets there."),
}
PRODUCT_COLUMNS = {"market": MARKET_COLUMNS["market"]} | COLUMNS


def markets_table(analysis: PlanAnalysis) -> pd.DataFrame:
    """A row for each market, and one for any money that is spent in none of them, as on a package's other faces."""
    plan, rows = analysis.plan, list(map(_row, analysis.markets))
    if (rest := plan.cost - sum(part.plan.cost for part in analysis.markets)) > 1e-6 * plan.cost:
        rows.append({"market": ELSEWHERE, "cost": rest})
    columns = columns_for(analysis.kind, MARKET_COLUMNS)
    table = pd.DataFrame(rows, columns=list(columns))
    table = table.astype({name: float for name, column in columns.items() if column.unit != "text"})
    return table.assign(spend_percent=100 * table["cost"] / (plan.cost or 1)).dropna(axis="columns", how="all")


def products_by_market(analysis: PlanAnalysis) -> pd.DataFrame:
    """The rows of `results_table` for each product in each market."""
    tables = (results_table(part).iloc[:-1].assign(market=part.market) for part in analysis.markets)
    return pd.concat(tables, ignore_index=True)


def _row(part: MarketAnalysis) -> dict[str, object]:
    share = part.plan.share
    return vars(part.quoted) | {
        "market": part.market,
        "population": part.population,
        "faces": len(part.plan.panels),
        "cost": part.plan.cost,
        "share": None if share is None else 100 * share,
    }
