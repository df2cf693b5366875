"""From OpenStreetMap and files to segments and their dual graph."""
