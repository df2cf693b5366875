"""From rows of readings to traffic on segments, in two passes."""
