"""The distance between sets of one or two items, such as the directions of a street."""

import numpy as np

from roadpart._support.arrays import Indices, Matrix
from roadpart._support.threads import map_threads

CHUNK = 128


def hausdorff(distances: Matrix, rows: Indices, columns: Indices | None = None) -> Matrix:
    """Return the mean of the two directed Hausdorff distances between every two sets.

    `rows` (n x 2) names each set's items among the rows of `distances`, with -1 where it has only
    one. `columns` (m x 2) does the same among the columns, and defaults to `rows`.

    Examples
    --------
    >>> points = np.array([0.0, 1.0, 5.0])
    >>> hausdorff(abs(points[:, None] - points), np.array([[0, -1], [1, 2]])).tolist()
    [[0.0, 3.0], [3.0, 0.0]]
    """
    ours = _doubled(rows)
    theirs = ours if columns is None else _doubled(columns)
    found = np.empty((ours.shape[1], theirs.shape[1]), distances.dtype)

    def fill(top: int) -> None:
        first, second = distances[ours[:, top : top + CHUNK]]
        a, b = (first.take(items, axis=1) for items in theirs)
        c, d = (second.take(items, axis=1) for items in theirs)
        outward = np.maximum(np.minimum(a, b), np.minimum(c, d))
        back = np.maximum(np.minimum(a, c), np.minimum(b, d))
        found[top : top + CHUNK] = (outward + back) / 2

    map_threads(fill, range(0, len(found), CHUNK))
    return found


def _doubled(sets: Indices) -> Indices:
    """Name a lone item twice, which changes no distance, and return 2 x n."""
    return np.ascontiguousarray(np.where(sets < 0, sets[:, ::-1], sets).T)
