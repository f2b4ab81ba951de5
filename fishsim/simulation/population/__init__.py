"""The `stock` block, and the kinds of fish that it describes."""
