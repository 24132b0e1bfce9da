"""What cost can no plan beat? Start at `prover`."""
