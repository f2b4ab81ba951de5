"""The report of a per-recruit analysis."""
