"""The report of a projection."""
