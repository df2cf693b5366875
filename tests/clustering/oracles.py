"""Small problems, and the objectives written out the slow way."""

import numpy as np
from scipy.spatial.distance import cdist

from roadpart.clustering.from_matrices import checked_problem
from roadpart.clustering.options import Options
from roadpart.clustering.problem import Task


def scattered(n, seed, dimensions=2):
    points = np.random.default_rng(seed).random((n, dimensions))
    distances = cdist(points, points)
    return distances / distances.max()


def graph(n, seed=0):
    """Return a structure, attributes and uneven weights."""
    weights = np.random.default_rng(seed).uniform(0.2, 1, n)
    return scattered(n, [seed, 0]), scattered(n, [seed, 1], 3), weights / weights.sum()


def blobs(sizes, seed=0):
    groups = np.repeat(np.arange(len(sizes)), sizes)
    points = 10 * np.eye(len(sizes))[groups]
    points += np.random.default_rng(seed).normal(0, 0.5, points.shape)
    return cdist(points, points), groups


def task_of(structure, attributes=None, weights=None, **options):
    chosen = Options(**options)
    return Task(checked_problem(structure, attributes, chosen.k, weights), chosen)


def blended(structure, attributes, alpha):
    total = alpha * structure + (1 - alpha) * attributes
    return total / total.max()


def embedded(matrix):
    distances = cdist(matrix, matrix)
    return distances / distances.max()


def apart(delta, k):
    return delta * (1 - np.eye(k))


def plan_of(labels, weights, k):
    return np.eye(k)[labels] * weights[:, None]


def four_index_sum(source, target, plan):
    gaps = (source[:, :, None, None] - target[None, None]) ** 2
    return np.einsum("ijlm,il,jm->", gaps, plan, plan)


def medoid_cost(attributes, plan):
    return (plan.T @ attributes**2).min(axis=1).sum()


def objective(method, structure, attributes, alpha, plan):
    k, matrix = plan.shape[1], blended(structure, attributes, alpha)
    if method == "srgw":
        return four_index_sum(matrix, apart(matrix.mean(), k), plan)
    if method == "frechet":
        return medoid_cost(matrix, plan)
    structural = four_index_sum(structure, apart(structure.mean(), k), plan)
    return alpha * structural + (1 - alpha) * medoid_cost(attributes, plan)


def same_partition(one, other):
    one, other = np.asarray(one), np.asarray(other)
    return bool(((one[:, None] == one) == (other[:, None] == other)).all())
