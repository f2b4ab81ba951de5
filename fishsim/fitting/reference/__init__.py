"""Growth that changes by year: G_RF, and the effects of covariates."""
