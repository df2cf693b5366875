"""From files or the simulator to curves and histograms on segments."""
