"""What zones minimise. Each method's objective, on whole nodes, is a case of one form."""

from dataclasses import dataclass, replace

import numpy as np
from numba import njit
from scipy import sparse

from roadpart._support.arrays import Labels, Matrix, Vector
from roadpart.clustering.loss import for_kernel

_LEAST_MASS = 1e-12


@dataclass(frozen=True, kw_only=True, eq=False)
class ZoneObjective:
    """Each zone pays w_i w_j pairs_ij for its pairs, and w_i to_medoids_ib towards a medoid b.

    Matrices are nodes by landmarks, and square if every node is a landmark.

    Attributes
    ----------
    weights, mass
        Those of the nodes, and what each landmark stands for. Each sums to 1.
    per_mass
        Whether each zone's sum over pairs is divided by its weight, as an inertia is.
    own_medoids
        Whether a zone's medoid must be one of its members.
    """

    weights: Vector
    mass: Vector
    pairs: Matrix | None = None
    per_mass: bool = False
    to_medoids: tuple[Matrix, ...] = ()
    own_medoids: bool = False

    def pulls(self, sample: Labels, k: int) -> Matrix:
        """Return zones by nodes: the weighted sum of `pairs` towards each zone's landmarks."""
        if self.pairs is None:
            return np.zeros((k, len(self.weights)), np.float32)
        return self._sums(self.pairs, sample, k)

    def medoid_costs(self, labels: Labels, sample: Labels, k: int) -> Matrix:
        """Return zones by nodes: the cost towards each zone's best medoids."""
        costs = np.zeros((k, len(labels)), np.float32)
        for matrix in self.to_medoids:
            spreads = _summed_rows(
                for_kernel(matrix, np.float32), labels, for_kernel(self.weights), k
            )
            if self.own_medoids:
                inside = sample == np.arange(k)[:, None]
                spreads[~inside & inside.any(axis=1, keepdims=True)] = np.inf
            costs += matrix[:, spreads.argmin(axis=1)].T
        return costs

    def judge(self, labels: Labels, sample: Labels, k: int) -> tuple[float, Matrix]:
        """Return the objective, and what a unit of weight would add, as zones by nodes."""
        nodes, pulls = np.arange(len(labels)), self.pulls(sample, k)
        costs = self.medoid_costs(labels, sample, k)
        inner = np.bincount(labels, self.weights * pulls[labels, nodes], k)
        value = float((self.weights * costs[labels, nodes]).sum())
        if not self.per_mass:
            return value + float(inner.sum()), costs + 2 * pulls
        masses = np.bincount(sample, self.mass, k)
        # A zone with no landmark has no known centre: it takes nobody in, and counts for nothing.
        known = np.maximum(masses, _LEAST_MASS)
        own = np.maximum(np.bincount(labels, self.weights, k), _LEAST_MASS)
        margins = (2 * pulls - (inner / own)[:, None]) / known[:, None]
        margins[masses == 0] = margins.max()
        return value + float((inner / known).sum()), (costs + margins).astype(np.float32)

    def on_cells(self, cells: Labels) -> "ZoneObjective":
        """Return the objective of the cells round the landmarks, each cell taken whole."""
        sizes, weights = np.bincount(cells), np.bincount(cells, self.weights).astype(float)
        means = sparse.csr_array(
            (1 / sizes[cells], (cells, np.arange(len(cells)))), dtype=np.float32
        )
        rows = None if self.pairs is None else means @ self.pairs
        return replace(
            self,
            weights=weights,
            mass=weights,
            pairs=None if rows is None else (rows + rows.T) / 2,
            to_medoids=tuple(means @ matrix for matrix in self.to_medoids),
        )

    def _sums(self, matrix: Matrix, sample: Labels, k: int) -> Matrix:
        if len(matrix) == len(sample):  # It is symmetric, and rows are quicker to add.
            return _summed_rows(for_kernel(matrix, np.float32), sample, for_kernel(self.mass), k)
        members = ((sample == np.arange(k)[:, None]) * self.mass).astype(np.float32)
        # einsum adds in one order on any number of threads, which BLAS does not promise.
        return np.ascontiguousarray(np.einsum("kj,ij->ki", members, matrix), dtype=np.float32)


@njit(cache=True, nogil=True)
def _summed_rows(matrix: Matrix, labels: Labels, weights: Vector, k: int) -> Matrix:
    sums = np.zeros((k, matrix.shape[1]), np.float32)
    for i in range(len(labels)):
        zone, weight = labels[i], np.float32(weights[i])
        for j in range(matrix.shape[1]):
            sums[zone, j] += weight * matrix[i, j]
    return sums
