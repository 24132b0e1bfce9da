"""How does a Problem become the solvers' rows, and their answer a Plan? Start at `reduction`, then `evaluation`."""
