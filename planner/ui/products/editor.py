"""The table of products, with what each can hope for beside its demand."""

from collections import Counter
from dataclasses import asdict, replace
from typing import Any

import pandas as pd
import streamlit as st

from planner.analysis.attainable import Outlook, outlooks
from planner.outputs.results import Column
from planner.ui.state.city_work import Desk
from planner.ui.text import plain
from planner.ui.widgets import column_config, shown_errors

_TYPED = {
    "name": Column("Product", "text", ""),
    "audience": Column("Audience", "text", "Pick it from the lists below, or type a rule. Empty means everyone."),
    "demand": Column("Demand", "text", "A number of people, such as 250, or a share of the audience, such as 40%."),
}
_WORKED_OUT = {
    "audience_size": Column("Audience size", "people", "The number of people that fit the audience."),
    "people": Column("People to reach", "people", "The demand, in people."),
    "attainable": Column("Attainable", "percent", "The share of the audience that all panels together reach."),
}
_LIMITS = {
    "budget": Column("Budget", "money", "The most that this product may cost. Empty means no limit."),
    "max_slots": Column("Slot cap", "count", "The most slots that this product may have. Empty means no limit."),
}
_MOST_FAULTS = 5


def product_table(desk: Desk) -> None:
    drafts, counts = desk.drafts, Counter(draft.name for draft in desk.drafts)
    faults = [draft.fault(desk.market.city.people) for draft in drafts]
    sound = [row for row, fault in enumerate(faults) if not fault]
    hopes: dict[int, Outlook] = {}
    with st.container(), shown_errors(), st.spinner("Working out who passes which panel…"):
        found = outlooks(
            desk.market.exposure(desk.setup), [drafts[row].product() for row in sound], desk.setup.exclusions
        )
        hopes = dict(zip(sound, found, strict=True))

    columns = _TYPED | _LIMITS | _WORKED_OUT
    rows = pd.DataFrame(
        [asdict(draft) | _figures(hopes.get(row)) for row, draft in enumerate(drafts)], columns=list(columns)
    )
    rows = rows.astype({name: "str" if column.unit == "text" else float for name, column in columns.items()})
    config = {name: column_config(column, rows[name], desk.market.city.currency) for name, column in columns.items()}
    key = _editor_key(desk)
    st.data_editor(
        rows,
        hide_index=True,
        column_config=config,
        disabled=list(_WORKED_OUT),
        placeholder="",
        key=key,
        on_change=lambda: _edited(desk, key),
    )

    repeated = "This name is repeated. Give each product a name of its own."
    faults = [fault or repeated * (counts[draft.name] > 1) for draft, fault in zip(drafts, faults, strict=True)]
    with st.container():
        _list(st.error, [f"Row {row + 1}: {fault}" for row, fault in enumerate(faults) if fault])
        _list(st.warning, [f"{drafts[row].name}: {hope.doubt}." for row, hope in hopes.items() if hope.doubt])


def _figures(hope: Outlook | None) -> dict[str, float]:
    if hope is None:
        return {}
    share = 100 * hope.attainable / (hope.audience_size or 1)
    return {"audience_size": hope.audience_size, "people": hope.demand, "attainable": share}


def _list(alert: Any, lines: list[str]) -> None:
    if lines:
        more = [f"And {len(lines) - _MOST_FAULTS} more."] * (len(lines) > _MOST_FAULTS)
        alert("  \n".join(map(plain, lines[:_MOST_FAULTS] + more)))


def _editor_key(desk: Desk) -> str:
    """An editor lays its own past edits over the data, so it starts afresh when the products change elsewhere."""
    turn, drafts = st.session_state.get("product editor", (0, None))
    turn += drafts != desk.drafts
    st.session_state["product editor"] = turn, desk.drafts
    return f"product-editor-{turn}"


def _edited(desk: Desk, key: str) -> None:
    drafts = list(desk.drafts)
    for row, cells in st.session_state[key]["edited_rows"].items():
        typed: dict[str, Any] = {
            name: (value or "").strip() if name in _TYPED else value for name, value in cells.items()
        }
        drafts[int(row)] = replace(drafts[int(row)], **typed)
    desk.set_drafts(drafts)
    st.session_state["product editor"] = st.session_state["product editor"][0], desk.drafts
