"""Yield and biomass per recruit."""
