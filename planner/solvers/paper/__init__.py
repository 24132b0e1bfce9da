"""What do the paper's methods and baselines buy? One module a method. Start at `pdg`."""
