"""Find the steps that bring a table to one reading a row."""
