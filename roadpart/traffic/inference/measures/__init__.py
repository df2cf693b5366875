"""Find the columns that hold what was measured, with their units and codes."""
