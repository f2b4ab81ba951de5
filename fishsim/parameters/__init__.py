"""The base of a scenario's blocks, and the types of their values."""
