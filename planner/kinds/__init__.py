"""What do a plan's figures rest on? Start at `kind`, the interface. `paper`, `campaign` and `grid` each fill it in."""
