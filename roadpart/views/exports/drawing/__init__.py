"""The parts of a picture, drawn with matplotlib. Places are in points, from the bottom left."""
