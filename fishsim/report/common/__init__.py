"""What all reports share: the page, the style and the words."""
