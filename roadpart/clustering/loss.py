"""Transport plans, and the loss that srGW, srFGW and Fréchet k-means are cases of.

A plan is an n x k table whose rows sum to the weights of the nodes.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numba import njit

from roadpart._support.arrays import Indices, Labels, Matrix, Vector


@dataclass(frozen=True, kw_only=True, eq=False)
class Loss:
    """alpha sum (S_ij - R_lm)^2 T_il T_jm + sum over attributes of share d(i, b_l)^2 T_il.

    S is the source, R the target, T a plan and b_l the barycenter of cluster l. srGW has no
    attributes, and Fréchet k-means has an alpha of 0.
    """

    source: Matrix
    target: Matrix
    weights: Vector
    alpha: float = 1.0
    attributes: tuple[Matrix, ...] = ()
    shares: tuple[float, ...] = ()  # these sum to 1 - alpha

    @property
    def k(self) -> int:
        """The number of nodes in the target."""
        return len(self.target)

    @property
    def equidistant(self) -> bool:
        """Whether the target has one value on its diagonal and one elsewhere."""
        pattern = np.where(np.eye(self.k), self.target[0, 0], self.target[0, -1])
        return bool((self.target == pattern).all())

    @property
    def distinct_medoids(self) -> bool:
        """Whether this is k-means, where two clusters with one medoid could never part."""
        return self.alpha == 0 and len(self.attributes) == 1

    def value(self, plan: Matrix, costs: Matrix | None = None) -> float:
        """Return the loss of a plan, with its best medoids unless attribute costs are given."""
        total = float((plan * (self.attribute_costs(plan) if costs is None else costs)).sum())
        if self.alpha > 0:
            sums, squares = cluster_sums(self.source, plan)
            masses = plan.sum(axis=0)
            spread = squares.sum(axis=0) @ self.weights + masses @ self.target**2 @ masses
            # Not a matrix product: BLAS would wake its threads, and wait long for a busy core.
            between = np.einsum("li,im->lm", sums, plan)
            total += self.alpha * max(float(spread - 2 * (between * self.target).sum()), 0)
        return total

    def medoids(self, plan: Matrix) -> list[Indices]:
        """Return, for each attribute, the node that best stands for each cluster."""
        spreads = [cluster_sums(matrix, plan)[1] for matrix in self.attributes]
        if self.distinct_medoids:
            for cluster in np.flatnonzero(plan.any(axis=0)):
                spreads[0][cluster + 1 :, spreads[0][cluster].argmin()] = np.inf
        return [spread.argmin(axis=1) for spread in spreads]

    def attribute_costs(self, plan: Matrix, rows: tuple[Matrix, ...] | None = None) -> Matrix:
        """Return each node's cost towards each cluster's medoids; `rows` stand for other nodes."""
        costs = np.zeros((len(rows[0]) if rows else len(plan), self.k))
        parts = zip(rows or self.attributes, self.shares, self.medoids(plan), strict=True)
        for matrix, share, medoids in parts:
            costs += share * np.square(matrix[:, medoids], dtype=np.float64)
        return costs

    def joining_costs(self, plan: Matrix, rows: Matrix, attributes: tuple[Matrix, ...]) -> Matrix:
        """Return what a light further node adds to the loss in each cluster, up to a constant."""
        pull = rows @ (plan @ self.target).astype(rows.dtype)
        costs: Matrix = 2 * self.alpha * (self.target**2 @ plan.sum(axis=0) - 2 * pull)
        if self.attributes:
            costs += self.attribute_costs(plan, attributes)
        return costs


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
