"""Who was where, and when? Start at `feed`."""
