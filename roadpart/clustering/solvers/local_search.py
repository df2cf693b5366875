"""The fast solver: move one node at a time for as long as the loss falls.

With hard labels and a target of r on the diagonal and R elsewhere, the structural term is a
constant plus 2 (R - r) times the sum, over the pairs within a cluster, of
w_i w_j (S_ij - (R + r) / 2). Each node's sum towards each cluster is kept, so a move is tried in
O(k) and made in O(n). The matrices are read in float32, and every sum is a float64.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numba import njit

from roadpart._support.arrays import Labels, Matrix, Vector
from roadpart._support.language import tr
from roadpart._support.threads import map_threads, thread_count
from roadpart.clustering.loss import Loss, for_kernel
from roadpart.clustering.options import Options
from roadpart.clustering.solvers.screening import RoundedLoss, rounded_loss

LEAST_GAIN = 1e-12  # above the rounding of the sums, so that ties cannot cycle
MOST_SWEEPS = 10_000
CLOSED = 1e300  # the cost of joining a cluster that has no barycenter

Descent = Callable[[Labels], Vector]
BATCH_CELLS = 2**28  # starts x n x n in one call to the kernel: progress shows between calls
THREAD_CELLS = 2**22  # under this, starting threads costs more than it saves
STARTS_PER_SHAKE = 6
MOST_ROUNDS = 4
TIE = 1e-12
SCREENED_STARTS, SCREENED_NODES = 4, 128  # Fewer of either are not worth rounding the costs for.
ROUNDED_COST = 0.25
ROUNDED_SHAKES = 100  # or one for each start, if there are more
FINALISTS = 2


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
        loss.distinct_medoids,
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
    distinct: bool,
    weights: Vector,
) -> Vector:
    k, n = fixed_costs.shape
    scores = np.zeros(len(starts))
    padded = (n + 7) // 8 * 8  # rows that start on a whole vector are much quicker to write
    costs, ends = np.zeros((k, padded)), np.zeros((2, padded))
    for start in range(len(starts)):
        labels = starts[start]
        sums = np.zeros((1 + len(attributes), k, padded))  # the source's, then each attribute's
        masses, members = np.zeros(k), np.zeros(k)
        for i in range(n):
            masses[labels[i]] += weights[i]
            members[labels[i]] += weights[i] > 0
        layers = range(0 if slope != 0 else 1, len(sums))
        for layer in layers:
            _gather(attributes[layer - 1] if layer else source, layer, labels, weights, sums)
        for sweep in range(MOST_SWEEPS):
            if sweep == 0 or drop_empty:
                closed = CLOSED if drop_empty else 0.0
                _medoid_costs(
                    attributes, shares, sums, fixed_costs, members, closed, distinct, costs
                )
            _survey(sums, masses, costs, labels, slope, level, ends)
            moved = False
            for i in range(n):
                # A node's pair with itself is the same wherever it goes, so it is left out.
                itself = 2 * slope * weights[i] * (source[i, i] - level) + LEAST_GAIN
                if ends[0, i] - itself <= ends[1, i]:
                    continue
                home, weight = labels[i], weights[i]
                best, least = home, np.inf
                for other in range(k):
                    cost = 2 * slope * (sums[0, other, i] - level * masses[other]) + costs[other, i]
                    cost -= itself if other == home else 0.0
                    if cost < least:
                        best, least = other, cost
                if best != home:
                    moved, labels[i] = True, best
                    masses[home] -= weight
                    masses[best] += weight
                    members[home] -= weight > 0
                    members[best] += weight > 0
                    for layer in layers:
                        row = attributes[layer - 1, i] if layer else source[i]
                        _shift(row, layer, weight, sums[layer, home], sums[layer, best])
            if not moved:
                break
        for i in range(n):
            pairs = sums[0, labels[i], i] - level * masses[labels[i]]
            scores[start] += weights[i] * (slope * pairs + costs[labels[i], i])
    return scores


@njit(cache=True, nogil=True, fastmath={"contract"})
def _gather(matrix: Matrix, layer: int, labels: Labels, weights: Vector, sums: Matrix) -> None:
    """Add each node's row to its cluster's sums: two at a time, which halves the writing."""
    n, k = len(labels), sums.shape[1]
    waiting = np.full(k, -1)
    for step in range(n + k):
        cluster = labels[step] if step < n else step - n
        other = waiting[cluster]
        if other < 0:
            waiting[cluster] = step
            continue
        waiting[cluster] = -1
        i, weight = (step, weights[step]) if step < n else (other, 0.0)
        share = weights[other]
        for j in range(n):
            a, b = np.float64(matrix[i, j]), np.float64(matrix[other, j])
            if layer:
                a, b = a * a, b * b
            sums[layer, cluster, j] += weight * a + share * b


@njit(cache=True, nogil=True, fastmath={"contract"})
def _shift(row: Vector, layer: int, weight: float, leaving: Vector, joining: Vector) -> None:
    for j in range(len(row)):
        part = weight * row[j] * row[j] if layer else weight * row[j]
        leaving[j] -= part
        joining[j] += part


@njit(cache=True, nogil=True, fastmath={"contract", "nnan", "nsz"})
def _survey(
    sums: Matrix,
    masses: Vector,
    costs: Matrix,
    labels: Labels,
    slope: float,
    level: float,
    found: Matrix,
) -> None:
    """Find each node's cost at home and its least elsewhere, so that a sweep can skip most."""
    home, away = found[0], found[1]
    for j in range(len(labels)):
        away[j] = np.inf
    for cluster in range(len(masses)):
        offset = level * masses[cluster]
        for j in range(len(labels)):
            cost = 2 * slope * (sums[0, cluster, j] - offset) + costs[cluster, j]
            here, elsewhere, inside = home[j], away[j], labels[j] == cluster
            home[j] = cost if inside else here
            away[j] = min(elsewhere, np.inf if inside else cost)


