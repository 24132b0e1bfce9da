"""The choices that few plans need to change: slots, exposure and the solver's options."""

from functools import partial

import streamlit as st

from planner.model.panels import MAX_RADIUS_M
from planner.ui.sidebar.choice import choice_of
from planner.ui.state.city_work import CityWork

_CYCLES = {"day": "The same every day", "week": "The same every week", "calendar": "Given dates"}
_CHANCES = {"slot": "One for each slot", "pass": "One at each pass"}


def exposure_settings(work: CityWork) -> None:
    city = work.city
    if not work.kind.has_hours:
        st.caption("This plan counts no hours and no movements, so each face or spot is bought for all hours.")
        return
    avails, choice = city.panels.avails is not None, partial(choice_of, work, part="exposure")
    st.number_input(
        "Radius (metres)",
        1.0,
        MAX_RADIUS_M,
        step=25.0,
        format="%.0f",
        help="How near a person must come to a face to see it.",
        **choice("radius_m"),
    )
    if avails:
        st.caption("The vendor's avails set the slots and their cycle.")
    st.number_input(
        "Slot length (minutes)",
        1,
        step=15,
        disabled=avails,
        help="For faces that are sold by the hour. It must divide the day or week: 15, 60 or 240, say. "
        "Short slots look cheap on the sample, and reach far fewer people in the market.",
        **choice("slot_minutes"),
    )
    st.selectbox("Schedule", work.kind.cycles, format_func=_CYCLES.__getitem__, disabled=avails, **choice("cycle"))
    st.selectbox(
        "Chances to see",
        list(_CHANCES),
        format_func=_CHANCES.__getitem__,
        help="Whether someone who passes the same slot five times has five chances to see it, or one.",
        **choice("chances"),
    )
    st.toggle(
        "Count passes between records",
        help="Takes people to move in a straight line from one record to the next. "
        "A face then counts only for those who approach its front.",
        **choice("paths"),
    )


def solver_options(work: CityWork) -> None:
    solver, choice = work.setup.solver, partial(choice_of, work, part="options")
    st.number_input(
        "Time limit (seconds)",
        0.1,
        3600.0,
        value=None,
        step=5.0,
        format="%g",
        placeholder="The solver's own",
        help="Given longer, **best** may find a cheaper plan and a tighter proof.",
        **choice("time_limit_s"),
    )
    st.number_input("Seed", 0, help="On one machine, the same seed gives the same plan.", **choice("seed"))
    if solver in ("bca", "ra"):
        label = "Step size" if solver == "bca" else "Tolerance"
        st.number_input(
            label, 0.001, 0.63, step=0.01, format="%g", help="Smaller is slower and finer.", **choice("epsilon")
        )
    if solver == "bca":
        st.toggle("Top up to the full demand", **choice("top_up"))
    if solver == "ra":
        st.number_input("Orders to try", 1, 1_000_000, step=100, **choice("samples"))
        st.toggle("Double them until the cost settles", **choice("doubling"))
    if solver == "pdg":
        st.toggle("Ignore prices, fill the slot caps", **choice("unit_cost"))
        st.toggle("Try the best single slot", **choice("best_single"))
