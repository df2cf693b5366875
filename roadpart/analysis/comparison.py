"""Several settings side by side, with matched numbers."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from roadpart.analysis.clusters import Clusters
from roadpart.analysis.placing import solve_space
from roadpart.analysis.quality import measure
from roadpart.analysis.settings import Settings
from roadpart.analysis.solve import find_clusters
from roadpart.analysis.space import town_space
from roadpart.analysis.steady import match_labels
from roadpart.analysis.zones import connected_zones
from roadpart.arrays import Mask
from roadpart.language import tr
from roadpart.progress import track
from roadpart.town import Town


@dataclass(frozen=True, eq=False)
class Row:
    """One setting's clusters, numbered like the reference's, and its `quality.MEASURES`."""

    clusters: Clusters
    measures: dict[str, float | None]


def compare(town: Town, settings: Sequence[Settings], reference: Clusters) -> list[Row]:
    """Cluster the town under each of the settings, and measure the results."""
    rows = []
    for one in track(settings, tr("Comparing the methods")):
        clusters = find_clusters(town, one)
        measures = measure(clusters, reference) | {"seconds": _solving_time(clusters)}
        rows.append(Row(match_numbers(clusters, reference), measures))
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
    space = town_space(clusters.town, clusters.settings)
    began = time.perf_counter()
    labels = solve_space(space, clusters.settings)
    if clusters.settings.connected:
        connected_zones(space, clusters.settings, labels)
    return time.perf_counter() - began
