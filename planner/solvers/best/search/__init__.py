"""How is a plan made cheaper? Start at `anneal`."""
