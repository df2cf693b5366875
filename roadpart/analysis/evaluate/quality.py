"""How good a town's clusters are, alone and beside those of other settings.

`counts` says how many nodes each row of a matrix stands for, when the rows are a sample.
"""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from roadpart._support.arrays import Labels, Mask, Matrix, Vector
from roadpart._support.language import tr
from roadpart._support.progress import track
from roadpart.analysis.clusters import Clusters
from roadpart.analysis.features.matrices import DistanceMatrices, distance_matrices
from roadpart.analysis.fit.connected import connected_zones, node_links
from roadpart.analysis.fit.out_of_sample import solve_matrices
from roadpart.analysis.settings import Settings
from roadpart.analysis.solve import find_clusters
from roadpart.analysis.summary.segment_stats import segment_figures
from roadpart.clustering.agreement import adjusted_rand, match_labels
from roadpart.clustering.zones.regions import contract, pieces
from roadpart.town import Town


def measure(clusters: Clusters, reference: Clusters | None = None) -> dict[str, float | None]:
    """Return each measure of quality by name, None where it has no value. `compare` adds the time.

    Estimated segments are left out. With landmarks, Q and the silhouette are estimated on those.
    """
    matrices = distance_matrices(clusters.town, clusters.settings)
    labels = clusters.numbers[matrices.nodes] - 1
    q_traffic, q_network = explained_shares(matrices, labels)
    blend = matrices.square(matrices.blend(clusters.settings.alpha))
    links = node_links(matrices)
    speeds = segment_figures(clusters.town)["mean_kmh"].to_numpy()[matrices.nodes]
    known = np.isfinite(speeds)
    return {
        "q_traffic": q_traffic,
        "q_network": q_network,
        "silhouette": silhouette(blend, labels[matrices.landmarks], matrices.counts),
        "pieces": int(pieces(links, labels).max()) + 1,
        "tvn": normalised_variance(speeds[known], labels[known]),
        "ns": neighbour_similarity(speeds[known], labels[known], contract(links, labels)),
        "agreement": None if reference is None else agreement(clusters, reference),
        "seconds": None,
    }


def explained_shares(matrices: DistanceMatrices, labels: Labels) -> tuple[float | None, float]:
    """Return Q for traffic, None if there is none, and Q for the network."""
    sample = labels[matrices.landmarks], matrices.counts
    network = explained_inertia(matrices.square(matrices.structure), *sample)
    if matrices.attributes is None:
        return None, network
    return explained_inertia(matrices.square(matrices.attributes), *sample), network


def agreement(first: Clusters, second: Clusters) -> float | None:
    """Return the adjusted Rand index on the segments that both clustered; None under two."""
    both = (first.numbers > 0) & (second.numbers > 0) & ~first.estimated & ~second.estimated
    return adjusted_rand(first.numbers[both], second.numbers[both]) if both.sum() > 1 else None


def explained_inertia(distances: Matrix, labels: Labels, counts: Vector | None = None) -> float:
    """Return Q = 1 - W / T: 0 for one cluster, 1 when each cluster's members coincide.

    A set's inertia is the sum of d^2 / (2 n) over its ordered pairs. W adds up the clusters', and
    T is that of all the nodes (Chavent et al., 2018).

    Examples
    --------
    >>> line = np.array([0.0, 2.0, 10.0, 12.0])
    >>> round(explained_inertia(abs(line - line[:, None]), np.array([0, 0, 1, 1])), 3)
    0.962
    """
    members = _members(labels, counts)
    between = members.T @ (np.square(distances) @ members.astype(distances.dtype))
    sizes = members.sum(axis=0)
    total = between.sum() / sizes.sum()
    return float(1 - (between.diagonal() / sizes).sum() / total) if total > 0 else 0.0


def silhouette(distances: Matrix, labels: Labels, counts: Vector | None = None) -> float | None:
    """Return the mean of (b - a) / max(a, b), or None for a single cluster (Rousseeuw, 1987).

    A node's a is its mean distance to the rest of its cluster, and b that to the nearest other
    cluster. A node that is alone scores 0.
    """
    members = _members(labels, counts)
    if members.shape[1] < 2:
        return None
    own, sizes = members > 0, members.sum(axis=0)
    sums = distances @ members.astype(distances.dtype)
    company = (sizes - members)[own]
    near = sums[own] / np.maximum(company, 1e-9)
    far = np.where(own, np.inf, sums / sizes).min(axis=1)
    scores = np.where(company > 1e-9, (far - near) / np.maximum(np.maximum(near, far), 1e-30), 0)
    return float(np.average(scores, weights=counts))


