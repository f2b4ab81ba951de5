"""Fmsy and its kin."""
