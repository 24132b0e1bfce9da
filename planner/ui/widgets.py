"""Small pieces that every page uses."""

import re
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any
from weakref import WeakValueDictionary

import pandas as pd
import streamlit as st

from planner.inputs.report import NOT_DATA, Report
from planner.inputs.tables.source import Upload
from planner.model.errors import InputError
from planner.outputs.charts.style import CONFIG
from planner.outputs.results import Column
from planner.ui.server_internals import release_uploads
from planner.ui.state.job import Job
from planner.ui.text import message, plain, without_flags

if TYPE_CHECKING:
    from streamlit.delta_generator import DeltaGenerator

_POLL_S = 0.4


def controlled(key: str, value: object, apply: Callable[[Any], object], place: str = "page") -> dict[str, Any]:
    """Arguments for a widget that shows a value kept in the workspace, and hands changes to `apply`.

    Streamlit forgets a widget on a page switch; the workspace does not. The value is set only when the widget is
    new on the page or differs, since setting it wipes what the user is half-way through typing.
    """
    if key not in st.session_state["drawn before"] or st.session_state.get(key) != value:
        st.session_state[key] = value
    st.session_state["drawn"].add(key)
    return {"key": key, "on_change": action(lambda: apply(st.session_state[key]), place)}


def action(work: Callable[[], object], place: str = "page") -> Callable[[], None]:
    """A callback whose InputError is shown by `messages(place)`."""

    def run() -> None:
        try:
            work()
        except InputError as error:
            tell(without_flags(error), "error", place)

    return run


def tell(text: str, level: str = "success", place: str = "page") -> None:
    """The message stays until the user's next action: a rerun for background work must not wipe it unread."""
    st.session_state["message"] = place, level, text
    st.session_state["message is new"] = True


def tell_how_read(report: Report, done: str = "", place: str = "page") -> None:
    """What was `done` with a file, and what was dropped from it or is in doubt."""
    dropped = [
        f"{count:,} dropped: {reason}." for reason, count in report.dropped_counts.items() if reason not in NOT_DATA
    ]
    said = [*dropped, *map(without_flags, (*report.notes, *report.unsettled))]
    if done or said:
        tell(" ".join((done, *said)).strip(), "warning" if said else "success", place)


def begin_run(page: str) -> None:
    """Call once in each run, before anything is drawn."""
    same_page, st.session_state["page drawn"] = st.session_state.get("page drawn") == page, page
    st.session_state["drawn before"] = st.session_state["drawn"] if same_page else set()
    st.session_state["drawn"] = set()
    fresh, automatic = st.session_state.pop("message is new", False), st.session_state.pop("automatic rerun", False)
    if not (fresh or automatic):
        st.session_state.pop("message", None)


def messages(place: str = "page") -> None:
    # Always a container, so that what follows keeps its place, and with it an open menu or the map's view.
    with st.container():
        where, level, text = st.session_state.get("message", ("", "", ""))
        if where == place:
            getattr(st, level)(message(text))


@contextmanager
def shown_errors() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        st.error(message(error), icon=":material/error:")


def panes(name: str, widths: list[int]) -> "Sequence[DeltaGenerator]":
    """Columns that stack in a narrow window, before a map or a table in them is clipped."""
    return st.container(key=f"panes-{name}").columns(widths, gap="medium")


def redraw() -> None:
    """Run the page again for work that has come in. The user did nothing, so a message stays."""
    st.session_state["automatic rerun"] = True
    st.rerun()


def watch(job: Job[Any], seen: int, prefix: str = "", stoppable: str = "", redraw_s: float = 0) -> None:
    """Show a running job's progress, and redraw the page when it ends or has more than `seen` results.

    Drawing takes time from the job, so one with many quick results is redrawn only every `redraw_s` seconds.
    """
    due = time.monotonic() + redraw_s

    @st.fragment(run_every=_POLL_S)
    def bar() -> None:
        if not job.running or (len(job.results) != seen and time.monotonic() >= due):
            redraw()
        with st.container(horizontal=True, vertical_alignment="bottom"):
            st.progress(job.done, plain("Stopping…" if job.stopped else f"{prefix}{job.step}…"))
            if stoppable:
                st.button("Stop", key=f"stop-{stoppable}", on_click=job.stop, icon=":material/stop:")

    bar()


