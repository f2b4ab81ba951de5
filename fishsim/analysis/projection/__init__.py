"""Projections through the years."""
