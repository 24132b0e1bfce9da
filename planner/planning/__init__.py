"""How does a Problem become a finished Plan? Start at `pipeline`, which every door calls."""
