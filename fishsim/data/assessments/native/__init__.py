"""Readers of the files that assessment programs save."""
