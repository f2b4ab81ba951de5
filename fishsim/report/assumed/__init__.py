"""What a scenario assumes, in words and in pictures."""
