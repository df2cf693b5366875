"""Find the readings of sensors that failed. docs/history.md has the rules."""
