"""The Wasserstein-1 distance between histograms that share their bins, and their average."""

import numpy as np
from numba import njit

from roadpart._support.arrays import Matrix, Vector
from roadpart._support.language import tr
from roadpart._support.threads import map_threads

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
    rows, columns = (
        width * np.cumsum(table, axis=1, dtype=np.float64) for table in (histograms, others)
    )
    distances = np.empty((len(rows), len(columns)), np.float32)

    by_bin = np.ascontiguousarray(columns.T)

    def fill(top: int) -> None:
        _city_blocks(
            np.ascontiguousarray(rows[top : top + CHUNK]), by_bin, distances[top : top + CHUNK]
        )

    stage = tr("Comparing histograms") if distances.size > CHUNK**2 else None
    map_threads(fill, range(0, len(rows), CHUNK), stage)
    return distances


@njit(cache=True, nogil=True)
def _city_blocks(rows: Matrix, by_bin: Matrix, distances: Matrix) -> None:
    """Do what SciPy's `cdist` does, many columns at a time."""
    sums = np.empty(by_bin.shape[1])
    for i in range(len(rows)):
        sums.fill(0)
        for place in range(len(by_bin)):
            share = rows[i, place]
            for j in range(len(sums)):
                sums[j] += abs(by_bin[place, j] - share)
        for j in range(len(sums)):
            distances[i, j] = sums[j]


def wasserstein_barycenter(histograms: Matrix, weights: Vector | None = None) -> Vector:
    """Return the Wasserstein barycenter: the histogram whose quantiles are the mean quantiles.

    Mass that lands between two bins is shared between them, which keeps the mean.

    Examples
    --------
    >>> wasserstein_barycenter(np.array([[1.0, 0, 0], [0, 0, 1.0]])).tolist()
    [0.0, 1.0, 0.0]
    """
    count, bins = histograms.shape
    weights = np.ones(count) if weights is None else weights
    cumulative = np.cumsum(histograms, axis=1, dtype=np.float64)
    # A member's quantile climbs one bin at each of its cumulative shares.
    steps = (cumulative[:, :-1] / cumulative[:, -1:]).ravel()
    order = np.argsort(steps)
    rises = np.repeat(weights / weights.sum(dtype=np.float64), bins - 1)[order]
    places = np.minimum(np.concatenate([[0], np.cumsum(rises)]), bins - 1)
    masses = np.diff(steps[order], prepend=0, append=1)
    below, past = np.divmod(places, 1)
    shares = np.bincount(below.astype(int), masses * (1 - past), bins + 1)
    shares += np.bincount(below.astype(int) + 1, masses * past, bins + 1)
    return np.asarray(shares[:bins], np.float64)
