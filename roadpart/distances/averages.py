"""Weighted averages of curves and of histograms, each in the sense of its own distance."""

import warnings

import numpy as np

from roadpart.arrays import Matrix, Vector


def average_curve(
    curves: Matrix,
    radius: int,
    weights: Vector | None = None,
    start: Vector | None = None,
    rounds: int = 5,
) -> Vector:
    """Return tslearn's DTW barycenter within the band, refined from `start` or the plain mean."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # tslearn warns of optional packages that we do not use
        from tslearn.barycenters import dtw_barycenter_averaging

    weights = np.ones(len(curves)) if weights is None else weights
    members, weights = curves[weights > 0].astype(np.float64), weights[weights > 0]
    mean: Vector = np.average(members, axis=0, weights=weights)
    if radius == 0 or len(members) == 1:
        return mean
    barycenter = dtw_barycenter_averaging(
        members[:, :, None],
        init_barycenter=np.array(mean if start is None else start, np.float64)[:, None],
        max_iter=rounds,
        weights=weights / weights.mean(),
        metric_params={"global_constraint": "sakoe_chiba", "sakoe_chiba_radius": radius},
    )
    return np.asarray(barycenter).ravel()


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
