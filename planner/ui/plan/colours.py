"""The colours of the plan on the page."""

from functools import partial
from typing import NamedTuple

import streamlit as st

from planner.model.plan import Plan
from planner.outputs.palette import COLOURS, colours, owner_colours
from planner.ui.state.city_work import CityWork
from planner.ui.widgets import controlled


class Colours(NamedTuple):
    products: list[str]
    owners: list[str]


def choose_colours(work: CityWork, plan: Plan) -> Colours:
    """With more products than colours, the user picks the ones that stand out."""
    names = [result.product for result in plan.products]
    chosen = names[: len(COLOURS)] if work.highlighted is None else [name for name in work.highlighted if name in names]
    with st.container():
        if len(names) > len(COLOURS):
            st.multiselect(
                f"Products in colour (up to {len(COLOURS)}; the others are grey)",
                names,
                max_selections=len(COLOURS),
                **controlled("highlighted", chosen, partial(setattr, work, "highlighted")),
            )
    by_product = colours(names, chosen)
    return Colours(by_product, owner_colours(plan, by_product))
