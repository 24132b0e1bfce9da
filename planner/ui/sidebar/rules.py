"""Locks and exclusions, listed so that each can be taken back."""

from collections import Counter
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from planner.inputs.tables.source import Upload
from planner.model.rules import Lock
from planner.planning.setup import Setup
from planner.ui.state.city_work import CityWork
from planner.ui.text import plain
from planner.ui.widgets import controlled, tell_how_read, uploader

_MOST_LISTED = 12


def rule_count(setup: Setup) -> int:
    barred = setup.exclusions
    return len(setup.locks) + len(barred.panels) + len(barred.formats) + len(barred.vendors) + bool(barred.hours)


def rules(work: CityWork) -> None:
    barred, locks = work.setup.exclusions, work.setup.locks

    def exclude(field: str, values: list[Any]) -> None:
        work.change(exclusions=replace(work.setup.exclusions, **{field: tuple(values)}))

    formats = sorted((set(work.city.panels.detail("format")) - {""}) | set(barred.formats))
    vendors = sorted((set(work.city.panels.terms.vendor) - {""}) | set(barred.vendors))
    for field, label, options, shown in (
        ("vendors", "Excluded vendors", vendors, str),
        ("formats", "Excluded formats", formats, str),
        ("hours", "Excluded hours", range(24), "{:02d}:00".format),
        ("panels", "Excluded faces", barred.panels, str),
    ):
        if options:
            link = controlled(f"excluded-{field}", list(getattr(barred, field)), partial(exclude, field))
            st.multiselect(label, options, format_func=shown, placeholder="None", select_all=False, **link)

    st.caption("Click a face on the map to lock or exclude it.")
    for number, lock in enumerate(locks[:_MOST_LISTED]):
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.caption(plain(_described(lock)))
            rest = locks[:number] + locks[number + 1 :]
            unlock = partial(work.change, locks=rest)
            st.button(
                "", key=f"unlock-{number}", icon=":material/close:", help="Unlock", type="tertiary", on_click=unlock
            )
    if len(locks) > 1:
        st.button(f"Remove all {len(locks):,} locks", on_click=partial(work.change, locks=()))

    def lock_file(files: tuple[Upload, ...]) -> None:
        locks, report = work.locks_in(files[0])
        # A lock that is repeated takes another spot, so the file adds only what is not locked yet.
        work.change_rules(locks=tuple((Counter(work.setup.locks) | Counter(locks)).elements()))
        tell_how_read(report, place="sidebar")

    uploader("Lock the slots of a plan file", "locks", lock_file, place="sidebar")


def _described(lock: Lock) -> str:
    when = " ".join(filter(None, (lock.day, lock.start and f"{lock.start}–{lock.end}"))) or "all hours"
    whose = f", for {lock.product}" if lock.product else ""
    return f"{lock.billboard_id}, {when}{whose}"
