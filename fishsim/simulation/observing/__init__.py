"""How the manager comes to know the stock: samples, the assessment, and the forecast from it."""
