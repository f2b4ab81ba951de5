"""Sheets of sampled fish, in which any measurement may be missing."""
