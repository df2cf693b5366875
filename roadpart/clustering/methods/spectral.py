"""Spectral clustering on exp(-D_alpha^2 / (2 median^2)), or on the links of the graph.

Its objective is the normalised cut, which it lowers without minimising it exactly.
"""

import numpy as np

from roadpart._support.arrays import Labels, Matrix, Vector
from roadpart._support.threads import ignoring_warnings
from roadpart.clustering.loss import central_members, cluster_sums, hard_plan
from roadpart.clustering.methods.link_matrices import link_source
from roadpart.clustering.problem import OutOfSample, Partition, Task
from roadpart.clustering.zones.objective import ZoneObjective

READS = frozenset({"source", "embed"})
TINY = 1e-30


def solve(task: Task, starts: Labels) -> Partition:
    """Run k-means on the leading eigenvectors of the affinities."""
    from sklearn.cluster import spectral_clustering

    affinity, k = _affinity(task), task.options.k
    if k in {1, len(affinity)}:
        labels = np.arange(len(affinity)) % k
    else:
        with ignoring_warnings():  # of islands and identical nodes, which both work
            labels = spectral_clustering(
                affinity.astype(np.float64), n_clusters=k, random_state=task.options.seed % 2**32
            ).astype(np.int64)
    plan = hard_plan(labels, task.problem.weights, k)
    medoids, _ = central_members(task.matrix, plan, labels)
    return Partition(labels, plan, _normalised_cut(affinity, labels, k), medoids)


def objective_of(task: Task, labels: Labels) -> float:
    """Return the sum, over the clusters, of the share of their affinity that leaves them."""
    return _normalised_cut(_affinity(task), labels, task.options.k)


def joining_costs(task: Task, labels: Labels, new_nodes: OutOfSample) -> Matrix:
    """Return the costs of the kernel k-means that the normalised cut is equivalent to."""
    members = hard_plan(labels, np.ones(len(labels)), task.options.k)
    if task.options.source != "distances":
        return np.asarray(1 - members[new_nodes.network.argmin(axis=1)])
    within, volumes = _volumes(_affinity(task), labels, task.options.k)
    pull = _gaussian(new_nodes.matrix(), task.matrix) @ members
    pull /= pull.sum(axis=1, keepdims=True) + TINY
    return np.asarray((within / (volumes + TINY) - 2 * pull) / (volumes + TINY))


def zone_objective(
    task: Task, labels: Labels, nodes: OutOfSample, weights: Vector
) -> ZoneObjective:
    """Return the normalised cut less k. It is an inertia, in which a node weighs its affinities."""
    affinity = _affinity(task)
    if task.options.source == "distances":
        rows = _gaussian(nodes.matrix(), task.matrix)
    else:
        rows = nodes.borrowed(affinity)
    degrees, of_sample = (one.sum(axis=1, dtype=np.float64) + 1e-9 for one in (rows, affinity))
    pairs = (-of_sample.sum() * rows / degrees[:, None] / of_sample).astype(np.float32)
    shares, mass = degrees / degrees.sum(), of_sample / of_sample.sum()
    return ZoneObjective(weights=shares, mass=mass, pairs=pairs, per_mass=True)


def _affinity(task: Task) -> Matrix:
    if task.options.source != "distances":
        return np.maximum(link_source(task), 0)
    return _gaussian(task.matrix, task.matrix)


def _gaussian(distances: Matrix, reference: Matrix) -> Matrix:
    width = float(np.median(reference)) or 1.0
    return np.exp(-((distances / width) ** 2) / 2)


def _volumes(affinity: Matrix, labels: Labels, k: int) -> tuple[Vector, Vector]:
    members = hard_plan(labels, np.ones(len(labels)), k)
    between = cluster_sums(affinity, members)[0] @ members
    return between.diagonal(), between.sum(axis=1)


def _normalised_cut(affinity: Matrix, labels: Labels, k: int) -> float:
    within, volumes = _volumes(affinity, labels, k)
    return float(((volumes - within) / (volumes + TINY)).sum())
