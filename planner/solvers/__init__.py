"""Which slots should each owner buy? Start at `contract`; `registry` lists the methods."""
