"""The vendors' sheets: adding, revising and removing them, and what the last round changed."""

from functools import partial

import streamlit as st

from planner.analysis.revisions import changes_sentence, changes_table
from planner.inputs.templates import TEMPLATES
from planner.model.errors import listed
from planner.model.flight import Flight
from planner.outputs.results import CHANGE_COLUMNS
from planner.storage.packing import digest_of
from planner.ui.state import rounds
from planner.ui.state.workspace import Workspace
from planner.ui.text import plain
from planner.ui.widgets import action, download, table, uploader

_CHANGES_HEIGHT = 215


def sheets(workspace: Workspace, purpose: str, in_a_row: bool = False) -> None:
    title, box, held_files = st.columns([3, 3, 5], vertical_alignment="center") if in_a_row else [st.container()] * 3
    title.markdown(f"**Vendors' sheets**  \n:gray[:small[{purpose}]]")
    with box:
        take = partial(rounds.receive, workspace)
        uploader("Vendors' sheets", "billboards", take, accept_multiple_files=True, label_visibility="collapsed")
    files = workspace.uploads.files["billboards"]
    with held_files.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        for file in files:
            remove = partial(rounds.remove, workspace, file.name)
            looks = {"icon": ":material/close:", "icon_position": "right", "help": "Remove this sheet."}
            st.button(plain(file.name), f"remove-sheet-{file.name}", on_click=remove, **looks)  # type: ignore[arg-type]
        if not files:
            download("Template", TEMPLATES["billboards"], "billboards", ".csv", "text/csv", type="tertiary")
    for file in workspace.undecided:
        key, decide = f"{digest_of(file)[:12]}-{file.name}", partial(rounds.decide, workspace, file)
        st.warning(plain(f"Is {file.name} from a new vendor, or does it replace a sheet?"), icon=":material/help:")
        with st.container(horizontal=True):
            st.button("Add it as a new vendor", f"add-{key}", on_click=action(partial(decide, None)))
            for held in files:
                revise = action(partial(decide, held.name))
                st.button(plain(f"It replaces {held.name}"), f"revise-{key}-{held.name}", on_click=revise)
            st.button("Cancel", f"cancel-{key}", type="tertiary", on_click=partial(rounds.set_aside, workspace, file))


def last_round(workspace: Workspace, flight: Flight | None) -> None:
    """With a `flight`, each change is listed, at its prices for that flight."""
    with st.container():
        if (last := workspace.last_round) is None:
            return
        changes = rounds.last_changes(workspace, flight) if flight else None
        said = [f"Last round: {last.title}.", "" if changes is None else changes_sentence(changes)]
        if last.withdrawn_edits and workspace.upload_error:  # otherwise the news of the plan says so
            said.append(f"Your edits went with these faces: {listed(last.withdrawn_edits)}.")
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.markdown(plain(" ".join(said)), width="stretch")
            in_full = bool(changes) and st.toggle("List them", True, f"list-{last.title}", persist_state="session")
            st.button("Undo this round", icon=":material/undo:", on_click=action(partial(rounds.undo_round, workspace)))
        if changes and in_full:
            table(changes_table(changes), CHANGE_COLUMNS, height=min(38 + 35 * len(changes), _CHANGES_HEIGHT))
