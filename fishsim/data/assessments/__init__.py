"""Stock assessments, with a module for each format."""
