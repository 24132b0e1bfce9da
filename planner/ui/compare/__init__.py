"""Which solver or plan is better? The parts of the Compare page. Start at `solvers`."""
