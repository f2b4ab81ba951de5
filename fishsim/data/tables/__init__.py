"""A user's table, however it was saved: its cells, encoding and layout."""
