"""The Workshop page: the host's guided screens."""
