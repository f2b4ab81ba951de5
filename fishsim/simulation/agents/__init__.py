"""The cohorts, the fleets and the manager."""
