"""The Wasserstein-1 distance between histograms that share their bins."""

import numpy as np

from roadpart.arrays import Matrix
from roadpart.language import tr
from roadpart.threads import map_threads

CHUNK = 512


def w1_matrix(histograms: Matrix, width: float = 1.0) -> Matrix:
    """Return the distance between every two rows, which each sum to 1, as n x n float32.

    It is the summed gap between the cumulative shares, times the width of a bin.

    Examples
    --------
    >>> w1_matrix(np.array([[1.0, 0, 0], [0, 0, 1.0]]), width=5).tolist()
    [[0.0, 10.0], [10.0, 0.0]]
    """
    return w1_between(histograms, histograms, width)


def w1_between(histograms: Matrix, others: Matrix, width: float = 1.0) -> Matrix:
    """Return the distance from each of n histograms to each of m others, as n x m float32."""
    from scipy.spatial.distance import cdist

    rows, columns = (
        width * np.cumsum(table, axis=1, dtype=np.float64) for table in (histograms, others)
    )
    distances = np.empty((len(rows), len(columns)), np.float32)

    def fill(top: int) -> None:
        distances[top : top + CHUNK] = cdist(rows[top : top + CHUNK], columns, "cityblock")

    stage = tr("Comparing histograms") if distances.size > CHUNK**2 else None
    map_threads(fill, range(0, len(rows), CHUNK), stage)
    return distances
