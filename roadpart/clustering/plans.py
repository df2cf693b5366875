"""Transport plans: n x k tables whose rows sum to the weights of the nodes."""

from typing import Any

import numpy as np
from numba import njit

from roadpart.arrays import Indices, Labels, Matrix, Vector


def hard_plan(labels: Labels, weights: Vector, k: int) -> Matrix:
    """Return the plan that sends each node whole to its cluster."""
    plan = np.zeros((len(labels), k))
    plan[np.arange(len(labels)), labels] = weights
    return plan


def cluster_sums(matrix: Matrix, plan: Matrix) -> tuple[Matrix, Matrix]:
    """Return `plan.T @ matrix` and `plan.T @ matrix**2`, summed in float64."""
    return _cluster_sums(for_kernel(matrix), for_kernel(plan))


def central_members(matrix: Matrix, plan: Matrix, labels: Labels) -> tuple[Indices, Vector]:
    """Return each cluster's member with the least weighted squared distance to it, and that sum."""
    inside = labels == np.arange(plan.shape[1])[:, None]
    squares = np.where(inside, cluster_sums(matrix, plan)[1], np.inf)
    used = inside.any(axis=1)
    return np.where(used, squares.argmin(axis=1), -1), np.where(used, squares.min(axis=1), 0)


def for_kernel(array: Any, dtype: Any = None) -> Any:
    """Return a contiguous, read-only view: numba compiles again for each other kind of array."""
    view = np.ascontiguousarray(array, dtype).view()
    view.flags.writeable = False
    return view


@njit(cache=True, nogil=True)
def _cluster_sums(matrix: Matrix, plan: Matrix) -> tuple[Matrix, Matrix]:
    n, k = plan.shape
    sums, squares = np.zeros((k, n)), np.zeros((k, n))
    for i in range(n):
        for cluster in range(k):
            mass = plan[i, cluster]
            if mass != 0:
                for j in range(n):
                    part = mass * matrix[i, j]
                    sums[cluster, j] += part
                    squares[cluster, j] += part * matrix[i, j]
    return sums, squares
