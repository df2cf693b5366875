"""Clusters that are each in one piece."""
