"""What a client is shown. `story` has the content in its order, which the deck and the report both lay out."""
