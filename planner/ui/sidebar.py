"""The choices that a plan depends on, at hand on every page."""

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from planner.model.panels import MAX_RADIUS_M
from planner.solvers.registry import SOLVERS, solvers_for
from planner.ui.rules import rules
from planner.ui.state.city_work import CityWork
from planner.ui.state.workspace import Workspace
from planner.ui.text import plain
from planner.ui.widgets import controlled, messages

_SHARINGS = {"disjoint": "One product a slot (disjoint)", "common": "All products share (common)"}
_CYCLES = {"day": "The same every day", "week": "The same every week", "calendar": "Given dates"}
_CHANCES = {"slot": "One for each slot", "pass": "One at each pass"}


def sidebar(workspace: Workspace) -> None:
    work = workspace.work
    setup, currency = work.setup, work.market.city.currency
    st.markdown(f"**Billboard Planner** · {plain(work.market.city.name)}")
    messages("sidebar")
    with st.container():
        if work.can_undo:
            st.button("Back to my earlier inputs", icon=":material/undo:", width="stretch", on_click=work.undo)
    _demand(work)
    st.number_input(
        plain(f"Total budget ({currency})"),
        min_value=0.0,
        value=None,
        step=1000.0,
        format="%.0f",
        placeholder="No limit",
        help="With too little to meet every demand, you get the best plan that the money buys.",
        **_choice(work, "budget"),
    )
    st.selectbox(
        "Sharing",
        list(_SHARINGS),
        format_func=_SHARINGS.__getitem__,
        help="Whether a slot shows one product, or one set of slots serves all of them, as for a single brand.",
        **controlled("sharing", setup.sharing, work.share),
    )
    st.selectbox(
        "Solver",
        solvers_for(setup.sharing),
        format_func=lambda name: f"{name}: {SOLVERS[name].title}",
        help="Keep **best** for real plans. The others are the published methods, for comparison.",
        **_choice(work, "solver"),
    )
    locked = (
        len(setup.locks) + len(setup.exclusions.panels) + len(setup.exclusions.formats) + bool(setup.exclusions.hours)
    )
    with st.expander("Locks and exclusions" + f" ({locked})" * bool(locked), key="rules", on_change="rerun"):
        rules(work)
    with st.expander("Slots and exposure"):
        _exposure(work)
    with st.expander("Solver options"):
        _options(work)
    st.toggle(
        "Solve after each change",
        help="Turn this off to make several changes, then press Solve again on the Plan page.",
        **controlled("solve-on-change", workspace.solve_on_change, partial(setattr, workspace, "solve_on_change")),
    )


def _choice(work: CityWork, name: str, part: str = "") -> dict[str, Any]:
    """A widget's link to a field of the setup, or of its `exposure` or `options`."""

    def apply(value: object) -> None:
        work.change(**{part: replace(getattr(work.setup, part), **{name: value})} if part else {name: value})

    return controlled(name, getattr(getattr(work.setup, part) if part else work.setup, name), apply, "sidebar")


def _demand(work: CityWork) -> None:
    if not work.product_rows:
        return
    names = [typed.name for typed in work.product_rows]
    row = names.index(st.selectbox("Product", names, key="demand-of"))
    st.text_input(
        "Its demand",
        help="A number of people, such as 250, or a share of the audience, such as 40%.",
        **controlled("demand", work.product_rows[row].demand, lambda text: work.edit(row, demand=text)),
    )


def _exposure(work: CityWork) -> None:
    city = work.market.city
    avails, choice = city.panels.avails is not None, partial(_choice, work, part="exposure")
    st.number_input(
        "Radius (metres)",
        1.0,
        MAX_RADIUS_M,
        step=25.0,
        format="%.0f",
        help="How near a person must come to a panel to see it.",
        **choice("radius_m"),
    )
    if avails:
        st.caption("The vendor's avails set the slots and their cycle.")
    st.number_input(
        "Slot length (minutes)",
        1,
        step=15,
        disabled=avails,
        help="It must divide the cycle: 15, 60 or 240, say, or 1440 for whole days. Short slots look cheap on the "
        "sample, and reach far fewer other people.",
        **choice("slot_minutes"),
    )
    st.selectbox("Cycle", list(_CYCLES), format_func=_CYCLES.__getitem__, disabled=avails, **choice("cycle"))
    st.selectbox(
        "Chances to see",
        list(_CHANCES),
        format_func=_CHANCES.__getitem__,
        help="Whether someone who passes the same slot five times has five chances to see it, or one.",
        **choice("chances"),
    )
    st.toggle(
        "Follow paths",
        help="Count people who pass a panel between two records, and heed the way it faces.",
        **choice("paths"),
    )
    st.number_input(
        "Market population",
        1.0,
        value=None,
        step=100_000.0,
        format="%.0f",
        placeholder="Count the sample" if city.people.weight is None else "Use the weights",
        help="Scales the sample to this many real people.",
        **_choice(work, "population"),
    )


def _options(work: CityWork) -> None:
    solver, choice = work.setup.solver, partial(_choice, work, part="options")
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
    st.number_input("Seed", 0, help="The same seed gives the same plan.", **choice("seed"))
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
