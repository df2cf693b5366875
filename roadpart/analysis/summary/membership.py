"""How near a street is to its own cluster, and to the others."""

from dataclasses import dataclass

import numpy as np

from roadpart._support.arrays import Vector
from roadpart.analysis.clusters import Clusters
from roadpart.analysis.features.matrices import distance_matrices
from roadpart.analysis.summary.segment_stats import ratio


@dataclass(frozen=True)
class Membership:
    """A street's standing, from its mean distance to the members of each cluster.

    Attributes
    ----------
    second
        The nearest cluster but its own, or 0 if there is no other.
    likest, nearest
        The nearest cluster in traffic alone, and along the network alone.
    """

    second: int
    likest: int
    nearest: int
    own_distance: float
    second_distance: float


def membership(clusters: Clusters, position: int) -> Membership:
    """Return the standing of a segment that was clustered, and not only estimated."""
    matrices, alpha = distance_matrices(clusters.town, clusters.settings), clusters.settings.alpha
    node = int(np.searchsorted(matrices.nodes, position))
    numbers = clusters.numbers[matrices.nodes[matrices.landmarks]]
    mass = np.where(matrices.landmarks == node, 0, matrices.mass)
    members = (numbers[:, None] == np.arange(max(clusters.medoids) + 1)) * mass[:, None]

    def to_clusters(row: Vector) -> Vector:
        return np.nan_to_num(ratio(row @ members, members.sum(axis=0)), nan=np.inf)

    network = matrices.structure[node]
    traffic = network if matrices.attributes is None else matrices.attributes[node]
    others = to_clusters(alpha * network + (1 - alpha) * traffic)
    own = float(others[clusters.numbers[position]])
    others[clusters.numbers[position]] = np.inf
    likest, nearest = int(to_clusters(traffic).argmin()), int(to_clusters(network).argmin())
    return Membership(int(others.argmin()), likest, nearest, own, float(others.min()))
