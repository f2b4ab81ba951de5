"""From a stock assessment to a commented scenario that runs."""
