"""From rows of readings to traffic on segments."""
