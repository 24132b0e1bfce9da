"""Who can see which slot? Records × panels to a sparse matrix. Start at `build`."""
