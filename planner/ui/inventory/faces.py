"""The table of faces with its filters, and the map that is linked to it."""

import numpy as np
import pandas as pd
import streamlit as st

from planner.model.arrays import digest
from planner.model.words import counted
from planner.outputs.results import Column
from planner.ui.maps import MOST_ROWS, deck, panel_layer
from planner.ui.state.face_list import FaceList
from planner.ui.widgets import table

_TABLE_HEIGHT, _MAP_HEIGHT = 390, 400
_COLUMNS = {
    "billboard_id": Column("Face", "text", "The vendor's code. Letters after ~ tell apart faces that share one."),
    "vendor": Column("Vendor", "text", ""),
    "format": Column("Format", "text", ""),
    "media": Column("Price", "money", "Of one spot, for the flight, without production and installation."),
    "worth": Column("Worth", "money", "The all-in price below which the plan takes it. See the foot of this page."),
    "weekly_impressions": Column("Impressions a week", "count", ""),
    "impressions_from": Column(
        "Whose figure", "text", "The vendor's, estimated from a traffic count, or assumed by you."
    ),
    "cpm": Column("CPM", "money", "That price for 1,000 of the flight's impressions."),
    "status": Column("Status", "text", ""),
    "plan": Column("In the plan", "text", "As of the last plan that was made."),
    "edits": Column("Your edits", "text", ""),
    "dates": Column("Free", "text", ""),
    "name": Column("Location", "text", ""),
    "mapped": Column("Position", "text", ""),
    "market": Column("Market", "text", ""),
    "doubts": Column("Questions", "text", ""),
}
_FILTERS = {"market": "Markets", "vendor": "Vendors", "format": "Formats", "status": "Status", "plan": "In the plan"}
_MARKED = {"Edited": "edits", "In question": "doubts", "Not on the map": "mapped"}
_IN_PLAN, _OTHERS, _CHOSEN = [0, 114, 178], [128, 136, 148, 150], [255, 64, 160]


def filtered(faces: FaceList) -> pd.DataFrame:
    rows = faces.table
    kept = np.ones(len(rows), dtype=bool)
    with st.container(horizontal=True, vertical_alignment="bottom", key="row-faces"):
        if text := st.text_input("Find a face", placeholder="Code or location", key="faces-search").strip():
            kept &= (rows["billboard_id"] + " " + rows["name"]).str.contains(text, case=False, regex=False).to_numpy()
        for column, label in _FILTERS.items():
            choices = sorted(set(rows[column]) - {""})
            if column == "market" and len(choices) < 2:
                continue
            if wanted := st.multiselect(label, choices, placeholder="All", select_all=False, key=f"faces-{column}"):
                kept &= rows[column].isin(wanted).to_numpy()
        for mark in st.multiselect("Only those", _MARKED, placeholder="All", select_all=False, key="faces-marked"):
            kept &= (rows[_MARKED[mark]] != "").to_numpy()
    return rows[kept]


def faces_table(faces: FaceList, shown: pd.DataFrame) -> pd.DataFrame:
    """Returns the rows that are ticked, or the only one that the filters leave."""
    stated = {name: each for name, each in _COLUMNS.items() if faces.table[name].replace("", None).notna().any()}
    key = _table_key(shown)
    height = min(38 + 35 * len(shown), _TABLE_HEIGHT)
    table(
        shown,
        stated,
        faces.currency,
        height=height,
        key=key,
        on_select="rerun",
        selection_mode="multi-row",
        wide=("edits", "doubts"),
    )
    ticked = st.session_state[key]["selection"]["rows"]
    st.caption(f"{len(shown):,} of {counted(len(faces.table), 'face')}. Click a heading to sort.")
    return shown if len(shown) == 1 else shown.iloc[ticked]


def faces_map(faces: FaceList, shown: pd.DataFrame, chosen: pd.DataFrame) -> None:
    if not faces.panels.placed.any():
        st.caption("There is no map, as no face has a position.")
        return
    rows, is_bought = shown.index.to_numpy(), shown["plan"].isin(("Bought", "Locked")).to_numpy()
    ring = {"get_line_color": _CHOSEN, "get_line_width": 2, "filled": False, "stroked": True, "pickable": False}
    layers = [
        panel_layer(faces, rows[~is_bought], "others", get_radius=3.5, get_fill_color=_OTHERS),
        panel_layer(faces, rows[is_bought], "bought", get_radius=5, get_fill_color=_IN_PLAN),
        panel_layer(faces, chosen.index.to_numpy(), "chosen", get_radius=10, **ring),
    ]
    table_key = _table_key(shown)
    key = f"map-{table_key}"

    def clicked() -> None:
        picked = [row["panel"] for layer in st.session_state[key].selection.objects.values() for row in layer]
        if picked:
            st.session_state[table_key] = {"selection": {"rows": np.flatnonzero(np.isin(rows, picked)).tolist()}}

    view = deck(faces, layers, _MAP_HEIGHT, rows)
    st.pydeck_chart(view, height=_MAP_HEIGHT, key=key, on_select=clicked, alt="Map of the faces in the table")
    some = f" Only {MOST_ROWS:,} are drawn; filter to see the rest." if len(rows) > MOST_ROWS else ""
    st.caption(f"The faces in the table. Blue ones are in the plan. Click one to choose it.{some}")


def _table_key(shown: pd.DataFrame) -> str:
    """Ticks are kept by row, so other rows need another table."""
    return f"faces-{digest(shown['billboard_id'].to_numpy(object), shown['vendor'].to_numpy(object))[:12]}"
