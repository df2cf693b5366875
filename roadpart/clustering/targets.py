"""The small graph of k nodes that a transport method matches the whole graph to."""

import numpy as np

from roadpart.arrays import Labels, Matrix, Vector
from roadpart.clustering.options import Options


def candidates(source: Matrix, options: Options, counts: Vector | None = None) -> list[Matrix]:
    """Return the targets to try. For a coarsened target, that of the first partition."""
    target, apart = options.target, 1 - np.eye(options.k)
    if isinstance(target, tuple):
        return [np.array(target)]
    if options.source != "distances":
        return [np.eye(options.k)]
    if not isinstance(target, str):
        return [target * apart]
    deltas = [] if target == "max" else [mean_distance(source, counts)]
    if target in {"max", "auto"}:
        deltas.append(float(source.max()))
    return [delta * apart for delta in deltas]


def mean_distance(source: Matrix, counts: Vector | None = None) -> float:
    """Return the mean of the whole matrix, each node counted as often as `counts` says."""
    if counts is None:
        return float(source.sum(axis=1).sum(dtype=np.float64)) / source.size
    shares = counts / counts.sum(dtype=np.float64)
    return float(np.einsum("ij,j->i", source, shares.astype(source.dtype)) @ shares)


def coarsened(source: Matrix, groups: Labels, k: int) -> Matrix:
    """Return the median distance between every two groups. An empty group is far from all.

    Examples
    --------
    >>> places = np.array([0.0, 1.0, 4.0, 7.0])
    >>> coarsened(abs(places[:, None] - places), np.array([0, 0, 1, 1]), 2).tolist()
    [[0.0, 5.0], [5.0, 0.0]]
    """
    target = float(source.max()) * (1 - np.eye(k))
    used = np.unique(groups)
    for place, one in enumerate(used):
        rows = source[groups == one]
        for other in used[:place]:
            target[one, other] = target[other, one] = np.median(rows[:, groups == other])
    return target
