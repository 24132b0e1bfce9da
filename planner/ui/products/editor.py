"""The table of products, with what each can hope for beside its demand."""

from collections import Counter
from dataclasses import asdict, replace
from typing import Any

import pandas as pd
import streamlit as st

from planner.analysis.attainable import Attainable, attainable_reach
from planner.outputs.results import Column, worded
from planner.ui.state.city_work import CityWork
from planner.ui.state.product_rows import ProductRow
from planner.ui.text import plain
from planner.ui.widgets import column_config, shown_errors
from planner.ui.wording import demand_help

_TYPED = {
    "name": Column("Product", "text", ""),
    "audience": Column("Audience", "text", "Pick it from the lists below, or type a rule. Empty means everyone."),
    "demand": Column("Demand", "text", ""),
}
_WORKED_OUT = {
    "audience_size": Column("How many", "people", "How many there are in the audience."),
    "attainable": Column(
        "Most reach possible",
        "percent",
        "As a share of the audience, with all the faces that it may use.",
    ),
}
_LIMITS = {
    "budget": Column("Budget", "money", "The most that this product may cost. Empty means no limit."),
}
_MOST_FAULTS = 5
# A long rule would push the figures out of a narrow window. It is whole in the editor below.
_AUDIENCE_PX = 190


def product_table(work: CityWork) -> None:
    product_rows, counts = work.product_rows, Counter(typed.name for typed in work.product_rows)
    faults = [typed.fault(work.city, work.setup.places) for typed in product_rows]
    sound = [row for row, fault in enumerate(faults) if not fault]
    reaches: dict[int, Attainable] = {}
    with st.container(), shown_errors(), st.spinner("Working out who passes which face…"):
        found = attainable_reach(
            work.cached.exposure(work.setup),
            [product_rows[row].product() for row in sound],
            work.setup.exclusions,
            work.setup.places,
        )
        reaches = dict(zip(sound, found, strict=True))

    columns = _TYPED | _LIMITS | worded(work.kind, _WORKED_OUT)
    rows = pd.DataFrame(
        [asdict(typed) | _figures(reaches.get(row)) for row, typed in enumerate(product_rows)], columns=list(columns)
    )
    rows = rows.astype({name: "str" if column.unit == "text" else float for name, column in columns.items()})
    config = {name: column_config(column, rows[name], work.currency) for name, column in columns.items()}
    config["audience"]["width"] = _AUDIENCE_PX
    if not (work.kind.has_impressions or rows["audience"].any()):
        config["audience"] = None
    config["demand"]["help"] = demand_help(work.kind)
    key = _editor_key(work)
    st.data_editor(
        rows,
        hide_index=True,
        column_config=config,
        disabled=list(_WORKED_OUT),
        placeholder="",
        key=key,
        on_change=lambda: _edited(work, key),
    )

    repeated = "This name is repeated. Give each product a name of its own."
    faults = [
        fault or (repeated if counts[typed.name] > 1 else "") for typed, fault in zip(product_rows, faults, strict=True)
    ]
    with st.container():
        _list(st.caption, list(filter(None, map(_rules, product_rows))))
        _list(st.error, [f"Row {row + 1}: {fault}" for row, fault in enumerate(faults) if fault])
        _list(
            st.warning, [f"{product_rows[row].name}: {reach.doubt}." for row, reach in reaches.items() if reach.doubt]
        )


def _rules(typed: ProductRow) -> str:
    rules = {"only near": typed.near, "never near": typed.avoid, "only on": typed.formats, "slot cap": typed.max_slots}
    said = ", ".join(f"{words} {rule}" for words, rule in rules.items() if rule not in ("", None))
    return said and f"{typed.name}: {said}"


def _figures(reach: Attainable | None) -> dict[str, float]:
    if reach is None or not reach.sized:
        return {}
    share = 100 * reach.attainable / (reach.audience_size or 1)
    return {"audience_size": reach.audience_size, "attainable": share}


def _list(alert: Any, lines: list[str]) -> None:
    if lines:
        more = [f"And {len(lines) - _MOST_FAULTS} more."] if len(lines) > _MOST_FAULTS else []
        alert("  \n".join(map(plain, lines[:_MOST_FAULTS] + more)))


def _editor_key(work: CityWork) -> str:
    """An editor lays its own past edits over the data, so it starts afresh when the products change elsewhere."""
    turn, product_rows = st.session_state.get("product editor", (0, None))
    turn += product_rows != work.product_rows
    st.session_state["product editor"] = turn, work.product_rows
    return f"product-editor-{turn}"


def _edited(work: CityWork, key: str) -> None:
    product_rows = list(work.product_rows)
    for row, cells in st.session_state[key]["edited_rows"].items():
        entered: dict[str, Any] = {
            name: (value or "").strip() if name in _TYPED else value for name, value in cells.items()
        }
        product_rows[int(row)] = replace(product_rows[int(row)], **entered)
    work.set_product_rows(product_rows)
    st.session_state["product editor"] = st.session_state["product editor"][0], work.product_rows
