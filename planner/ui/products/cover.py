"""What a plan for coverage is to cover, and from how far."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import streamlit as st

from planner.coverage.sources import from_places, from_zip_areas, in_the_us
from planner.inputs.brief.points import read_points
from planner.inputs.read_options import NO_OPTIONS, ReadOptions
from planner.inputs.tables.source import Upload
from planner.model.cover import MOST_RADIUS_M, Cover
from planner.model.doubts import Answer
from planner.model.places import set_names
from planner.model.problem import places_in
from planner.model.words import amount, counted
from planner.ui.doubts import open_doubts
from planner.ui.state.city_work import CityWork
from planner.ui.state.workspace import Workspace
from planner.ui.text import plain
from planner.ui.widgets import action, controlled, messages, panes, tell_how_read, uploader

_PLACE, _UPLOAD, _POINTS = "cover", "points upload", "points"
_MOST_SETS = 8


def points_to_cover(workspace: Workspace) -> None:
    work = workspace.work
    if not (cover := work.setup.exposure.cover):
        return
    with st.container(border=True):
        st.markdown(f"**To cover:** {plain(_described(cover))}" if cover.packed else "**What is to be covered?**")
        messages(_PLACE)
        answering = partial(_answer, work) if _UPLOAD in st.session_state else None
        open_doubts(workspace, [doubt for doubt in work.doubts if doubt.kind == _POINTS], answering)
        choose_points(work)


def choose_points(work: CityWork) -> None:
    left, right = panes("cover", [1, 1])
    with left:
        label = "A file of stores or of residents, with lat, lon and perhaps population"
        uploader(label, "points", partial(_upload, work), accept_multiple_files=True, place=_PLACE)
    with right:
        places, panels = places_in(work.city, work.setup.places), work.city.panels
        ready = {
            f"The places in '{name}'": partial(from_places, name, places) for name in set_names(places)[:_MOST_SETS]
        }
        if in_the_us(panels):
            ready = {"US residents, by ZIP code": partial(from_zip_areas, panels), **ready}
        if ready:
            st.caption("Or, with no file:")
        with st.container(horizontal=True):
            for title, points in ready.items():
                st.button(plain(title), on_click=action(partial(_take, work, points), _PLACE))


def cover_radius(work: CityWork, place: str) -> None:
    cover = work.setup.exposure.cover
    assert cover is not None

    def widen(metres: float | None) -> None:
        if metres and (now := work.setup.exposure.cover):
            work.set_cover(replace(now, radius_m=metres))

    about = plain(f"{_described(cover)} Choose others on the Products page.")
    link = controlled("cover-radius", cover.radius_m, widen, place)
    st.number_input("A face within (metres)", 10.0, MOST_RADIUS_M, step=100.0, format="%.0f", help=about, **link)


def _described(cover: Cover) -> str:
    people = f", with {amount(cover.points.weight.sum())} people" if cover.populated else ""
    return f"{cover.name}, {counted(len(cover.points.lat), 'point')}{people}."


def _take(work: CityWork, points: Callable[[], Cover]) -> None:
    now = work.setup.exposure.cover or Cover()
    work.set_cover(replace(points(), radius_m=now.radius_m))
    work.brief_doubts = tuple(doubt for doubt in work.brief_doubts if doubt.kind != _POINTS)


def _upload(work: CityWork, files: tuple[Upload, ...], options: ReadOptions = NO_OPTIONS) -> None:
    cover, report = read_points(files, options)
    _take(work, lambda: cover)
    work.brief_doubts += tuple(replace(doubt, kind=_POINTS) for doubt in report.unsettled)
    st.session_state[_UPLOAD] = files, options
    tell_how_read(report.accepting([doubt.key for doubt in report.unsettled]), "", _PLACE)


def _answer(work: CityWork, answer: Answer) -> None:
    files, options = st.session_state[_UPLOAD]
    _upload(work, files, options.answered(answer))
