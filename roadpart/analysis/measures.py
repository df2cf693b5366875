"""Measures of a partition, from matrices and labels alone.

`counts` says how many nodes each row stands for, when the rows are a sample.
"""

import numpy as np
from scipy import sparse

from roadpart.arrays import Labels, Matrix, Vector


def explained_inertia(distances: Matrix, labels: Labels, counts: Vector | None = None) -> float:
    """Return Q = 1 - W / T: 0 for one cluster, 1 when each cluster's members coincide.

    A set's inertia is the sum of d^2 / (2 n) over its ordered pairs. W adds up the clusters', and
    T is that of all the nodes (Chavent et al., 2018).

    Examples
    --------
    >>> line = np.array([0.0, 2.0, 10.0, 12.0])
    >>> round(explained_inertia(abs(line - line[:, None]), np.array([0, 0, 1, 1])), 3)
    0.962
    """
    members = _members(labels, counts)
    between = members.T @ (np.square(distances) @ members.astype(distances.dtype))
    sizes = members.sum(axis=0)
    total = between.sum() / sizes.sum()
    return float(1 - (between.diagonal() / sizes).sum() / total) if total > 0 else 0.0


def silhouette(distances: Matrix, labels: Labels, counts: Vector | None = None) -> float | None:
    """Return the mean of (b - a) / max(a, b), or None for a single cluster (Rousseeuw, 1987).

    A node's a is its mean distance to the rest of its cluster, and b that to the nearest other
    cluster. A node that is alone scores 0.
    """
    members = _members(labels, counts)
    if members.shape[1] < 2:
        return None
    own, sizes = members > 0, members.sum(axis=0)
    sums = distances @ members.astype(distances.dtype)
    company = (sizes - members)[own]
    near = sums[own] / np.maximum(company, 1e-9)
    far = np.where(own, np.inf, sums / sizes).min(axis=1)
    scores = np.where(company > 1e-9, (far - near) / np.maximum(np.maximum(near, far), 1e-30), 0)
    return float(np.average(scores, weights=counts))


def normalised_variance(values: Vector, labels: Labels) -> float | None:
    """Return TVn, the share of the variance that is left inside clusters; None if there is none."""
    if len(np.unique(values)) < 2:
        return None
    sizes, _, variances = _moments(values, labels)
    return float(sizes @ variances / (len(values) * values.var()))


def neighbour_similarity(
    values: Vector, labels: Labels, touching: sparse.csr_array
) -> float | None:
    """Return NS (Ji and Geroliminis, 2012); None if no two clusters that touch differ.

    It is the mean over clusters A of 2 Var_A / min(Var_A + Var_B + (mean_A - mean_B)^2), over the
    clusters B that touch A. `touching` is indexed by label.
    """
    present = np.unique(labels)
    _, means, variances = _moments(values, labels)
    gaps = variances + variances[:, None] + (means - means[:, None]) ** 2
    linked = touching.toarray()[np.ix_(present, present)] > 0
    nearest = np.where(linked, gaps, np.inf).min(axis=1, initial=np.inf)
    usable = np.isfinite(nearest) & (nearest > 0)
    return float(np.mean(2 * variances[usable] / nearest[usable])) if usable.any() else None


def _members(labels: Labels, counts: Vector | None) -> Matrix:
    inside = labels[:, None] == np.unique(labels)
    return np.asarray(inside * (1.0 if counts is None else counts[:, None]))


def _moments(values: Vector, labels: Labels) -> tuple[Vector, Vector, Vector]:
    members = _members(labels, None)
    sizes = members.sum(axis=0)
    means = values @ members / sizes
    return sizes, means, (values - members @ means) ** 2 @ members / sizes
