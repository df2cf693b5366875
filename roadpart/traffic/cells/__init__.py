"""From cells, as people and programs write them, to text, numbers and times."""
