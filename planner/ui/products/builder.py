"""One product at a time, with its audience picked from lists."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import streamlit as st

from planner.model.audience import VISITS, Clause, parse_audience, write_audience
from planner.model.errors import InputError
from planner.model.places import set_names
from planner.model.problem import places_in
from planner.ui.products.market_goals import market_goals
from planner.ui.products.placement import placement, zone_picker
from planner.ui.state.city_work import CityWork
from planner.ui.state.product_rows import ProductRow, unused_name
from planner.ui.text import plain
from planner.ui.widgets import controlled
from planner.ui.wording import demand_help

_ROW = "product in hand"
_VISIT_M = 100


def add_product(work: CityWork) -> None:
    def add() -> None:
        work.set_product_rows(
            [*work.product_rows, ProductRow(unused_name("Product", [typed.name for typed in work.product_rows]), "10%")]
        )
        st.session_state[_ROW] = len(work.product_rows) - 1

    st.button("Add a product", icon=":material/add:", type="primary", on_click=add)


def builder(work: CityWork) -> None:
    if not work.product_rows:
        st.info("There are no products. Add one, or import a file.")
        return
    names = [f"{row + 1}. {typed.name}" for row, typed in enumerate(work.product_rows)]
    row = min(st.session_state.get(_ROW, 0), len(names) - 1)
    typed = work.product_rows[row]
    with st.container(horizontal=True, vertical_alignment="bottom", key="row-product"):
        st.selectbox(
            "Edit",
            names,
            **controlled("edited", names[row], lambda name: st.session_state.update({_ROW: names.index(name)})),
        )
        st.text_input("Name", **controlled("edited-name", typed.name, lambda text: work.edit(row, name=text.strip())))
        st.text_input(
            "Demand",
            help=demand_help(work.kind),
            **controlled("edited-demand", typed.demand, lambda text: work.edit(row, demand=text)),
        )
        rest = work.product_rows[:row] + work.product_rows[row + 1 :]
        st.button("Remove", icon=":material/delete:", on_click=partial(work.set_product_rows, rest))
    if work.kind.has_people:
        _audience(work, row)
    elif work.kind.has_impressions:
        _named_audience(work, row)
    elif typed.audience:
        st.button("Clear its audience, which coverage cannot use", on_click=partial(work.edit, row, audience=""))
    market_goals(work, row)
    placement(work, row)


def _named_audience(work: CityWork, row: int) -> None:
    typed, names = work.product_rows[row].audience, work.city.panels.terms.audience_impressions
    st.selectbox(
        "Audience",
        list(dict.fromkeys(("", *names, typed))),
        format_func=lambda name: name or "Everyone",
        help="Those that the grid has a column of impressions for. Their sizes are on the City page.",
        width=320,
        **controlled("grid-audience", typed, lambda name: work.edit(row, audience=name)),
    )


def _audience(work: CityWork, row: int) -> None:
    choices = {name.casefold(): clause for name, clause in work.cached.audience_choices.items()}
    if sets := set_names(places_in(work.city, work.setup.places)):
        choices.setdefault(VISITS, Clause(VISITS, (f"{sets[0]}:{_VISIT_M}",)))
    try:
        clauses = parse_audience(work.product_rows[row].audience)
    except InputError:
        st.button("Clear the audience, to pick it from lists", on_click=partial(work.edit, row, audience=""))
        return

    def put(at: int, clause: Clause | None) -> None:
        kept = [clause] if clause and (clause.values or clause.between) else []
        work.edit(row, audience=write_audience([*clauses[:at], *kept, *clauses[at + 1 :]]))

    def put_visits(at: int, rule: str) -> None:
        put(at, Clause(VISITS, tuple(filter(None, rule.split("|")))))

    st.markdown("**Audience:** people who meet all of these" if clauses else "**Audience:** everyone")
    for at, clause in enumerate(clauses):
        with st.container(horizontal=True, vertical_alignment="bottom", wrap=False):
            key, offered = f"clause-{row}-{at}-{clause.attribute}", choices.get(clause.attribute.casefold(), clause)
            if clause.attribute.casefold() == VISITS and ":" in "".join(clause.values):
                rule, visit = "|".join(clause.values), partial(put_visits, at)
                zone_picker(work, key, "Has been to any of", rule, _VISIT_M, visit)
            else:
                _clause(key, clause, offered, partial(put, at))
            st.button(
                "",
                key=f"drop-{at}",
                icon=":material/close:",
                help="Remove this condition",
                on_click=partial(put, at, None),
            )
    if not choices:
        st.caption(
            "Nothing is known about these people. Add a people file on the City page, or places that they visit below."
        )
        return

    def add(name: str | None) -> None:
        if name is not None:
            put(len(clauses), replace(choices[name], values=choices[name].values[:1]))

    st.selectbox(
        "Narrow it by",
        list(choices),
        None,
        lambda name: {"": "interests", VISITS: "visits to places"}.get(name, choices[name].attribute),
        placeholder="An interest or an attribute",
        width=320,
        **controlled("narrow", None, add),
    )


def _clause(key: str, clause: Clause, offered: Clause, put: Callable[[Clause], None]) -> None:
    """`offered` has all that there is to pick. What else the clause holds is offered too, so it can be removed."""
    label = plain(clause.attribute)
    if not clause.between:
        values = list(dict.fromkeys(clause.values))
        link = controlled(key, values, lambda picked: put(replace(clause, values=tuple(picked))))
        options = list(dict.fromkeys((*offered.values, *values)))
        st.multiselect(f"{label} is any of" if label else "Interested in any of", options, select_all=False, **link)
        return
    ends = [end for end in (*(offered.between or ()), *clause.between) if math.isfinite(end)]
    for side, word in enumerate(("from", "to")):

        def move(value: float | None, side: int = side) -> None:
            between = list(clause.between or ())
            between[side] = (-math.inf, math.inf)[side] if value is None else value
            put(replace(clause, between=(min(between), max(between))))

        now = clause.between[side] if math.isfinite(clause.between[side]) else None
        step = 10.0 ** max(math.floor(math.log10(max(map(abs, ends), default=1) or 1)) - 2, 0)
        st.number_input(
            f"{label} {word}",
            value=None,
            step=step,
            format="%g" if step < 10 else "%.0f",
            placeholder="Any",
            **controlled(f"{key}-{word}", now, move),
        )
