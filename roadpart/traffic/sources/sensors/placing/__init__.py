"""Put each sensor on its streets: by hand, by its id, or by its position."""
