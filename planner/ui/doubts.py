"""Doubts and refusals about a user's files, each with its answers as buttons."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import streamlit as st

from planner.model.doubts import Answer, Doubt
from planner.model.words import counted
from planner.ui.state.uploads import KINDS
from planner.ui.state.workspace import OWN_FILES, Workspace
from planner.ui.text import message, plain, without_flags
from planner.ui.widgets import action

# Reads a file again with this answer.
Answering = Callable[[Answer], object]

_MOST_UNSCROLLED, _SCROLLED_HEIGHT = 3, 330
# What the user types, for the answers that can be completed here. The others are boxes of the form on the City page.
_TYPED = {"WORDS": "Such as: net rate per week, in thousands", "ID=PRICE": "Its price, for the file's period"}


def open_doubts(workspace: Workspace, doubts: Sequence[Doubt], answering: Answering | None = None) -> None:
    """Each stays until it is answered or confirmed. `answering` is for files other than the city's."""
    with st.container():  # always, so that what follows keeps its place
        if not doubts:
            return
        st.markdown(f":orange[:material/help: **{counted(len(doubts), 'question')} about your files**]")
        with st.container(border=True, height=_SCROLLED_HEIGHT if len(doubts) > _MOST_UNSCROLLED else "content"):
            for doubt in doubts:
                confirm = partial(workspace.work.accept, doubt)
                question(doubt, answering or _reading_again(workspace, doubt), confirm)


def unread_files(workspace: Workspace) -> None:
    """For the pages other than City, which would not show that an answer has made the files unreadable."""
    with st.container():
        if workspace.upload_error and workspace.city == OWN_FILES:
            stale = "This plan is on your files as they were last read. Correct them on the City page."
            st.error(f"{message(workspace.upload_error)}\n\n{stale}", icon=":material/error:")


def refusals(workspace: Workspace, doubts: Sequence[Doubt]) -> None:
    """Why the files that were last given do not read."""
    for doubt in doubts:
        with st.container(border=True):
            question(doubt, _reading_again(workspace, doubt, refused=True))


def question(doubt: Doubt, answering: Answering | None, confirm: Callable[[], None] | None = None) -> None:
    offered = [each for each in doubt.answers if answering and (not each.blank or each.choices or each.blank in _TYPED)]
    elsewhere = replace(doubt.located, answers=tuple(each for each in doubt.answers if each not in offered))
    where = f" That is under **Correct the {doubt.kind}** on the City page." if answering and elsewhere.answers else ""
    st.markdown(plain(without_flags(elsewhere)) + where * (doubt.kind in KINDS))
    with st.container(horizontal=True, gap="xsmall"):
        for number, answer in enumerate(offered):
            assert answering is not None
            key = f"doubt-{doubt.key}-{number}-{bool(confirm)}"
            if answer.blank:
                _completed(answer, answering, key)
            else:
                st.button(plain(answer.label), key, on_click=action(partial(answering, answer)))
        if confirm:
            st.button("Leave it so", f"doubt-{doubt.key}", on_click=confirm, icon=":material/check:")


def _completed(answer: Answer, answering: Answering, key: str) -> None:
    """An answer of which the user picks a part, types a part, or both."""

    def submit() -> None:
        boxes = [name for name in (f"{key}-picked", f"{key}-typed") if name in st.session_state]
        parts = [st.session_state[name].strip() for name in boxes]
        if all(parts):
            answering(replace(answer, value=answer.value + "=".join(parts)))

    with st.popover(plain(answer.label)), st.form(key, border=False, clear_on_submit=True):
        if answer.choices:
            st.selectbox("Face" if answer.blank in _TYPED else "Column", answer.choices, key=f"{key}-picked")
        if answer.blank in _TYPED:
            st.text_input(_TYPED[answer.blank], key=f"{key}-typed", max_chars=120)
        st.form_submit_button("Read again", on_click=action(submit))


def _reading_again(workspace: Workspace, doubt: Doubt, refused: bool = False) -> Answering | None:
    """None unless the doubt is about a file of the user's own city."""
    kind = next((kind for kind in KINDS if kind == doubt.kind and workspace.uploads.files[kind]), None)
    in_use = workspace.city == OWN_FILES and workspace.uploads is workspace.loaded_uploads
    return partial(workspace.answer, kind, file=doubt.file) if kind and (refused or in_use) else None
