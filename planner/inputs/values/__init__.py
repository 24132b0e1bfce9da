"""What does a cell mean? One module a kind of value. Start at `numbers`. The unreadable is NaN, never a guess."""
