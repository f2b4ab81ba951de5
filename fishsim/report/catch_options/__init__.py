"""The report of catch options."""
