"""The figures that a grid leaves unsaid, and the ways to plan when it has none."""

from dataclasses import replace
from functools import partial
from typing import Any, Literal, cast

import streamlit as st

from planner.grid.assumed_frequency import default_frequency
from planner.grid.city import GridCity
from planner.grid.missing_impressions import usual_noticed
from planner.model.arrays import Bools
from planner.model.settings import MOST_FREQUENCY
from planner.model.words import amount, counted
from planner.ui.products.cover import choose_points
from planner.ui.state.city_work import CityWork
from planner.ui.text import plain
from planner.ui.widgets import action, controlled, messages

Setting = Literal["impressions", "frequencies", "audience_sizes"]
_MOST_FORMATS = 30


def ways_to_plan(work: CityWork) -> None:
    """For faces that have neither impressions nor traffic counts."""
    panels = work.city.panels
    st.info("These faces have no impressions, so choose how to plan them.", icon=":material/alt_route:")
    if panels.placed.any():
        with st.container(border=True):
            st.markdown("**For coverage:** the cheapest faces that put residents, or stores, within a distance of one.")
            messages("cover")
            choose_points(work)
    with st.container(border=True):
        st.markdown("**For reach, on your own figures.** They are marked as assumed wherever they show.")
        # A form, so that nothing is planned until every format has its figure.
        with st.form("first-impressions", border=False):
            formats = sorted(set(panels.detail("format")))
            formats = formats if len(formats) <= _MOST_FORMATS else [*formats[1:_MOST_FORMATS], ""]
            with st.container(horizontal=True):
                for name in formats:
                    label = plain(
                        f"{name or ('Any other face' if len(formats) > 1 else 'Each face')}: impressions a week"
                    )
                    st.number_input(label, 1.0, 1e10, None, 10_000.0, "%.0f", f"first-impressions-{name}", width=260)

            def assume() -> None:
                typed = ((name, st.session_state[f"first-impressions-{name}"]) for name in formats)
                given = tuple(pair for pair in typed if pair[1])
                work.set_people(exposure=replace(work.setup.exposure, impressions=given))

            st.form_submit_button("Plan on these figures", on_click=action(assume))


def missing_figures(work: CityWork) -> None:
    """Boxes for the chance of being noticed, the impressions and the frequency, where some faces need them."""
    panels, settings, city = work.city.panels, work.setup.exposure, cast(GridCity, work.planned_city)
    lacking = ~(panels.terms.impressions > 0)
    if (by_traffic := lacking & (panels.terms.passes > 0)).any():
        _noticed(work, int(by_traffic.sum()))
    if (lacking := lacking & ~by_traffic).any():
        label = f"Weekly impressions of the {counted(int(lacking.sum()), 'face')} with none stated"
        about = "Your own figure for one spot. It is marked as assumed wherever it shows."
        for_all = dict(settings.impressions).get("")
        usual = f"{amount(for_all)}, assumed" if for_all else "They count for nothing"
        _by_format(work, "impressions", lacking, label, about, usual, (1.0, 1e10, None, 10_000.0, "%.0f"))
    if city.lacks_reach.any():
        label = f"Weekly frequency of the {counted(int(city.lacks_reach.sum()), 'face')} with no reach stated"
        about = "How often in a week each person reached sees a face. The higher, the lower the reach."
        usual = f"{dict(settings.frequencies).get('', default_frequency(city)[0]):.3g}, assumed"
        limits = 1.0, float(MOST_FREQUENCY), None, 0.5, "%g"
        _by_format(work, "frequencies", city.lacks_reach, label, about, usual, limits)


def set_figure(work: CityWork, setting: Setting, name: str, number: float | None) -> None:
    settings = work.setup.exposure
    others = tuple(pair for pair in getattr(settings, setting) if pair[0].casefold() != name.casefold())
    changed: dict[str, Any] = {setting: (*others, (name, number)) if number else others}
    work.change(exposure=replace(settings, **changed))


def _noticed(work: CityWork, faces: int) -> None:
    settings, usual = work.setup.exposure, usual_noticed(work.city.panels)

    def give(percent: float | None) -> None:
        work.change(exposure=replace(work.setup.exposure, noticed=percent and percent / 100))

    st.number_input(
        f"Per cent of passers-by who notice the {counted(faces, 'face')} with only a traffic count",
        *(1.0, 100.0, None, 5.0, "%g"),
        help="A traffic count is of chances to see. This share of them is taken for impressions.",
        placeholder=f"{100 * usual.share:.0f}, {usual.source}",
        **controlled("noticed", settings.noticed and round(100 * settings.noticed, 6), give),
    )


def _by_format(
    work: CityWork, setting: Setting, faces: Bools, label: str, about: str, usual: str, limits: tuple[Any, ...]
) -> None:
    """A box for all these faces, and behind it one for each of their formats."""
    given = dict(getattr(work.setup.exposure, setting))

    def box(title: str, name: str, help_text: str | None = None) -> None:
        link = controlled(f"{setting}-{name}", given.get(name), partial(set_figure, work, setting, name))
        st.number_input(plain(title), *limits, help=help_text, placeholder=usual, **link)

    formats = sorted(set(work.city.panels.detail("format")[faces]) - {""})
    with st.container(horizontal=True, vertical_alignment="bottom"):
        box(label, "", about)
        if len(formats) > 1 or set(given) - {""}:
            with st.popover("By format", key=f"by-format-{setting}"):
                for name in formats[:_MOST_FORMATS]:
                    box(name, name)
