"""One visit to the page: its state, its work, and the messages to and from the browser."""
