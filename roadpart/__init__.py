"""See which of a town's streets belong together."""
