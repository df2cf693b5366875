"""The loss that srGW, srFGW and Fréchet k-means are cases of."""

from dataclasses import dataclass

import numpy as np

from roadpart.arrays import Indices, Matrix, Vector
from roadpart.clustering.plans import cluster_sums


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
            total += self.alpha * max(float(spread - 2 * (sums @ plan * self.target).sum()), 0)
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
