"""A plan on the terminal."""

from collections.abc import Mapping
from typing import Any

from planner.analysis.plan_analysis import PlanAnalysis
from planner.cli.terminal import print_json, print_table, say
from planner.outputs.json_summary import plan_json
from planner.outputs.results import COLUMNS, written_table

_TABLES = (
    ("product", "met", "cost", "slots", "audience_size", "demand", "reach", "reach_percent", "expected"),
    ("product", "impressions", "frequency", "reach_3_plus", "trp", "cpm", "cpp", "audience_index"),
)


def show_plan(analysis: PlanAnalysis, seconds: Mapping[str, float], as_json: bool, **more: Any) -> None:
    """`more` is added to the JSON."""
    if as_json:
        print_json(plan_json(analysis.plan, seconds) | more)
        return
    table = written_table(analysis)
    for wanted in _TABLES:
        names = [name for name in wanted if name in table]
        print_table([COLUMNS[name].label for name in names], table[names].to_numpy(object))
        say("")
    for remark in analysis.remarks:
        say(remark)
