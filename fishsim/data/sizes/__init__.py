"""Sizes of fish: at age, as length with mass, and at tagging."""
