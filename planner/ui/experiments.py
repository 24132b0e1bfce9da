"""The parts of the Experiments page: a sweep's settings, and its results."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from planner.experiments.sweep import PAPER_GRID, PAPER_SOLVERS, Point, Sweep, points_table, run_sweep
from planner.outputs.charts.methods import FIGURES, sweep_chart
from planner.outputs.csv_files import table_csv
from planner.solvers.registry import SOLVERS
from planner.ui.state.city_work import CityWork
from planner.ui.text import plain
from planner.ui.widgets import action, chart, download, job_results

_VARIED = {"alpha": "Demand α", "products": "Products |P|, with β", "epsilon": "Step ε", "radius": "Radius"}
_CHOICES: dict[str, tuple[str, dict[str | None, str]]] = {
    "sharing": ("Sharing", {None: "As in the paper", "disjoint": "Disjoint", "common": "Common"}),
    "demands": ("Demands scaled to", {"attainable": "Attainable reach", "paper": "The paper's supply"}),
    "costs": ("Costs", {"paper": "The paper's model", "city": "The city's prices"}),
    "audiences": ("Audiences", {"interests": "One interest each", "everyone": "Everyone"}),
}
_KEPT: dict[str, Any] = {"persist_state": "session"}


def sweep_settings(work: CityWork) -> None:
    default, chosen = Sweep(), dict[str, Any]()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        vary: Any = st.segmented_control(
            "Vary", list(_VARIED), default="alpha", required=True, format_func=_VARIED.__getitem__, key="vary", **_KEPT
        )
        shown = "{:.0%}".format if vary == "alpha" else "{:g}".format
        values = st.multiselect(
            "Values",
            PAPER_GRID[vary],
            PAPER_GRID[vary],
            shown,
            f"values-{vary}",
            wrap=True,
            placeholder="The paper's",
            **_KEPT,
        )
    solvers = st.multiselect(
        "Solvers", list(SOLVERS), PAPER_SOLVERS, key="swept-solvers", placeholder="The paper's", **_KEPT
    )
    with st.expander("What is held fixed"), st.container(horizontal=True, key="row-held"):
        alpha = st.number_input(
            "α, in per cent",
            1,
            1000,
            round(100 * default.alpha),
            10,
            key="held-alpha",
            disabled=vary == "alpha",
            **_KEPT,
        )
        chosen["products"] = st.number_input(
            "Products", 1, 1000, default.products, key="held-products", disabled=vary == "products", **_KEPT
        )
        epsilon = st.number_input(
            "ε", 0.001, 0.63, default.options.epsilon, 0.01, "%g", "held-epsilon", disabled=vary == "epsilon", **_KEPT
        )
        samples = st.number_input(
            "Samples of ra", 1, 100_000, default.options.samples, 100, key="held-samples", **_KEPT
        )
        for name, (label, words) in _CHOICES.items():
            at = list(words).index(getattr(default, name))
            picked = st.selectbox(label, list(words.values()), at, key=f"held-{name}", **_KEPT)
            chosen[name] = list(words)[list(words.values()).index(picked)]

    def start() -> None:
        setup = work.setup
        options = replace(setup.options, epsilon=epsilon, samples=samples)
        sweep = Sweep(vary, tuple(values), tuple(solvers), alpha=alpha / 100, options=options, **chosen)
        work.run("sweep", partial(run_sweep, setup.applied_to(work.city), setup.exposure.for_flight(None), sweep))

    st.button("Run the sweep", type="primary", icon=":material/play_arrow:", on_click=action(start))


def sweep_results(work: CityWork) -> None:
    if "sweep" not in work.jobs:
        st.info(
            "Run a sweep to draw cost, satisfied products, influence, slots and time against the value that you vary."
        )
        return
    points: Sequence[Point] = job_results(work.jobs["sweep"][1], "sweep", redraw_s=3.0)
    if not points:
        return
    rows = points_table(points)
    with st.container(horizontal=True, vertical_alignment="center"):
        modelled = "Costs follow the paper's model. " if points[0].costs == "paper" else ""
        st.caption(
            plain(
                f"{len(rows)} runs. Dotted lines use common sharing. A low cost counts only where the products are "
                f"satisfied too. {modelled}{points[0].caveats}"
            )
        )
        download("CSV", partial(table_csv, rows), "experiment", ".csv", "text/csv")
    currency = "" if points[0].costs == "paper" else work.city.currency
    for place, figure in zip([*st.columns(2), *st.columns(2), *st.columns(2)], FIGURES, strict=False):
        with place:
            chart(sweep_chart(rows, figure, currency), f"sweep-{figure}")
