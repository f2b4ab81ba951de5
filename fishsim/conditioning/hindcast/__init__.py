"""An assessed stock's past, replayed through the agents."""
