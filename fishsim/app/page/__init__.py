"""The HTML of the page. Every string passes through htmltools, which escapes it."""
