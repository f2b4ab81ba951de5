"""Growth fitted to sizes at age or to tags, and mass fitted to length."""
