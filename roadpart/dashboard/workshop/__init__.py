"""A workshop: the guided screens, the page for phones, and what the room says."""
