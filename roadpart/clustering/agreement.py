"""Compare two labellings of the same nodes."""

import numpy as np

from roadpart._support.arrays import Labels


def match_labels(labels: Labels, reference: Labels, k: int | None = None) -> Labels:
    """Renumber `labels` so that as many nodes as possible have their label in `reference`.

    Labels count from 0. They stay below `k`, which by default is just high enough for both.

    Examples
    --------
    >>> match_labels(np.array([1, 1, 0, 0, 2]), np.array([0, 0, 1, 1, 1])).tolist()
    [0, 0, 1, 1, 2]
    """
    from scipy.optimize import linear_sum_assignment

    size = max(int(labels.max()) + 1, int(reference.max()) + 1, k or 0)
    shared = np.bincount(labels.astype(np.intp) * size + reference, minlength=size * size)
    numbers: Labels
    _, numbers = linear_sum_assignment(shared.reshape(size, size)[:k, :k], maximize=True)
    return numbers[labels]


def adjusted_rand(groups: Labels, labels: Labels) -> float:
    """Return 1 for the same partition, and about 0 for one that agrees only by chance."""
    from sklearn.metrics import adjusted_rand_score

    return float(adjusted_rand_score(groups, labels))