def normalised_variance(values: Vector, labels: Labels) -> float | None:
    """Return TVn, the share of the variance that is left inside clusters; None if there is none."""
    if len(np.unique(values)) < 2:
        return None
    sizes, _, variances = _moments(values, labels)
    return float(sizes @ variances / (len(values) * values.var()))


def neighbour_similarity(
    values: Vector, labels: Labels, touching: sparse.csr_array
) -> float | None:
    """Return NS (Ji and Geroliminis, 2012); None if no two clusters that touch differ.

    It is the mean over clusters A of 2 Var_A / min(Var_A + Var_B + (mean_A - mean_B)^2), over the
    clusters B that touch A. `touching` is indexed by label.
    """
    present = np.unique(labels)
    _, means, variances = _moments(values, labels)
    gaps = variances + variances[:, None] + (means - means[:, None]) ** 2
    linked = touching.toarray()[np.ix_(present, present)] > 0
    nearest = np.where(linked, gaps, np.inf).min(axis=1, initial=np.inf)
    usable = np.isfinite(nearest) & (nearest > 0)
    return float(np.mean(2 * variances[usable] / nearest[usable])) if usable.any() else None


def _members(labels: Labels, counts: Vector | None) -> Matrix:
    inside = labels[:, None] == np.unique(labels)
    return np.asarray(inside * (1.0 if counts is None else counts[:, None]))


def _moments(values: Vector, labels: Labels) -> tuple[Vector, Vector, Vector]:
    members = _members(labels, None)
    sizes = members.sum(axis=0)
    means = values @ members / sizes
    return sizes, means, (values - members @ means) ** 2 @ members / sizes


@dataclass(frozen=True, eq=False)
class Comparison:
    """One setting's clusters, numbered like the reference's, and how they `measure`."""

    clusters: Clusters
    measures: dict[str, float | None]


def compare(town: Town, settings: Sequence[Settings], reference: Clusters) -> list[Comparison]:
    """Cluster the town under each of the settings, and measure the results."""
    rows = []
    for one in track(settings, tr("Comparing the methods")):
        clusters = find_clusters(town, one)
        measures = measure(clusters, reference) | {"seconds": _solving_time(clusters)}
        rows.append(Comparison(match_numbers(clusters, reference), measures))
    return rows


def match_numbers(clusters: Clusters, reference: Clusters) -> Clusters:
    """Renumber the clusters so that as many segments as possible keep their `reference` number."""
    both = (clusters.numbers > 0) & (reference.numbers > 0)
    if not both.any():
        return clusters
    size = int(max(clusters.numbers.max(), reference.numbers.max()))
    labels = clusters.numbers[both] - 1
    matched = match_labels(labels, reference.numbers[both] - 1, size) + 1
    renumbered = np.zeros(size + 1, clusters.numbers.dtype)
    renumbered[labels + 1] = matched
    every = np.arange(1, size + 1)
    renumbered[np.setdiff1d(every, labels + 1)] = np.setdiff1d(every, matched)
    medoids = {int(renumbered[number]): medoid for number, medoid in clusters.medoids.items()}
    return replace(
        clusters, numbers=renumbered[clusters.numbers], medoids=dict(sorted(medoids.items()))
    )


def disagreement(first: Clusters, second: Clusters) -> Mask:
    """Return the segments that both cluster, and differently, once the numbers are matched."""
    matched = match_numbers(second, first).numbers
    return np.asarray((first.numbers != matched) & (first.numbers > 0) & (matched > 0))


def _solving_time(clusters: Clusters) -> float:
    """Time one fresh solve. `find_clusters` may answer from memory, or solve other alphas too."""
    matrices = distance_matrices(clusters.town, clusters.settings)
    began = time.perf_counter()
    labels = solve_matrices(matrices, clusters.settings)
    if clusters.settings.connected:
        connected_zones(clusters.town, matrices, clusters.settings, labels)
    return time.perf_counter() - began
