"""What does the planner ask for, or already hold? Start at `products`."""
