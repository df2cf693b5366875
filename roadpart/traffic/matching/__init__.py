"""Find the streets that a sensor, a line or a GPS trip belongs to."""
