"""Synthetic graphs with known groups, and the paper's experiments on them."""
