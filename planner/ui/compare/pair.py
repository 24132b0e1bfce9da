"""Two plans side by side."""

import pandas as pd
import streamlit as st

from planner.analysis.breakdown import panel_changes
from planner.analysis.plan_analysis import PlanAnalysis
from planner.model.words import counted
from planner.outputs.results import COLUMNS, TOTAL, Column, columns_for, results_table, written
from planner.ui.changes import changes_table
from planner.ui.text import plain
from planner.ui.widgets import panes, table


def side_by_side(first: PlanAnalysis, second: PlanAnalysis, key: str) -> None:
    analyses, currency = (first, second), second.plan.problem.city.currency
    if first.plan.problem.city.digest != second.plan.problem.city.digest:
        st.warning("These two plans were made on different data, so their figures do not measure the same thing.")
    tables = [results_table(each) for each in analyses]
    both = [name for name in tables[0]["product"][:-1] if name in set(tables[1]["product"][:-1])]
    left, right = panes(key, [1, 1])
    with left:
        product = st.selectbox("Measures of", both, None, placeholder=TOTAL, key=f"measured-{key}")
        old, new = (each.iloc[-1] if product is None else each[each["product"] == product].iloc[0] for each in tables)
        rows = [
            (
                column.label,
                *(written(row.get(name), column.unit, currency) for row in (old, new)),
                _change(old.get(name), new.get(name)),
            )
            for name, column in columns_for(second.kind, COLUMNS).items()
            if name != "product"
        ]
        rows.insert(0, ("Period", first.period, second.period, ""))
        titles = {"measure": "Measure", "first": first.title, "second": second.title, "change": "Change"}
        shown = pd.DataFrame([row for row in rows if row[1] or row[2]], columns=list(titles))
        table(shown, {name: Column(title, "text", "") for name, title in titles.items()}, height="content")
    with right:
        changes = panel_changes(first.plan, second.plan)
        added, dropped, changed = ((changes["change"] == kind).sum() for kind in ("added", "dropped", "changed"))
        st.markdown(
            plain(f"“{second.title}” adds {counted(added, 'face')}, drops {dropped:,} and changes {changed:,}.")
        )
        changes_table(changes, currency)


def _change(old: object, new: object) -> str:
    if isinstance(old, float) and isinstance(new, float) and old > 0 and new >= 0:
        return f"{new / old - 1:+.1%}" if abs(new / old - 1) >= 0.0005 else ""
    return ""