def job_results(job: Job[Any], name: str, redraw_s: float = 0) -> list[Any]:
    """What a job has made so far, under its progress or the reason why it ended early."""
    running, results = job.running, list(job.results)
    with st.container():
        if running:
            watch(job, len(results), stoppable=name, redraw_s=redraw_s)
        elif job.error:
            st.error(message(job.error))
        elif job.stopped:
            st.info("Stopped. What had finished is kept.")
    return results


def uploader(label: str, name: str, take: Callable[[tuple[Upload, ...]], object], **settings: Any) -> None:
    """Hands its files to `take` and empties itself, since an uploader's own memory ends at a page switch."""
    turn = st.session_state.setdefault(f"turn of {name}", 0)
    key = f"upload-{name}-{turn}"

    def taken() -> None:
        given = st.session_state[key]
        files = given if isinstance(given, list) else [given] if given else []
        # A drop of several files may be reported more than once. Those already taken have been released by then.
        if fresh := {file.file_id: Upload(file.name, file.getvalue()) for file in files if hasattr(file, "name")}:
            st.session_state[f"turn of {name}"] = turn + 1
            known = st.session_state.setdefault("files taken", WeakValueDictionary())
            known.update(fresh)
            release_uploads(list(fresh))
            take(tuple(filter(None, (known.get(file.file_id) for file in files))))

    st.file_uploader(label, key=key, on_change=action(taken, settings.pop("place", "page")), **settings)


def download(label: str, content: Callable[[], bytes] | str, stem: str, extension: str, mime: str, **more: Any) -> None:
    name = re.sub(r"[\W_]+", "-", stem).strip("-").lower()[:80] or "plan"
    st.download_button(
        label, content, name + extension, mime, on_click="ignore", **{"icon": ":material/download:"} | more
    )


def confirmed_delete(question: str, key: str, delete: Callable[[], object]) -> None:
    """`question` is Markdown. `key` must name the thing itself, and not its place in a list."""
    with st.popover("Delete", icon=":material/delete:", key=f"delete-{key}"):
        st.markdown(f"{question} This cannot be undone.", width=300)
        st.button("Delete for good", key=f"confirm-{key}", type="primary", on_click=action(delete))


def chart(figure: Any, key: str) -> None:
    st.plotly_chart(figure, config=CONFIG, key=key, height=figure.layout.height)


def table(
    rows: pd.DataFrame, columns: dict[str, Column], currency: str = "", wide: Sequence[str] = (), **settings: Any
) -> None:
    """A read-only table of the columns that `rows` has, whose figures sort as numbers."""
    known = {name: column_config(column, rows[name], currency) for name, column in columns.items() if name in rows}
    known |= {name: known[name] | {"width": "medium"} for name in wide if name in known}
    st.dataframe(rows[list(known)], hide_index=True, column_config=known, placeholder="", **settings)


def column_config(column: Column, values: "pd.Series[Any]", currency: str) -> Any:
    """Money shows cents, and people a decimal, only in a column that has small figures."""
    if column.unit == "text":
        return st.column_config.TextColumn(column.label, help=column.meaning or None)
    small = bool(values.between(0, 100, "neither").any())
    formats = {
        "money": f"{currency.replace('%', '%%')}%,.{2 * small}f",
        "people": f"%,.{1 * small}f",
        "percent": "%.1f%%",
        "ratio": "%,.2f",
    }
    shape = formats.get(column.unit, "%,.0f")
    return st.column_config.NumberColumn(column.label, help=column.meaning or None, format=shape)


def heading(title: str, caveats: Sequence[str]) -> None:
    """A page's title, over what must be said wherever its figures show."""
    with st.container(gap="xsmall"):
        st.title(plain(title), anchor=False)
        if caveats:
            st.caption(":material/info: " + plain(" ".join(caveats)))