@njit(cache=True, nogil=True)
def _medoid_costs(
    attributes: Matrix,
    shares: Vector,
    sums: Matrix,
    fixed_costs: Matrix,
    members: Vector,
    closed: float,
    distinct: bool,
    costs: Matrix,
) -> None:
    k, n = fixed_costs.shape
    taken = np.zeros(n)
    for cluster in range(k):
        extra = closed if members[cluster] == 0 else 0.0
        for j in range(n):
            costs[cluster, j] = fixed_costs[cluster, j] + extra
        for a in range(len(attributes)):
            medoid, least = 0, np.inf
            for j in range(n):
                if sums[1 + a, cluster, j] < least and not taken[j]:
                    medoid, least = j, sums[1 + a, cluster, j]
            taken[medoid] += distinct and members[cluster] > 0
            share = shares[a]
            for j in range(n):
                costs[cluster, j] += share * attributes[a, medoid, j] * attributes[a, medoid, j]


def best_labels(loss: Loss, starts: Labels, nearness: Matrix, options: Options) -> Labels:
    """Return the lowest minimum found. `nearness` says which nodes a shake moves together."""
    single = for_kernel(loss.source, np.float32)
    nearness, loss = single if nearness is loss.source else nearness, replace(loss, source=single)
    descend, tried = descent(loss), starts.copy()
    shakes = options.restarts // STARTS_PER_SHAKE if options.solver == "auto" else 0
    rng = np.random.default_rng([options.seed, 1])
    is_long = len(starts) >= SCREENED_STARTS and starts.shape[1] >= SCREENED_NODES
    if is_long and (rounded := rounded_loss(loss)):
        tried, shakes = _finalists(rounded, tried, nearness, rng), 0
    labels, score = _best_of(descend, tried)
    for _ in range(MOST_ROUNDS if shakes else 0):
        shaken = np.array([_shaken(labels, nearness, loss.k, rng) for _ in range(shakes)])
        rival, rival_score = _best_of(descend, shaken)
        if rival_score > score - TIE:
            break
        labels, score = rival, rival_score
    return labels


def _finalists(
    rounded: RoundedLoss, starts: Labels, nearness: Matrix, rng: np.random.Generator
) -> Labels:
    """Return the starts that end best on the rounded loss, each improved by shakes."""
    scores = _scores(rounded.descend, starts, ROUNDED_COST)
    finalists = starts[np.unique(scores, return_index=True)[1][:FINALISTS]]
    shakes = max(len(starts), ROUNDED_SHAKES) // len(finalists)
    draws = rng.integers(starts.shape[1], size=(len(finalists), shakes, 2 + rounded.k))
    map_threads(lambda one: rounded.shake(finalists[one], nearness, draws[one]), range(len(draws)))
    return finalists


def _best_of(descend: Descent, starts: Labels) -> tuple[Labels, float]:
    scores = _scores(descend, starts)
    best = int(np.argmax(scores <= scores.min() + TIE))
    return starts[best], float(scores[best])


def _scores(descend: Descent, starts: Labels, cost: float = 1.0) -> Vector:
    """Improve the starts in place. `cost` is that of `descend`, where the exact one's is 1."""
    cells = int(cost * starts.size * starts.shape[1])
    count = max(cells // BATCH_CELLS, min(thread_count(), cells // THREAD_CELLS), 1)
    batches = np.array_split(starts, min(count, len(starts)))
    stage = tr("Searching for clusters") if cells > BATCH_CELLS else None
    return np.concatenate(map_threads(descend, batches, stage))


def _shaken(labels: Labels, nearness: Matrix, k: int, rng: np.random.Generator) -> Labels:
    """Hand the nodes round a random one to a random cluster."""
    size = min(int(rng.uniform(0.2, 1.5) * len(labels) / k), len(labels) - 1)
    row = nearness[rng.integers(len(labels))]
    return np.where(row <= np.partition(row, size)[size], rng.integers(k), labels)
