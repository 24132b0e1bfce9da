"""What is handed over? Start at `formats`, which lists the exports."""
