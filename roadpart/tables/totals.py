"""Tell a total from its parts by their values."""

import numpy as np

from roadpart._support.arrays import Matrix, Vector
from roadpart._support.thresholds import reading as thresholds


def agree(first: Vector, second: Vector) -> bool:
    """Tell whether two counts are the same, but for rounding, nine times in ten."""
    both = np.isfinite(first + second) & (first + second > 0)
    rounding = np.maximum(
        thresholds.ROUNDING_SHARE * second[both], second[both] > thresholds.ROUNDED_ABOVE
    )
    near = np.abs(first - second)[both] <= rounding * (1 + thresholds.ROUNDING_SHARE)
    return bool(both.any() and near.mean() >= thresholds.MOST_CELLS)


def total_among(counts: Matrix) -> int | None:
    """Return the row that is the sum of the other rows at every time, if there is one.

    Rows that keep to fixed proportions prove nothing: lanes of 100, 200 and 300 are three lanes.
    """
    counts = counts[:, np.isfinite(counts).all(axis=0) & (counts > 0).any(axis=0)]
    if len(counts) < 3 or counts.shape[1] < thresholds.FEWEST_TOTAL_TIMES:
        return None
    total = int(counts.sum(axis=1).argmax())
    rest = np.delete(counts, total, axis=0)
    shares_vary = (rest / counts.sum(axis=0)).std(axis=1).max() > thresholds.SHARES_VARY
    return total if shares_vary and agree(rest.sum(axis=0), counts[total]) else None
