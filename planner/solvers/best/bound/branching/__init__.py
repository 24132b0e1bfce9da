"""What do whole slots add to the bound? Start at `forest`."""
