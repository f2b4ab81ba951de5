"""Signs that the values of a table, though readable, are not what the user meant to give."""
