"""Before and after: what changed between two periods, beyond what the whole town did."""
