"""Matrices in, labels out."""
