"""How each file was read."""

from dataclasses import replace
from pathlib import PurePath

import streamlit as st

from planner.inputs.description import facts
from planner.inputs.inspection import inspect
from planner.inputs.read_options import Kind, ReadOptions
from planner.inputs.report import Report
from planner.inputs.tables.source import Upload
from planner.model.doubts import doubts_in
from planner.model.errors import InputError, listed
from planner.model.words import counted
from planner.ui.city.corrections import corrections
from planner.ui.state.uploads import KINDS
from planner.ui.state.workspace import OWN_FILES, Workspace
from planner.ui.text import message, plain


def readings(workspace: Workspace) -> None:
    """The reports of the city in use. If an upload has failed, the forms that can mend it instead."""
    error, uploads = workspace.upload_error, workspace.uploads
    if error:
        for kind in (kind for kind in KINDS if uploads.files[kind]):
            names = plain(listed((file.name for file in uploads.files[kind]), 3))
            answers = (answer for doubt in doubts_in(error) if doubt.kind == kind for answer in doubt.answers)
            with st.expander(f"Correct the {kind}: {names}", expanded=any(answer.blank for answer in answers)):
                _form(workspace, kind, None)
        return
    st.subheader("How the files were read", anchor=False)
    for full in workspace.work.cached.reports:
        report = replace(full, files=tuple(PurePath(name).name for name in full.files))  # no folder of the server's
        dropped = sum(report.dropped_counts.values())
        doubts = f", {dropped:,} dropped" if dropped else ""
        if report.notes:
            doubts += f" · {counted(len(report.notes), 'note')}"
        title = f"{report.kind.title()}: {plain(listed(report.files, 3))} · {report.records:,} kept{doubts}"
        with st.expander(title, expanded=bool(doubts), icon=":material/warning:" if doubts else ":material/check:"):
            describe(report)
            if workspace.city == OWN_FILES and uploads is workspace.loaded_uploads and uploads.files.get(report.kind):
                with st.expander(f"Correct the {report.kind}", icon=":material/edit:"):
                    _form(workspace, report.kind, report)


def describe(report: Report) -> None:
    st.markdown("\n".join(f"- **{label}:** {plain(text)}" for label, text in facts(report)))
    if report.notes:
        st.warning("  \n".join(map(message, report.notes)))


def _form(workspace: Workspace, kind: Kind, report: Report | None) -> None:
    """Each vendor's sheet has corrections of its own."""
    uploads = workspace.uploads
    files, options = uploads.files[kind], uploads.options[kind]
    if kind != "billboards" or len(files) == 1:
        corrections(kind, files, options, report, lambda new: workspace.give(workspace.uploads.with_options(kind, new)))
        return
    named = {each.name: each for each in files}
    file = named[st.selectbox("Sheet", named, key="corrected-sheet", width=390)]
    own = options.of(file.name)
    corrections(
        kind,
        (file,),
        own,
        _report_of(file, own),
        lambda new: workspace.give(workspace.uploads.with_sheet_options(file.name, new)),
    )


def _report_of(file: Upload, options: ReadOptions) -> Report | None:
    """The last is remembered, since the form is drawn on every run."""
    if st.session_state.get("sheet read", (None,))[0] != (file, options):
        try:
            report = inspect(file, "billboards", options)
        except InputError:
            report = None
        st.session_state["sheet read"] = (file, options), report
    found: Report | None = st.session_state["sheet read"][1]
    return found
