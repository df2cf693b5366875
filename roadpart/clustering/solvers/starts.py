"""Labels to start from: centres drawn by k-means++ or at random, each node with the nearest."""

import numpy as np
from numba import njit

from roadpart._support.arrays import Labels, Matrix, Vector
from roadpart.clustering.loss import for_kernel
from roadpart.clustering.options import Options
from roadpart.distances.blending import sampled_row_distances

_BLOCK = 32  # Odds are summed by blocks, so that a draw need not pass every node.


def draw_starts(
    matrix: Matrix, weights: Vector, options: Options, between_rows: Matrix | None = None
) -> Labels:
    """Return one row of labels for each restart. More restarts add rows, and change none.

    `between_rows` are the distances between the matrix's rows, if they are known already.
    """
    if options.restarts == 0:
        return np.empty((0, len(matrix)), np.int64)
    if options.start == "rows":
        matrix = sampled_row_distances(matrix) if between_rows is None else between_rows
    draws = np.random.default_rng(options.seed).random((options.restarts, options.k))
    spread = options.start != "random"
    return _join_centres(for_kernel(matrix, np.float32), for_kernel(weights), draws, spread)


@njit(cache=True, nogil=True, fastmath={"reassoc", "nsz", "nnan"})
def _join_centres(distances: Matrix, weights: Vector, draws: Matrix, spread: bool) -> Labels:
    n = len(distances)
    labels = np.empty((len(draws), n), np.int64)
    nearest, own = np.empty(n, np.float32), np.empty(n, np.int32)
    totals = np.empty((n + _BLOCK - 1) // _BLOCK)
    odds = np.zeros(len(totals) * _BLOCK)
    for start in range(len(draws)):
        for i in range(n):
            nearest[i], odds[i], own[i] = np.inf, weights[i], 0
        for cluster in range(draws.shape[1]):
            centre = _drawn(odds, totals, draws[start, cluster])
            if centre < 0:  # every node that has weight coincides with a centre
                break
            label = np.int32(cluster)
            for i in range(n):
                new, old, kept = distances[centre, i], nearest[i], own[i]
                own[i] = label if new < old else kept
                nearest[i] = min(old, new)
            for i in range(n):
                odds[i] = weights[i] * (
                    nearest[i] * nearest[i] if spread else np.float32(nearest[i] > 0)
                )
        for i in range(n):
            labels[start, i] = own[i]
    return labels


@njit(cache=True, nogil=True, fastmath={"reassoc", "nsz", "nnan"})
def _drawn(odds: Vector, totals: Vector, draw: float) -> int:
    """Return the node at a share of the way through the odds, or -1 if they are all 0."""
    total = 0.0
    for block in range(len(totals)):
        part = 0.0
        for place in range(_BLOCK):
            part += odds[block * _BLOCK + place]
        totals[block] = part
        total += part
    left, block = draw * total, 0
    while block < len(totals) - 1 and totals[block] <= left:
        left -= totals[block]
        block += 1
    node = block * _BLOCK
    while node < len(odds) - 1 and odds[node] <= left:
        left -= odds[node]
        node += 1
    while node >= 0 and odds[node] == 0:  # Rounding may have carried it past the last.
        node -= 1
    return node
