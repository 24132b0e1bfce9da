"""A plan on the terminal."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from planner.analysis.breakdown import cost_by_vendor
from planner.analysis.groups import reach_by_group
from planner.analysis.plan_analysis import PlanAnalysis
from planner.cli.terminal import print_json, print_table, say
from planner.outputs.json_summary import plan_json
from planner.outputs.market_tables import MARKET_COLUMNS, markets_table
from planner.outputs.options import options_table, with_alternatives
from planner.outputs.results import (
    GOAL_COLUMNS,
    GROUP_COLUMNS,
    VENDOR_COLUMNS,
    Column,
    columns_for,
    goals_table,
    result_tables,
    results_table,
    written_rows,
)


def show_plan(
    analysis: PlanAnalysis, seconds: Mapping[str, float], as_json: bool, by: str | None = None, **more: Any
) -> None:
    """`by` is an attribute to break reach down by. `more` is added to the JSON."""
    plan, period = analysis.plan, analysis.period
    if as_json:
        print_json(plan_json(plan, seconds, by) | more)
        return

    def show(title: str, table: pd.DataFrame, columns: Mapping[str, Column]) -> None:
        say(title)
        print_table(*written_rows(table, columns, plan.problem.city.currency))
        say("")

    results = results_table(analysis)
    for title, columns in result_tables(analysis).items():
        show(title, results, columns)
    if len(analysis.markets) > 1:
        show(f"Markets ({period})", markets_table(analysis), columns_for(analysis.kind, MARKET_COLUMNS))
    if not plan.problem.goals.plain:
        show(f"Goals ({period})", goals_table(plan), columns_for(analysis.kind, GOAL_COLUMNS))
    if analysis.kind.bookable:
        show(f"Cost by vendor ({period})", cost_by_vendor(plan), VENDOR_COLUMNS)
    for number, result in enumerate(plan.products if by else ()):
        show(f"{result.product} by {by} ({period})", reach_by_group(plan, number, by or ""), GROUP_COLUMNS)
    if options := with_alternatives(analysis):
        print_table(*options_table(options)[:2])
        say("")
    for remark in analysis.remarks:
        say(remark)
