"""What the faces are worth to the plan, and the counter-offers that the planner makes of that."""

from functools import partial

import streamlit as st

from planner.analysis.worth import Worth
from planner.model.words import counted
from planner.outputs.counter_offers import counter_offers
from planner.outputs.formats import EXCEL
from planner.outputs.results import Column
from planner.outputs.workbook import offer_workbook
from planner.outputs.worth_tables import WITHOUT_COLUMNS, WORTH_COLUMNS, without_table, worth_table
from planner.ui.state.city_work import CityWork
from planner.ui.state.haggling import Haggling
from planner.ui.text import plain
from planner.ui.widgets import column_config, download, job_results, shown_errors, table

_ASK = {"ask": Column("Your offer", "money", "Double-click to type the all-in price that you will ask for.")}
_REDRAW_S = 4


def face_worth(work: CityWork, face: str) -> None:
    """One face's, as soon as it is asked for."""
    with st.container():
        if (haggling := work.haggling) and face in haggling.valuer.panels.index:
            with st.spinner("Working out its worth…"):
                worth = haggling.of(face)
            said = worth.sentence(haggling.analysis.plan.problem.city.currency)
            st.markdown(f":material/sell: **{plain(said)}**", help=plain(" ".join(haggling.valuer.notes)))


def haggle(work: CityWork) -> None:
    st.subheader("What the faces are worth", anchor=False)
    if (haggling := work.haggling) is None:
        st.caption(
            "Once the Plan page has a finished plan, this gives the price at which each face enters or leaves it."
        )
        return

    def start() -> None:
        haggling.started, haggling.vendors = True, []
        work.run("worth", haggling.value_all)

    job = work.jobs["worth"][1] if haggling.started and "worth" in work.jobs else None
    with st.container():
        if job is None or job.stopped or job.error:
            st.button(
                "Value the plan's faces and the near misses", icon=":material/sell:", type="primary", on_click=start
            )
        if job:
            job_results(job, "worth", _REDRAW_S)
    if worths := haggling.listed(list(work.asks)):
        _worths(work, haggling, worths, editable=not (job and job.running))
        st.caption(plain(" ".join(haggling.valuer.notes)))
        with shown_errors():
            _offers(work, haggling)
    if haggling.vendors:
        plan = haggling.analysis.plan
        table(without_table(list(haggling.vendors), plan.cost), WITHOUT_COLUMNS, plan.problem.city.currency)


def _worths(work: CityWork, haggling: Haggling, worths: list[Worth], editable: bool) -> None:
    rows, currency = worth_table(worths).round({"cost": 0, "worth": 0}), haggling.analysis.plan.problem.city.currency
    ids = list(rows["billboard_id"])
    rows.insert(list(rows).index("worth") + 1, "ask", rows["billboard_id"].map(work.asks).astype(float))
    key = f"asks-{hash(tuple(ids))}-{id(haggling)}"

    def edited() -> None:
        typed = {ids[int(row)]: cells.get("ask") for row, cells in st.session_state[key]["edited_rows"].items()}
        work.asks = {face: float(price) for face, price in (work.asks | typed).items() if price is not None}

    columns = WORTH_COLUMNS | _ASK
    config = {name: column_config(columns[name], rows[name], currency) for name in rows.columns}
    config["ask"]["type_config"]["min_value"] = 0
    st.data_editor(
        rows,
        hide_index=True,
        height=min(38 + 35 * len(rows), 425),
        column_config=config,
        disabled=[name for name in rows.columns if name != "ask" or not editable],
        placeholder="",
        key=key,
        on_change=edited,
    )


def _offers(work: CityWork, haggling: Haggling) -> None:
    asks = {face: price for face, price in work.asks.items() if face in haggling.valuer.panels.index}
    if not asks:
        st.caption("Type a price under **Your offer**, and you get a counter-offer for that vendor. It shows no worth.")
        return
    with st.container(horizontal=True):
        for vendor, offers in counter_offers(haggling.valuer, asks).items():
            title = plain(f"Counter-offer{f' to {vendor}' if vendor else ''}: {counted(len(offers), 'price')}")
            content = partial(offer_workbook, haggling.analysis, vendor, offers)
            download(title, content, f"counter-offer {vendor}", ".xlsx", EXCEL, key=f"counter-{vendor}")
