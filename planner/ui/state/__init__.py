"""What does a visitor have so far? Plain Python, with no widgets. Start at `workspace`."""
