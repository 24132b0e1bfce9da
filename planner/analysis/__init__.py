"""What does a plan achieve, and why? Start at `plan_analysis`, which gathers the answers of the other modules."""
