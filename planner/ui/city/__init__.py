"""Whose movements, and which panels? The parts of the City page. Start at `source`."""
