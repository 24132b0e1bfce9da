"""What does the plan depend on? The choices at hand on every page. Start at `frame`."""
