"""Finding the value of one key at which a projection meets a target."""
