"""What a run begins from: equilibria, the first state, and how far a plus group is followed."""
