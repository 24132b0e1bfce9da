"""What are a city, a problem and a plan? Frozen, validated types, with no I/O. Start at `problem`."""
