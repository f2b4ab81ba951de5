"""An assessed stock's growth, what drives it, and what follows from it."""
