"""How the rows of one street add up: lanes, classes, repeats and sensors that share it."""
