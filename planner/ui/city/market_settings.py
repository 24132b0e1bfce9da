"""What the files leave unsaid about the market: how many people it has, and what its panels cost."""

from dataclasses import replace

import pandas as pd
import streamlit as st

from planner.model.format_prices import FormatPrice, format_prices
from planner.model.words import counted
from planner.ui.sidebar.choice import choice_of
from planner.ui.state.city_work import CityWork
from planner.ui.widgets import action, shown_errors

_BASES = {True: "1,000 impressions (CPM)", False: "One face for four weeks"}
_NO_FORMAT = "Any other"


def population(work: CityWork) -> None:
    city = work.city
    st.number_input(
        "Market population",
        1.0,
        value=None,
        step=100_000.0,
        format="%.0f",
        width=320,
        placeholder="Count only the sample" if city.people.weight is None else "As the people's weights say",
        help="Scales the sample to this many real people. Without it or weights, figures are counts of the sample.",
        **choice_of(work, "population", place="page"),
    )
    flight = work.setup.exposure.flight
    if flight and (turnover := city.turnover(flight.days)) > 1:
        st.toggle("The data has everyone in its sample", **choice_of(work, "same_people", "exposure", "page"))
        st.caption(
            f"New ids keep appearing in the data: {counted(flight.weeks, 'week')} would show about {turnover:.3g} "
            "times as many people, and reach is a share of all of those. Switch this on only for a fixed group of "
            "people who are all in the files."
        )


def assumed_prices(work: CityWork) -> None:
    city, settings = work.planned_city, work.setup.exposure
    if not work.kind.bookable or city.panels.priced_for_campaign:
        return
    st.subheader("Assumed prices", anchor=False)
    st.caption("These faces have no prices, so a campaign uses these. The defaults are modelled: type your own.")
    formats = sorted(set(city.panels.detail("format")))
    known = [(name, price) for name, price in settings.prices if name in ("", *formats)]
    with shown_errors():
        prices = format_prices(formats, known, weighted=city.prices_by_audience and work.kind.has_impressions)
        rows = [(name or _NO_FORMAT, each.amount, _BASES[each.per_thousand]) for name, each in prices.items()]
        key = f"prices-{hash(tuple(prices.items()))}"

        def edited() -> None:
            for row, cells in st.session_state[key]["edited_rows"].items():
                name = formats[int(row)]
                basis = cells.get("Buys", _BASES[prices[name].per_thousand])
                prices[name] = FormatPrice(cells.get("Price", prices[name].amount), basis == _BASES[True])
            given = tuple((name, str(price)) for name, price in prices.items())
            work.change(exposure=replace(work.setup.exposure, prices=given))

        columns = {
            "Price": st.column_config.NumberColumn(f"Price ({city.currency})", min_value=0, required=True),
            "Buys": st.column_config.SelectboxColumn(options=list(_BASES.values()), required=True),
        }
        table = pd.DataFrame(rows, columns=["Format", "Price", "Buys"])
        st.data_editor(
            table,
            width=560,
            hide_index=True,
            column_config=columns,
            disabled=["Format"],
            key=key,
            on_change=action(edited),
        )
