"""The figures on the explorer's page."""
