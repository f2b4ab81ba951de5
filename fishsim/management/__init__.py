"""Harvest rules, and what the manager observes."""
