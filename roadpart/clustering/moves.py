"""The fast solver: move one node at a time for as long as the loss falls.

With hard labels and a target of r on the diagonal and R elsewhere, the structural term is a
constant plus 2 (R - r) times the sum, over the pairs within a cluster, of
w_i w_j (S_ij - (R + r) / 2). Each node's sum towards each cluster is kept, so a move is priced in
O(k) and made in O(n). The matrices are read in float32, and every sum is a float64.
"""

from collections.abc import Callable

import numpy as np
from numba import njit

from roadpart.arrays import Labels, Matrix, Vector
from roadpart.clustering.loss import Loss
from roadpart.clustering.plans import for_kernel

LEAST_GAIN = 1e-12  # above the rounding of the sums, so that ties cannot cycle
MOST_SWEEPS = 1000

Descent = Callable[[Labels], Vector]


def descent(loss: Loss, costs: Matrix | None = None) -> Descent:
    """Return a function that improves each row of labels in place, and gives their scores.

    A score is the loss less a constant. Fixed attribute `costs` (n x k) replace the medoids.
    """
    n, within, between = len(loss.weights), loss.target[0, 0], loss.target[0, -1]
    moving = loss.attributes if costs is None else ()
    stack = moving[0][None] if len(moving) == 1 else np.reshape(moving, (len(moving), n, n))
    arguments = (
        for_kernel(loss.source, np.float32),
        float(2 * loss.alpha * (between - within)),
        float(between + within) / 2,
        for_kernel(stack, np.float32),
        for_kernel(loss.shares, np.float64),
        for_kernel(np.zeros((loss.k, n)) if costs is None else costs.T, np.float64),
        bool(loss.attributes),
        for_kernel(loss.weights),
    )
    return lambda starts: _descend(starts, *arguments)


@njit(cache=True, nogil=True, fastmath={"contract"})
def _descend(
    starts: Labels,
    source: Matrix,
    slope: float,
    level: float,
    attributes: Matrix,
    shares: Vector,
    fixed_costs: Matrix,
    drop_empty: bool,
    weights: Vector,
) -> Vector:
    k, n = fixed_costs.shape
    scores = np.zeros(len(starts))
    for start in range(len(starts)):
        labels = starts[start]
        sums, costs = np.zeros((k, n)), np.zeros((k, n))
        squares = np.zeros((len(attributes), k, n))
        masses, members = np.zeros(k), np.zeros(k)
        for i in range(n):
            _add(i, labels[i], weights[i], source, slope, attributes, sums, squares)
            masses[labels[i]] += weights[i]
            members[labels[i]] += weights[i] > 0
        for sweep in range(MOST_SWEEPS):
            if sweep == 0 or drop_empty:
                _price_medoids(attributes, shares, squares, fixed_costs, members, drop_empty, costs)
            moved, score = False, 0.0
            for i in range(n):
                home, weight = labels[i], weights[i]
                # A node's pair with itself is the same wherever it goes, so it is left out.
                pairs = sums[home, i] - level * masses[home] - weight * (source[i, i] - level)
                score += weight * (slope * pairs + costs[home, i]) if weight > 0 else 0.0
                best, least = home, 2 * slope * pairs + costs[home, i] - LEAST_GAIN
                for other in range(k):
                    cost = 2 * slope * (sums[other, i] - level * masses[other]) + costs[other, i]
                    if cost < least and other != home:
                        best, least = other, cost
                if best != home:
                    moved, labels[i] = True, best
                    _add(i, home, -weight, source, slope, attributes, sums, squares)
                    _add(i, best, weight, source, slope, attributes, sums, squares)
                    masses[home] -= weight
                    masses[best] += weight
                    members[home] -= weight > 0
                    members[best] += weight > 0
            scores[start] = score
            if not moved:
                break
    return scores


@njit(cache=True, nogil=True, fastmath={"contract"})
def _add(
    i: int,
    cluster: int,
    weight: float,
    source: Matrix,
    slope: float,
    attributes: Matrix,
    sums: Matrix,
    squares: Matrix,
) -> None:
    if slope != 0:
        for j in range(len(source)):
            sums[cluster, j] += weight * source[i, j]
    for a in range(len(attributes)):
        for j in range(len(source)):
            squares[a, cluster, j] += weight * attributes[a, i, j] * attributes[a, i, j]


@njit(cache=True, nogil=True)
def _price_medoids(
    attributes: Matrix,
    shares: Vector,
    squares: Matrix,
    fixed_costs: Matrix,
    members: Vector,
    drop_empty: bool,
    costs: Matrix,
) -> None:
    k, n = costs.shape
    for cluster in range(k):
        closed = np.inf if drop_empty and members[cluster] == 0 else 0.0
        for j in range(n):
            costs[cluster, j] = fixed_costs[cluster, j] + closed
        for a in range(len(attributes)):
            medoid, least = 0, np.inf
            for j in range(n):
                if squares[a, cluster, j] < least:
                    medoid, least = j, squares[a, cluster, j]
            for j in range(n):
                costs[cluster, j] += shares[a] * attributes[a, medoid, j] * attributes[a, medoid, j]
