"""What can a vendor's own figures stand in for? Start at `city`, then `crowd`."""
