"""Growth curves, the length-mass relation and textbook methods."""
