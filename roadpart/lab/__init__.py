"""Synthetic graphs and the paper's experiments."""
