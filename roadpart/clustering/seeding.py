"""First guesses: k centres are drawn, and each node joins the nearest."""

import numpy as np
from numba import njit

from roadpart.arrays import Labels, Matrix, Vector
from roadpart.clustering.options import Options
from roadpart.clustering.plans import for_kernel
from roadpart.distances.embedding import row_distances


def draw_starts(matrix: Matrix, weights: Vector, options: Options) -> Labels:
    """Return one row of labels for each restart. More restarts add rows, and change none."""
    if options.restarts == 0:
        return np.empty((0, len(matrix)), np.int64)
    distances = for_kernel(matrix, np.float32)
    if options.start == "rows":
        distances = for_kernel(row_distances(distances))
    draws = np.random.default_rng(options.seed).random((options.restarts, options.k))
    return _join_centres(distances, for_kernel(weights), draws, options.start != "random")


@njit(cache=True, nogil=True)
def _join_centres(distances: Matrix, weights: Vector, draws: Matrix, spread: bool) -> Labels:
    n = len(distances)
    labels = np.zeros((len(draws), n), np.int64)
    nearest, odds = np.empty(n, np.float32), np.empty(n)
    for start in range(len(draws)):
        for i in range(n):
            nearest[i], odds[i] = np.inf, weights[i]
        for cluster in range(draws.shape[1]):
            total = 0.0
            for i in range(n):
                total += odds[i]
            if total == 0:  # every node that has weight coincides with a centre
                break
            centre, passed = 0, odds[0]
            while passed <= draws[start, cluster] * total and centre < n - 1:
                centre += 1
                passed += odds[centre]
            for i in range(n):
                closer = distances[centre, i] < nearest[i]
                labels[start, i] = cluster if closer else labels[start, i]
                nearest[i] = min(nearest[i], distances[centre, i])
                odds[i] = weights[i] * (nearest[i] * nearest[i] if spread else nearest[i] > 0)
    return labels
