"""Which rows does a file hold? One module a container. Start at `table`, which all of them give."""
