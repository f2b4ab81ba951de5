"""Estimating the stock from its samples, within a simulation."""
