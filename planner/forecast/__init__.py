"""How far does reach on the sample hold for other people? Start at `validation`."""
