"""Distances between the nodes of any attributed graph."""
