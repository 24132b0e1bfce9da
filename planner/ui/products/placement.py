"""Where one product may be shown: near some places, away from others, and on which formats."""

from collections.abc import Callable

import streamlit as st

from planner.model.places import set_names
from planner.model.problem import places_in
from planner.ui.state.city_work import CityWork
from planner.ui.widgets import controlled, panes

_NEAR_M = 800
# The trade's code keeps ads for alcohol 500 feet from schools.
_AVOID_M = 152


def placement(work: CityWork, row: int) -> None:
    typed = work.product_rows[row]
    st.markdown("**Where it may be shown**")
    near, avoid = (pane.container(horizontal=True, vertical_alignment="bottom") for pane in panes("zones", [1, 1]))
    with near:
        zone_picker(work, f"near-{row}", "Only near", typed.near, _NEAR_M, lambda rule: work.edit(row, near=rule))
    with avoid:
        zone_picker(work, f"avoid-{row}", "Never near", typed.avoid, _AVOID_M, lambda rule: work.edit(row, avoid=rule))
    with st.container(horizontal=True, vertical_alignment="bottom", key="row-formats"):
        chosen = list(dict.fromkeys(filter(None, map(str.strip, typed.formats.split("|")))))
        formats = sorted({*work.city.panels.detail("format"), *chosen} - {""})
        link = controlled(f"formats-{row}", chosen, lambda names: work.edit(row, formats="|".join(names)))
        st.multiselect("Only on the formats", formats, placeholder="Any", select_all=False, **link)
        link = controlled(f"cap-{row}", typed.max_slots, lambda cap: work.edit(row, max_slots=cap))
        st.number_input(
            "Slot cap",
            0,
            value=None,
            placeholder="No limit",
            width=160,
            help="The most faces, spots and hours that it may have.",
            **link,
        )


def zone_picker(work: CityWork, key: str, label: str, rule: str, usual_m: int, put: Callable[[str], object]) -> None:
    """Sets of places with one distance. A rule that these cannot show, as from a file, is edited as text."""
    parts = [part.strip().partition(":") for part in rule.split("|") if part.strip()]
    chosen, distances = list(dict.fromkeys(name for name, _, _ in parts)), {metres for _, _, metres in parts}
    if "&" in rule or len(distances) > 1 or not all(map(str.isdecimal, distances)):
        st.text_input(label, **controlled(f"{key}-text", rule, put))
        return
    metres = int(distances.pop()) if distances else usual_m

    def write(names: list[str], within_m: int) -> None:
        put("|".join(f"{name}:{within_m}" for name in names))

    sets = list(dict.fromkeys((*set_names(places_in(work.city, work.setup.places)), *chosen)))
    hint = "No rule" if sets else "Add places below"
    st.multiselect(
        label, sets, placeholder=hint, select_all=False, **controlled(key, chosen, lambda names: write(names, metres))
    )
    link = controlled(f"{key}-metres", metres, lambda within_m: write(chosen, within_m))
    st.number_input("Within (metres)", 0, step=50, width=160, disabled=not chosen, **link)
