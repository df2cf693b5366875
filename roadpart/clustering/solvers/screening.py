"""The descent of `local_search` on costs rounded to a byte, to sift many starts and shakes quickly.

It serves a loss with no attributes. The matrix then fits in the processor's cache, sixteen sums fit
in a vector register, and they are exact. The best few results go on to the true descent.
"""

from dataclasses import dataclass

import numpy as np
from numba import njit
from numpy.typing import NDArray

from roadpart._support.arrays import Labels, Matrix, Vector
from roadpart.clustering.loss import Loss, for_kernel

LEAST_MEAN = 6  # Under this, outliers or uneven weights have left the costs too few digits.
MOST_SWEEPS = 200  # Rounding can make moves cycle when the weights differ.
_LANES = 32

Integers = NDArray[np.signedinteger]


@dataclass(frozen=True, eq=False)
class RoundedLoss:
    """What each node pays to share a cluster with each other. A last row holds zeros."""

    costs: Integers
    weights: Vector
    k: int

    def descend(self, starts: Labels) -> Vector:
        """Improve each row of labels in place, and return their scores."""
        return _descend(starts, self.costs, self.weights, self.k)

    def shake(self, labels: Labels, nearness: Matrix, draws: Labels) -> float:
        """Try a shake for each row of random nodes, keep those that help, and return the score.

        The first node of a row is the centre, the second names the cluster that its surroundings
        go to, and the nearest of the others sets how far they reach.
        """
        return _shake(
            labels, self.costs, self.weights, self.k, for_kernel(nearness, np.float32), draws
        )


def rounded_loss(loss: Loss) -> RoundedLoss | None:
    """Return the loss in small integers, or None if it has attributes or would lose too much."""
    within, between = float(loss.target[0, 0]), float(loss.target[0, -1])
    if loss.attributes or between == within:
        return None
    source, weights = for_kernel(loss.source, np.float32), for_kernel(loss.weights)
    costs = _rounded(source, (between + within) / 2, weights * np.sign(between - within))
    if np.abs(costs[: -1 : max(len(costs) // 32, 1)]).mean() < LEAST_MEAN:
        return None
    return RoundedLoss(costs, weights, loss.k)


@njit(cache=True, nogil=True, fastmath={"nnan", "nsz"})
def _rounded(source: Matrix, level: float, factors: Vector) -> Integers:
    """Scale the costs so that each fits in 8 bits, and any sum down a column in 16."""
    n, offset = len(source), np.float32(level)
    totals, peaks = np.zeros(n, np.float32), np.zeros(n, np.float32)
    for i in range(n):
        factor = np.float32(factors[i])
        for j in range(n):
            size = abs((source[i, j] - offset) * factor)
            totals[j] += size
            peaks[j] = max(peaks[j], size)
    scale = 1e30
    for j in range(n):
        scale = min(scale, 126 / (peaks[j] + 1e-30), (32_000 - n / 2) / (totals[j] + 1e-30))
    costs = np.zeros((n + 1, (n + _LANES - 1) // _LANES * _LANES), np.int8)
    for i in range(n):
        factor = np.float32(factors[i] * max(scale, 0))
        for j in range(n):
            costs[i, j] = np.int32(np.rint((source[i, j] - offset) * factor))
        costs[i, i] = 0
    return costs


@njit(cache=True, nogil=True)
def _descend(starts: Labels, costs: Integers, weights: Vector, k: int) -> Vector:
    scores, sums = np.zeros(len(starts)), np.empty((k + 1, costs.shape[1]), np.int16)
    for start in range(len(starts)):
        _gather(costs, starts[start], sums)
        scores[start] = _settle(costs, weights, starts[start], sums)
    return scores


@njit(cache=True, nogil=True)
def _shake(
    best: Labels, costs: Integers, weights: Vector, k: int, nearness: Matrix, draws: Labels
) -> float:
    kept = np.empty((k + 1, costs.shape[1]), np.int16)
    _gather(costs, best, kept)
    lowest = _settle(costs, weights, best, kept)
    for draw in draws:
        labels, sums, row, reach = best.copy(), kept.copy(), nearness[draw[0]], np.inf
        for other in draw[2:]:
            reach = min(reach, row[other])
        for i in range(len(labels)):
            if row[i] <= reach:
                _move(costs, i, draw[1] % k, labels, sums)
        score = _settle(costs, weights, labels, sums)
        if score < lowest:
            lowest, kept = score, sums
            for i in range(len(labels)):
                best[i] = labels[i]
    return lowest


@njit(cache=True, nogil=True)
def _settle(costs: Integers, weights: Vector, labels: Labels, sums: Integers) -> float:
    """Move nodes until none gains. The last row of `sums` is for each node's least cost."""
    k, width = len(sums) - 1, sums.shape[1]
    least = sums[k]
    for _ in range(MOST_SWEEPS):
        for j in range(width):
            least[j] = sums[0, j]
        for cluster in range(1, k):
            for j in range(width):
                least[j] = min(least[j], sums[cluster, j])
        moved = False
        for i in range(len(labels)):
            home = labels[i]
            best, lowest = home, sums[np.uint64(home), i]  # unsigned, to skip the test for < 0
            if lowest <= least[i]:
                continue
            for other in range(k):
                best = other if sums[other, i] < lowest else best
                lowest = min(lowest, sums[other, i])
            if best != home:
                moved = True
                _move(costs, i, best, labels, sums)
        if not moved:
            break
    score = 0.0
    for i in range(len(labels)):
        score += weights[i] * sums[labels[i], i]
    return score


@njit(cache=True, nogil=True)
def _gather(costs: Integers, labels: Labels, sums: Integers) -> None:
    """Set each cluster's sums from its members' rows, four at a time."""
    n, k = len(labels), len(sums) - 1
    sums.fill(0)
    waiting, counts = np.empty((k, 4), np.int64), np.zeros(k, np.int64)
    for step in range(n + 3 * k):  # Rows of zeros flush out those that still wait.
        cluster = labels[step] if step < n else (step - n) // 3
        waiting[cluster, counts[cluster]] = min(step, n)
        counts[cluster] = (counts[cluster] + 1) % 4
        if counts[cluster] == 0:
            a, b, c, d = waiting[cluster, 0], waiting[cluster, 1], waiting[cluster, 2], min(step, n)
            for j in range(costs.shape[1]):
                sums[cluster, j] += costs[a, j] + costs[b, j] + costs[c, j] + costs[d, j]


@njit(cache=True, nogil=True, inline="always")
def _move(costs: Integers, node: int, cluster: int, labels: Labels, sums: Integers) -> None:
    home, labels[node] = labels[node], cluster
    for j in range(costs.shape[1]):
        sums[home, j] -= costs[node, j]
    for j in range(costs.shape[1]):
        sums[cluster, j] += costs[node, j]
