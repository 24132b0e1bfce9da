"""What do a user's files say? Start at `city`; `report` is the account of how they were read."""
