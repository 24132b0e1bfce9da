"""How does a feed too large for memory become a city folder? Start at `run`."""
