"""How do the methods behave across the paper's grid?"""

import streamlit as st

from planner.ui.experiments import sweep_results, sweep_settings
from planner.ui.navigation import enter
from planner.ui.widgets import heading, messages

work = enter().work
heading("Experiments", work.caveats)
if not work.kind.has_hours:
    st.info(
        "The paper's experiments need trajectories, and this is a grid alone. Choose another city on the City page."
    )
    st.stop()
st.markdown(
    "The paper's experiments, on the city in use. Products, demands and budgets are generated as it describes, so your "
    "own are not touched. **α** is total demand over supply, **β** is one product's part of it, and **ε** is the step "
    "of `bca`. Slots and radius come from the sidebar."
)
messages()
sweep_settings(work)
sweep_results(work)
