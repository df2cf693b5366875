"""A town's clusters, and what can be said of them."""
