"""A grid's markets: which to plan, and how many people each has."""

from collections import Counter
from functools import partial
from typing import cast

import pandas as pd
import streamlit as st

from planner.grid.audiences import whole_market
from planner.grid.city import GridCity
from planner.grid.populations import Populations
from planner.model.words import amount, counted
from planner.outputs.results import Column
from planner.ui.state.city_work import CityWork
from planner.ui.state.market_choices import awaits_choice
from planner.ui.text import plain
from planner.ui.widgets import action, column_config, controlled

_HELP = "Each market has its own people, and goals in % or TRP hold in each."
_POOLED = "plans as one market"
_WAYS = {False: "Separate markets", True: "One market"}
_COLUMNS = {
    "market": Column("Market", "text", ""),
    "faces": Column("Faces", "count", ""),
    "population": Column("Population", "count", "Double-click to type it. Give the people whom the vendors count."),
    "suggested": Column("Suggested", "count", "It is used only once you confirm it."),
    "source": Column("Source", "text", ""),
}


def markets(work: CityWork) -> None:
    city = cast(GridCity, work.planned_city)
    sizes = city.sizes
    if awaits_choice(work.city, work.setup):
        _first_choice(work, sizes)
        return
    market_choice(work, "page")
    if len(sizes.planned) > 1 and not _are_pooled(work, sizes):
        _each_population(work, sizes)
    else:
        _one_population(work, city)


def market_choice(work: CityWork, place: str) -> None:
    faces = Counter(work.city.markets.face_names)
    if len(faces) > 1 and not awaits_choice(work.city, work.setup):
        choose = partial(_choose, work)
        link = controlled(f"markets-{place}", list(work.setup.markets), choose, place)
        st.multiselect("Markets to plan", sorted(faces), placeholder="All", help=_HELP, select_all=False, **link)


def _choose(work: CityWork, names: list[str]) -> None:
    work.set_people(markets=tuple(names))


def _first_choice(work: CityWork, sizes: Populations) -> None:
    """A form, so that nothing is planned until all are chosen."""
    st.info(f"These faces are in {len(sizes.offered):,} markets. Choose those of your brief.", icon=":material/map:")
    with st.form("first-markets", border=False):
        labels = {name: f"{name} ({counted(len(faces), 'face')})" for name, faces in sizes.offered.items()}
        st.multiselect("Markets to plan", list(labels), format_func=labels.__getitem__, help=_HELP, key="markets")
        choose = action(lambda: _choose(work, st.session_state["markets"]))
        st.form_submit_button("Plan these markets", type="primary", on_click=choose)


def _are_pooled(work: CityWork, sizes: Populations) -> bool:
    """The user's own word counts until they give a population, which then says it for them."""
    setup, key = work.setup, (_POOLED, work.city.panels.digest)

    def choose(picked: bool | None) -> None:
        # Streamlit also reports a change when the control leaves the page.
        if picked is not None and picked != pooled:
            st.session_state[str(key)] = picked
            work.set_people(population=None, populations=())

    pooled = not sizes.markets.named
    if not (setup.population or setup.populations):
        pooled = st.session_state.get(str(key), pooled)
    st.segmented_control(
        f"Plan these {len(sizes.planned):,} as",
        list(_WAYS),
        required=True,
        format_func=_WAYS.__getitem__,
        help="Districts of one city share their people, and are one market.",
        **controlled("pooled", pooled, choose),
    )
    return pooled


def _one_population(work: CityWork, city: GridCity) -> None:
    sizes = city.sizes
    name = sizes.planned[0] if len(sizes.planned) == 1 else None
    everyone = next(iter(whole_market(city.panels.terms)), "")
    # One of several markets keeps its population by name, for when more are chosen.
    by_name = name if len(sizes.offered) > 1 else None
    given = work.setup.population or dict(work.setup.populations).get(name or "")
    known = sizes.pooled or (sizes.of(name) if name else None)

    def give(people: float | None) -> None:
        if by_name:
            _give(work, {by_name: people})
        else:
            work.set_people(population=people, populations=())

    st.number_input(
        "Market population",
        1.0,
        value=None,
        step=100_000.0,
        format="%.0f",
        placeholder=f"{amount(known)}, by the files" if known else "Needed for reach and TRP",
        help=plain(f"The people whom the vendors count impressions among{f': {everyone}' if everyone else ''}."),
        **controlled("population", given, give),
    )
    if not known:
        st.info("Give the market population, and this grid can be planned.", icon=":material/groups:")
        if found := sizes.suggested(name):
            with st.container(horizontal=True, vertical_alignment="center"):
                st.button(f"Use {amount(found.people)}", type="primary", on_click=partial(give, found.people))
                st.caption(plain(f"{found.source}."))


def _each_population(work: CityWork, sizes: Populations) -> None:
    names, rows = sizes.planned, []
    found = {name: each for name in names if not sizes.of(name) and (each := sizes.suggested(name))}
    for name in names:
        people, source = found.get(name) or (None, sizes.source(name) if sizes.of(name) else "")
        rows.append((name, len(sizes.offered[name]), sizes.of(name), people, source[:1].upper() + source[1:]))
    table = pd.DataFrame(rows, columns=list(_COLUMNS)).astype({"population": float, "suggested": float})
    table = table if found else table.drop(columns="suggested")
    key = f"populations-{hash((names, work.setup.populations))}"

    def edited() -> None:
        _give(
            work, {names[int(row)]: cells["population"] for row, cells in st.session_state[key]["edited_rows"].items()}
        )

    st.data_editor(
        table,
        hide_index=True,
        height=min(38 + 35 * len(table), 390),
        column_config={name: column_config(_COLUMNS[name], table[name], "") for name in table.columns},
        disabled=[name for name in table.columns if name != "population"],
        placeholder="",
        key=key,
        on_change=action(edited),
    )
    if lacking := int(table["population"].isna().sum()):
        st.info(f"{counted(lacking, 'market')} cannot be planned without a population.", icon=":material/groups:")
    if found:
        confirm = partial(_give, work, {name: each.people for name, each in found.items()})
        st.button("Use the suggested populations", type="primary", on_click=action(confirm))


def _give(work: CityWork, changes: dict[str, float | None]) -> None:
    given = dict(work.setup.populations) | changes
    work.set_people(population=None, populations=tuple(sorted((name, n) for name, n in given.items() if n and n > 0)))
