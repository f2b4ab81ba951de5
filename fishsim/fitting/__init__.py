"""Growth fitted to size-at-age data."""
