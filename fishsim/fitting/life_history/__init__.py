"""The life history beside growth: age-length keys, catch curves, maturity and natural mortality."""
