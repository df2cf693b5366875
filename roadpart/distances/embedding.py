"""Euclidean distances between the rows of a matrix."""

import numpy as np

from roadpart.arrays import Matrix
from roadpart.distances.blending import CHUNK


def row_distances(rows: Matrix, others: Matrix | None = None) -> Matrix:
    """Return the distance from each row to each row of `others`, or to each other row.

    Examples
    --------
    >>> row_distances(np.array([[0.0, 0.0], [3.0, 4.0]])).tolist()
    [[0.0, 5.0], [5.0, 0.0]]
    """
    # Centring keeps the digits that |a|^2 + |b|^2 - 2ab would lose.
    centre = (rows if others is None else others).mean(axis=0)
    left = rows - centre
    right = left if others is None else others - centre
    squares: Matrix = left @ right.T
    if others is None:
        ours = theirs = squares.diagonal().copy()
    else:
        ours, theirs = (np.einsum("ij,ij->i", side, side) for side in (left, right))
    for top in range(0, len(squares), CHUNK):
        part = squares[top : top + CHUNK]
        part *= -2
        part += ours[top : top + CHUNK, None] + theirs
        np.sqrt(np.maximum(part, 0, out=part), out=part)
    return squares
