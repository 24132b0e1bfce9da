"""The sidebar, in a planner's order: flight, budget and solver, with the rest folded away."""

from dataclasses import replace
from datetime import date
from functools import partial

import streamlit as st

from planner.model.flight import MOST_WEEKS
from planner.solvers.registry import solvers_for
from planner.ui.city.markets import market_choice
from planner.ui.products.cover import cover_radius
from planner.ui.sidebar.choice import choice_of
from planner.ui.sidebar.details import exposure_settings, solver_options
from planner.ui.sidebar.rules import rule_count, rules
from planner.ui.state.city_work import CityWork
from planner.ui.state.workspace import Workspace
from planner.ui.text import plain
from planner.ui.widgets import controlled, messages
from planner.ui.wording import demand_help, solver_name

_PURPOSES = {False: "Reach", True: "Coverage"}
_MODELS = {True: "Campaign", False: "Paper's model"}
_AIMS = {"balanced": "Spend it, in balance", "cheapest": "Meet demands, cheaply"}
_SHARINGS = {"disjoint": "One product (disjoint)", "common": "All products (common)"}
_DATES = date(2000, 1, 1), date(2100, 1, 1)


def sidebar(workspace: Workspace, page: str) -> None:
    work = workspace.work
    messages("sidebar")
    with st.container():
        if work.can_undo:
            st.button("Back to my earlier inputs", icon=":material/undo:", width="stretch", on_click=work.undo)
    if page == "Experiments":
        st.caption("Experiments always use the paper's model, with products that are generated for them.")
    else:
        _purpose(work)
        _flight(work)
        market_choice(work, "sidebar")
        _budget(work)
        _solver(work)
    if page == "Plan":
        _demand(work)
    if page != "Experiments":
        count = rule_count(work.setup)
        with st.expander(
            f"Locks and exclusions ({count})" if count else "Locks and exclusions", key="rules", on_change="rerun"
        ):
            rules(work)
    with st.expander("Slots and exposure"):
        if page != "Experiments":
            _sharing(work)
        exposure_settings(work)
    with st.expander("Solver options"):
        solver_options(work)
        st.toggle(
            "Solve after each change",
            help="Turn this off to make several changes, then press Solve again on the Plan page.",
            **controlled("solve-on-change", workspace.solve_on_change, partial(setattr, workspace, "solve_on_change")),
        )


def _purpose(work: CityWork) -> None:
    cover = work.setup.exposure.cover
    st.segmented_control(
        "Plan for",
        list(_PURPOSES),
        required=True,
        format_func=_PURPOSES.__getitem__,
        width="stretch",
        help="Coverage puts a face near residents or stores, and needs only the faces' positions.",
        **controlled("covering", cover is not None, work.set_covering, "sidebar"),
    )
    if cover and cover.packed:
        cover_radius(work, "sidebar")


def _flight(work: CityWork) -> None:
    flight = work.setup.exposure.flight

    def start_on(day: date | None) -> None:
        work.change(exposure=replace(work.setup.exposure, start=str(day) if day else None))

    if work.kind.has_impressions:
        st.segmented_control(
            "Plan as",
            list(_MODELS),
            required=True,
            format_func=_MODELS.__getitem__,
            width="stretch",
            disabled=not work.kind.has_hours,
            help="A campaign keeps to the vendors' terms, and counts reach over its own weeks. The paper's model sells "
            "any hour of any face and counts reach over all the data, so its plans cannot be booked.",
            **controlled("campaign", flight is not None, work.set_campaign, "sidebar"),
        )
    if flight is None:
        return
    with st.container(horizontal=True, wrap=False):
        st.date_input(
            "Flight starts",
            None,
            *_DATES,
            format="YYYY-MM-DD",
            **controlled("start", flight.start, start_on, "sidebar"),
        )
        st.number_input("Weeks", 1, MOST_WEEKS, width=70, **choice_of(work, "weeks", "exposure"))
    st.caption(f"The last day is {flight.end:%a %d %B %Y}." if flight.end else "Vendors' dates are not checked.")


def _budget(work: CityWork) -> None:
    setup = work.setup
    st.number_input(
        plain(f"Total budget ({work.currency or 'units of the formula'})"),
        min_value=0.0,
        value=None,
        step=1000.0,
        format="%.0f",
        placeholder="No limit",
        help="With none, you get the cheapest plan that meets the demands.",
        **controlled("budget", setup.budget, work.set_budget, "sidebar"),
    )
    if work.kind.bookable:
        st.number_input(
            "Agency commission (%)",
            *(0.0, 100.0),
            step=2.5,
            format="%g",
            help="It is added to the vendors' all-in prices. Costs and budgets include it, and no order shows it.",
            **choice_of(work, "commission", "exposure"),
        )
    each_has_one = all(product.budget is not None for product in setup.products)
    if setup.budget is not None or each_has_one or setup.aim == "balanced":
        st.selectbox(
            "Use of the money",
            list(_AIMS),
            format_func=_AIMS.__getitem__,
            help="**Spend it** (balanced) raises every product's share of its demand together, past 100% too. "
            "**Meet demands** (cheapest) completes as many products as it can, for no more than that takes.",
            **choice_of(work, "aim"),
        )


def _solver(work: CityWork) -> None:
    st.selectbox(
        "Solver",
        solvers_for(work.setup.sharing),
        format_func=solver_name,
        help="Keep the first for real plans. The others are the published methods, for comparison.",
        **choice_of(work, "solver"),
    )
    if not work.kind.has_people:
        return
    st.toggle(
        "Allow for sampling error",
        help="A plan is picked to suit the people sampled, so it reaches a smaller share of the whole market. With "
        "this on, it buys enough for the *expected* figures to meet each demand. That is called a robust plan.",
        **choice_of(work, "robust"),
    )


def _sharing(work: CityWork) -> None:
    st.selectbox(
        "Each slot advertises",
        list(_SHARINGS),
        format_func=_SHARINGS.__getitem__,
        help="Whether each slot goes to one product, or one set of slots serves all of them, as for a single brand.",
        **controlled("sharing", work.setup.sharing, work.share),
    )


def _demand(work: CityWork) -> None:
    if not work.product_rows:
        return
    names = [typed.name for typed in work.product_rows]
    row = names.index(st.selectbox("Product", names, key="demand-of"))
    link = controlled("demand", work.product_rows[row].demand, lambda text: work.edit(row, demand=text))
    st.text_input("Its demand", help=demand_help(work.kind), **link)
