"""The report of reference points."""
