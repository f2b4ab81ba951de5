"""What all fits share: least squares, intervals, options and findings."""
