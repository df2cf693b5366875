"""From GPS fixes to passages along the streets."""
