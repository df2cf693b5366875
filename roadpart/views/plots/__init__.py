"""Plots, for plotly and as plain SVG."""
