"""The statistics of segments and clusters."""
