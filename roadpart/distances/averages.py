"""Weighted averages of curves and of histograms, each in the sense of its own distance."""

import sys
import warnings
from contextlib import suppress
from functools import cache
from typing import Any

import numpy as np
from numba import njit
from numba.extending import is_jitted

from roadpart.arrays import Matrix, Vector


def average_curve(
    curves: Matrix,
    radius: int,
    weights: Vector | None = None,
    start: Vector | None = None,
    rounds: int = 5,
) -> Vector:
    """Return tslearn's DTW barycenter within the band, refined from `start` or the plain mean."""
    weights = np.ones(len(curves)) if weights is None else weights
    members, weights = curves[weights > 0].astype(np.float64), weights[weights > 0]
    mean: Vector = np.average(members, axis=0, weights=weights)
    if radius == 0 or len(members) == 1:
        return mean
    barycenter = _tslearn_averaging()(
        members[:, :, None],
        init_barycenter=np.array(mean if start is None else start, np.float64)[:, None],
        max_iter=rounds,
        weights=weights / weights.mean(),
        metric_params={"global_constraint": "sakoe_chiba", "sakoe_chiba_radius": radius},
    )
    return np.asarray(barycenter).ravel()


def banded_average(
    curves: Matrix, radius: int, weights: Vector | None = None, rounds: int = 5
) -> Vector:
    """Return the same curve as `average_curve`, quickly enough for a solver's inner loop.

    tslearn fills the whole square of costs for each curve, however narrow the band.
    """
    weights = np.ones(len(curves)) if weights is None else weights.astype(np.float64)
    members, weights = np.array(curves[weights > 0], np.float64, order="C"), weights[weights > 0]
    average: Vector = np.average(members, axis=0, weights=weights)
    for _ in range(rounds):
        average = _realigned(average, members, weights, min(int(radius), len(average)))
    return average


def average_histogram(histograms: Matrix, weights: Vector | None = None) -> Vector:
    """Return the Wasserstein barycenter: the histogram whose quantiles are the mean quantiles.

    Mass that lands between two bins is shared between them, which keeps the mean.

    Examples
    --------
    >>> average_histogram(np.array([[1.0, 0, 0], [0, 0, 1.0]])).tolist()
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


@cache
def _tslearn_averaging() -> Any:
    """Import tslearn, and have its kernels kept on disk: it compiles them anew in each process."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # tslearn warns of optional packages that we do not use
        from tslearn.barycenters import dtw_barycenter_averaging

    modules = [
        sys.modules[name] for name in list(sys.modules) if name.startswith("tslearn.metrics")
    ]
    for kernel in filter(is_jitted, [item for module in modules for item in vars(module).values()]):
        # A kernel that closes over other kernels has a new cache key in every process.
        if not any(is_jitted(cell.cell_contents) for cell in kernel.py_func.__closure__ or ()):
            with suppress(RuntimeError):  # no folder to write to
                kernel.enable_caching()
    return dtw_barycenter_averaging


@njit(cache=True, nogil=True)
def _realigned(average: Vector, curves: Matrix, weights: Vector, radius: int) -> Vector:
    """Return, for each slot of `average`, the mean of the values that DTW matches with it."""
    slots = len(average)
    totals, masses = np.zeros(slots), np.zeros(slots)
    # The cost of reaching slot i of the average and j of a curve is at [i + 1, j - i + radius + 1].
    costs = np.full((slots + 1, 2 * radius + 3), np.inf)
    costs[0, radius + 1] = 0
    for row in range(len(curves)):
        for i in range(slots):
            for j in range(max(i - radius, 0), min(i + radius + 1, slots)):
                cell = j - i + radius + 1
                before = min(costs[i, cell], costs[i, cell + 1], costs[i + 1, cell - 1])
                costs[i + 1, cell] = (average[i] - curves[row, j]) ** 2 + before
        i = j = slots - 1
        while i >= 0 and j >= 0:
            totals[i] += weights[row] * curves[row, j]
            masses[i] += weights[row]
            cell = j - i + radius + 1
            both, up, left = costs[i, cell], costs[i, cell + 1], costs[i + 1, cell - 1]
            if both <= min(up, left):
                i, j = i - 1, j - 1
            elif up <= left:
                i -= 1
            else:
                j -= 1
    for i in range(slots):
        totals[i] /= masses[i]
    return totals
