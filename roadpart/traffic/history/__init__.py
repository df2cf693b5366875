"""A town's readings by date and mode. The typical week is a view of them."""
