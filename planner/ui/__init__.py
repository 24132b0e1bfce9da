"""What does the dashboard show? The only part that imports Streamlit. Start at `navigation`."""
