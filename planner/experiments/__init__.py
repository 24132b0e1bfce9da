"""How do the solvers compare? Start at `comparison` for one problem, or `sweep` for the paper's grid."""
