"""From a sheet of sampled fish to a scenario that compares size limits."""
