"""Fleets' gear, and the F that takes a quota."""
