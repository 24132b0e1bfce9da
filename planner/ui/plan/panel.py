"""One panel: its slots, price and contribution, and the buttons that lock or exclude it."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import streamlit as st

from planner.analysis.breakdown import panel_slots
from planner.kinds.registry import kind_of
from planner.model.booking import unavailable
from planner.model.plan import Plan
from planner.model.rate_card import SINGLY
from planner.model.rules import Lock
from planner.model.words import amount, counted, money
from planner.outputs.map_marks import panel_titles
from planner.outputs.results import Column, worded
from planner.ui.inventory.haggling import face_worth
from planner.ui.state.city_work import CityWork
from planner.ui.text import plain
from planner.ui.widgets import action, controlled, messages, table

_COLUMNS = {
    "when": Column("Slot", "text", ""),
    "product": Column("Bought for", "text", ""),
    "cost": Column("Price", "money", ""),
    "influence": Column("Reach", "people", "All that this slot reaches by itself."),
    "contribution": Column("Reach added", "people", "The reach that its product would lose without this slot."),
}


def panel_picker(work: CityWork, plan: Plan) -> int | None:
    """The panel last clicked or searched for."""
    panels = plan.problem.city.panels
    titles = dict(zip(panels.ids, panel_titles(plan.problem.city, np.arange(len(panels))), strict=True))
    chosen = st.selectbox(
        "Face",
        list(titles),
        None,
        titles.__getitem__,
        placeholder="Click the map, or search",
        filter_mode="contains",
        **controlled("panel", work.panel if work.panel in titles else None, partial(setattr, work, "panel")),
    )
    return None if chosen is None else plan.problem.exposure.inventory.panel_number(chosen)


def panel_details(work: CityWork, plan: Plan, panel: int) -> None:
    city, slots = plan.problem.city, panel_slots(plan, panel)
    slots["when"] = (slots["day"] + " ").replace("daily ", "") + slots["start"] + "–" + slots["end"]
    slots["when"] = slots["when"].replace("00:00–24:00", "All hours")
    mine, billboard_id = slots[slots["product"] != ""], city.panels.ids[panel]
    facts = [
        f"{counted(len(mine), 'slot')} bought, for {money(mine['cost'].sum(), city.currency)}."
        if len(mine)
        else "Not in this plan."
    ]
    kind, exposure = kind_of(plan.problem), plan.problem.exposure
    facts += unavailable(exposure.inventory, exposure.flight, np.array([panel * exposure.inventory.cycle_minutes]))
    facts += kind.face_facts(exposure, panel)
    if kind.has_impressions and (stated := city.panels.terms.impressions[panel]) >= 0:
        ours = city.panels.terms.impressions_from[panel]
        facts.append(
            f"{f'It is {ours} to have' if ours else 'The vendor gives it'} {amount(stated)} impressions a week."
        )
    st.markdown(plain(" ".join(facts)))
    worth = st.container()
    messages("panel")
    _buttons(work, billboard_id, mine, _sold_with(plan, panel))
    if not len(slots):
        st.caption(kind.labels.unseen)
    else:
        table(slots, worded(kind, _COLUMNS), city.currency, height=min(38 + 35 * len(slots), 248))
    _lock_some(work, billboard_id, slots)
    with worth:  # last, since it takes a moment
        face_worth(work, billboard_id)


def _sold_with(plan: Plan, panel: int) -> set[str]:
    """The panel's id, and those of the rest of its package."""
    bundle, ids = plan.problem.exposure.inventory.card.bundle, plan.problem.city.panels.ids
    return {ids[panel]} if bundle[panel] == SINGLY else set(ids[bundle == bundle[panel]])


def _buttons(work: CityWork, billboard_id: str, mine: pd.DataFrame, together: set[str]) -> None:
    setup = work.setup
    other_locks = tuple(lock for lock in setup.locks if lock.billboard_id not in together)
    other_panels = tuple(each for each in setup.exclusions.panels if each != billboard_id)
    with st.container(horizontal=True):
        if len(other_locks) < len(setup.locks):
            st.button("Unlock", icon=":material/lock_open:", on_click=partial(work.change, locks=other_locks))
        elif len(mine):
            lock = action(partial(_lock, work, billboard_id, mine), "panel")
            st.button(
                "Lock its slots",
                icon=":material/lock:",
                help="Every later plan keeps them, and all that is sold with them.",
                on_click=lock,
            )
        if billboard_id in setup.exclusions.panels:
            allow = partial(work.change, exclusions=replace(setup.exclusions, panels=other_panels))
            st.button("Allow again", icon=":material/undo:", on_click=allow)
        else:
            barred = replace(setup.exclusions, panels=(*other_panels, billboard_id))
            exclude = partial(work.change, exclusions=barred, locks=other_locks)
            st.button("Exclude", icon=":material/block:", help="No later plan buys this face.", on_click=exclude)
        st.button("Close", icon=":material/close:", type="tertiary", on_click=partial(setattr, work, "panel", None))


def _lock_some(work: CityWork, billboard_id: str, slots: pd.DataFrame) -> None:
    with st.form(f"lock-{billboard_id}", border=False):
        slots = slots.drop_duplicates("when")
        if len(slots) > 1:
            st.multiselect(
                "Or lock chosen slots", slots["when"], placeholder="The whole face", key=f"slots-{billboard_id}"
            )
        with st.container(horizontal=True, vertical_alignment="bottom", wrap=False):
            st.selectbox("Lock it for", [product.name for product in work.setup.products], key=f"for-{billboard_id}")

            def lock() -> None:
                product, chosen = (
                    st.session_state[f"for-{billboard_id}"],
                    st.session_state.get(f"slots-{billboard_id}", []),
                )
                _lock(work, billboard_id, slots[slots["when"].isin(chosen)].assign(product=product), product)

            st.form_submit_button("Lock", icon=":material/lock:", on_click=action(lock, "panel"))


def _lock(work: CityWork, billboard_id: str, slots: pd.DataFrame, whole_for: str = "") -> None:
    """No `slots` means the whole panel. A new lock takes the place of the old ones on the same time."""
    setup = work.setup
    # Slots bought for all products are locked for the first, so that the lock outlives a change of sharing.
    names = slots["product"].where(
        slots["product"].isin([each.name for each in setup.products]), setup.products[0].name
    )
    new = [
        Lock(name, billboard_id, *when)
        for name, when in zip(names, slots[["day", "start", "end"]].to_numpy(object), strict=True)
    ]
    times = {replace(lock, product="") for lock in new}
    kept = [
        lock
        for lock in setup.locks
        if (replace(lock, product="") not in times if new else lock.billboard_id != billboard_id)
    ]
    allowed = replace(setup.exclusions, panels=tuple(each for each in setup.exclusions.panels if each != billboard_id))
    work.change_rules(locks=(*kept, *(new or [Lock(whole_for, billboard_id)])), exclusions=allowed)
