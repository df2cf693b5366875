"""From lines as they were drawn to segments that meet at junctions."""
