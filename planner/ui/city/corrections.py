"""The form in which a user corrects each guess about a file."""

import zoneinfo
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import streamlit as st

from planner.inputs.description import (
    DATE_ORDERS,
    DECIMALS,
    NO_COLUMN,
    NO_HEADER,
    SEPARATORS,
    SETTING_LABELS,
    field_label,
)
from planner.inputs.inspection import headers
from planner.inputs.matching.columns import named_columns
from planner.inputs.read_options import ALL_SHEETS, Kind, ReadOptions
from planner.inputs.report import FIELDS, Report
from planner.inputs.tables.source import Upload
from planner.model.errors import InputError, listed
from planner.ui.text import plain
from planner.ui.widgets import action

_ENCODINGS = ("utf-8", "utf-16", "cp1252", "cp1250", "cp1251", "latin-1", "mac-roman", "shift-jis", "gb18030", "euc-kr")
_SWITCHES = {"trajectories": ("swap_axes", "utc", "keep_strays"), "billboards": ("swap_axes", "keep_strays")}
_USUAL: dict[Kind, tuple[str, ...]] = {
    "trajectories": ("user_id", "lat", "lon", "start", "end"),
    "billboards": ("billboard_id", "lat", "lon", "size", "rate"),
}


def corrections(
    kind: Kind,
    files: Sequence[Upload],
    options: ReadOptions,
    report: Report | None,
    apply: Callable[[ReadOptions], object],
) -> None:
    """An empty box leaves a setting to be guessed, and shows the guess. `report` is None if the files did not read."""
    # Keys change with the files and the options, so that the form always starts from what is in force.
    stem, keys = f"read-{kind}-{id(files[0])}-{hash(options)}", dict[str, str]()

    def pick(name: str, label: str, choices: Mapping[Any, str], now: object, guess: object, **more: Any) -> None:
        keys[name] = f"{stem}-{name}"
        choices = {**choices, **({} if now is None or now in choices else {now: str(now)})}
        at = None if now is None else list(choices).index(now)
        hint = "Guess" if guess is None else choices.get(guess, str(guess))
        st.selectbox(
            label,
            list(choices),
            at,
            lambda each: choices.get(each, each),
            keys[name],
            placeholder=hint,
            width=190,
            **more,
        )

    def setting(name: str, choices: Mapping[Any, str], **more: Any) -> None:
        pick(name, SETTING_LABELS[name], choices, getattr(options, name), getattr(report, name, None), **more)

    def submit() -> None:
        values = {name: st.session_state[key] for name, key in keys.items()}
        columns = [(field, values.pop(f"column {field}")) for field in FIELDS[kind]]
        kept = ReadOptions() if values.pop("forget", False) else options
        apply(replace(kept, columns=tuple(pair for pair in columns if pair[1] is not None), **values))

    with st.form(stem, border=False):
        st.caption("Grey text is what was guessed. Choose only where the guess is wrong.")
        found = {"": NO_COLUMN} | {header: header for header in _headers(kind, files, options, report)}
        guessed, chosen = report.columns if report else {}, named_columns(kind, options)
        usual = [field for field in FIELDS[kind] if field in {*_USUAL.get(kind, FIELDS[kind]), *guessed, *chosen}]
        rare = [field for field in FIELDS[kind] if field not in usual]
        for fields in filter(None, (usual, rare)):
            with st.container() if fields is usual else st.expander("More columns"), st.container(horizontal=True):
                for field in fields:
                    label = field_label(field)
                    pick(f"column {field}", label, found, chosen.get(field), guessed.get(field, "") if report else None)
        with st.container(horizontal=True, vertical_alignment="bottom"):
            if kind == "trajectories":
                setting("timezone", _zones())
            setting("date_order", DATE_ORDERS)
            setting("decimal", DECIMALS)
            setting("separator", SEPARATORS)
            setting("encoding", {name: name for name in _ENCODINGS}, accept_new_options=True)
            setting("header_row", {row: f"Row {row}" if row else NO_HEADER for row in range(51)})
            sheets = {name: name for name in (report.sheets if report else ())}
            together = {ALL_SHEETS: "All the sheets"} if report and report.sheet and len(sheets) > 1 else {}
            setting("sheet", together | sheets, accept_new_options=True)
        with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
            for name in _SWITCHES.get(kind, ()):
                keys[name] = f"{stem}-{name}"
                st.checkbox(SETTING_LABELS[name], getattr(options, name), keys[name])
            if given := _answers_given(options):
                keys["forget"] = f"{stem}-forget"
                st.checkbox(plain(f"Take back my answers: {listed(given, 4)}"), key=keys["forget"])
            st.form_submit_button("Read again", type="primary", on_click=action(submit))


def _answers_given(options: ReadOptions) -> list[str]:
    """The answers to doubts that have no box in the form."""
    switches = {
        "0 is free": options.zero_is_free,
        "positions mended": options.mend_positions,
        "hidden rows used": options.keep_hidden,
    }
    return [
        *(f"{header.partition(':')[2] or header} is {words}" for header, words in options.read_as),
        *(f"{face} costs {price}" for face, price in options.face_prices),
        *(name for name, is_on in switches.items() if is_on),
    ]


def _headers(kind: Kind, files: Sequence[Upload], options: ReadOptions, report: Report | None) -> Sequence[str]:
    try:
        return report.headers if report else headers(kind, files, options)
    except InputError:
        return ()  # the same fault is on the page already, and the other settings may mend it


@cache
def _zones() -> dict[str, str]:
    return {zone: zone for zone in sorted(zoneinfo.available_timezones())}
