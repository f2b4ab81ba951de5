"""Forecasts of mass at age."""
