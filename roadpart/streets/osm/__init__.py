"""OpenStreetMap: its tags, extracts and services, and OSMnx graphs."""
