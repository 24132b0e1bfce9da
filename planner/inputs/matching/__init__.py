"""Which column holds which field? Start at `columns`; `opening` picks the container."""
