"""What do I buy? The parts of the Plan page. Start at `status`."""
