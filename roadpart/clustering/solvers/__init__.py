"""Ways to minimise a `Loss`."""
