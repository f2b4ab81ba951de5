"""What a visitor types and uploads, and the scenario that it makes."""
