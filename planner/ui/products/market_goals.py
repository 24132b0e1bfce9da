"""One product's goals, market by market."""

from dataclasses import replace

import pandas as pd
import streamlit as st

from planner.model.errors import InputError
from planner.model.goals import Goal, written_goals
from planner.model.markets import market_called
from planner.ui.state.city_work import CityWork
from planner.ui.widgets import action


def market_goals(work: CityWork, row: int) -> None:
    """They are kept in the product's demand, as in `30% & 40% in Houston`."""
    markets, typed = work.markets, work.product_rows[row]
    if len(markets) < 2:
        return
    try:
        known = (*markets.names, *markets.others)
        goals = [
            goal._replace(market=goal.market and market_called(goal.market, known)) for goal in typed.product().goals
        ]
    except InputError:  # the table above names the fault
        return
    key = f"market-goals-{hash((row, typed.demand, markets.names))}"

    def edited() -> None:
        kept = list(goals)
        for at, cells in st.session_state[key]["edited_rows"].items():
            name, text = markets.names[int(at)], (cells["own"] or "").strip()
            own = replace(typed, demand=text).product().goals if text else ()
            kept = [goal for goal in kept if goal.market != name] + [goal._replace(market=name) for goal in own]
        work.edit(row, demand=written_goals(kept))

    rows = [
        (name, _written([goal for goal in goals if goal.market == name]), _usual(goals, name)) for name in markets.names
    ]
    st.data_editor(
        pd.DataFrame(rows, columns=["market", "own", "usual"]),
        width=620,
        height=min(38 + 35 * len(rows), 248),
        hide_index=True,
        column_config={
            "market": "Market",
            "own": st.column_config.TextColumn("Its own goal", help="Such as 40%, or 250,000 & 150 TRP."),
            "usual": st.column_config.TextColumn("As in every market", help="Goals in % or TRP that name no market."),
        },
        disabled=["market", "usual"],
        key=key,
        on_change=action(edited),
    )


def _usual(goals: list[Goal], market: str) -> str:
    own_units = {goal.unit for goal in goals if goal.market == market}
    return _written([goal for goal in goals if goal.is_share and not goal.market and goal.unit not in own_units])


def _written(goals: list[Goal]) -> str:
    return written_goals(goal._replace(market="") for goal in goals)
