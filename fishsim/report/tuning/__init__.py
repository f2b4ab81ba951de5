"""What tuning adds to the report of a projection."""
