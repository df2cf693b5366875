"""From a town to the distances between its segments."""
