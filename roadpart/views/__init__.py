"""Maps, plots, reports and exports."""
