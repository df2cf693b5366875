"""Distances between curves, histograms and the nodes of a graph."""

from roadpart.distances.dtw import dtw_matrix

__all__ = ["dtw_matrix"]
