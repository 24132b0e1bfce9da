"""What does the dashboard show? The only part that imports Streamlit. Start at `navigation`."""

from planner.ui.startup import start_early

start_early()  # here, since a server may run any page first
