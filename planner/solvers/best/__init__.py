"""What is the cheapest plan, and how cheap could any be? Start at `rounds`."""
