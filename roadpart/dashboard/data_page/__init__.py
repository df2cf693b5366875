"""The Data page: streets, traffic, check."""
