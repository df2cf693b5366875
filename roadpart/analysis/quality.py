"""How good a town's clusters are, and what each measure means."""

from typing import Literal, NamedTuple

import numpy as np

from roadpart.analysis.clusters import Clusters
from roadpart.analysis.figures import segment_figures
from roadpart.analysis.measures import (
    explained_inertia,
    neighbour_similarity,
    normalised_variance,
    silhouette,
)
from roadpart.analysis.space import Space, town_space
from roadpart.analysis.zones import node_links
from roadpart.arrays import Labels, Vector
from roadpart.clustering.connected_starts import contract, pieces
from roadpart.language import tr


class Measure(NamedTuple):
    """How to show a measure. `format` is a format specification, such as ".2f"."""

    label: str
    explanation: str
    better: Literal["higher", "lower"]
    format: str = ".2f"


MEASURES = {
    "q_traffic": Measure(
        tr("Traffic likeness (Q)"),
        tr("The share of the differences in traffic that the clusters account for."),
        "higher",
    ),
    "q_network": Measure(
        tr("Compactness (Q)"),
        tr("The share of the distances along the streets that the clusters account for."),
        "higher",
    ),
    "silhouette": Measure(
        tr("Separation (silhouette)"),
        tr("How much nearer a street is to its own cluster than to the next, from -1 to 1."),
        "higher",
    ),
    "pieces": Measure(
        tr("Pieces"),
        tr("How many separate pieces the clusters fall into, all together."),
        "lower",
        ",.0f",
    ),
    "tvn": Measure(
        tr("Speed spread (TVn)"),
        tr("The share of the variance in mean speed that is left inside the clusters."),
        "lower",
    ),
    "ns": Measure(
        tr("Speed overlap (NS)"),
        tr("How like each cluster's speeds are to a neighbour's. Under 1, they differ."),
        "lower",
    ),
    "agreement": Measure(
        tr("Agreement (ARI)"),
        tr("How closely it matches the reference: 1 is the same, 0 is chance."),
        "higher",
    ),
    "seconds": Measure(
        tr("Time (s)"), tr("The time to solve it once, with the distances ready."), "lower", ".3f"
    ),
}


def measure(clusters: Clusters, reference: Clusters | None = None) -> dict[str, float | None]:
    """Return each of `MEASURES`, None where it has no value. `comparison.compare` adds the time.

    Estimated segments are left out. With landmarks, Q and the silhouette are estimated on those.
    """
    space = town_space(clusters.town, clusters.settings)
    labels = clusters.numbers[space.nodes] - 1
    q_traffic, q_network = explained_shares(space, labels)
    blend = space.square(space.blend(clusters.settings.alpha))
    links = node_links(space)
    speeds = segment_figures(clusters.town)["mean_kmh"].to_numpy()[space.nodes]
    known = np.isfinite(speeds)
    return {
        "q_traffic": q_traffic,
        "q_network": q_network,
        "silhouette": silhouette(blend, labels[space.landmarks], landmark_counts(space)),
        "pieces": int(pieces(links, labels).max()) + 1,
        "tvn": normalised_variance(speeds[known], labels[known]),
        "ns": neighbour_similarity(speeds[known], labels[known], contract(links, labels)),
        "agreement": None if reference is None else agreement(clusters, reference),
        "seconds": None,
    }


def explained_shares(space: Space, labels: Labels) -> tuple[float | None, float]:
    """Return Q for traffic, None if there is none, and Q for the network."""
    sample = labels[space.landmarks], landmark_counts(space)
    network = explained_inertia(space.square(space.structure), *sample)
    if space.attributes is None:
        return None, network
    return explained_inertia(space.square(space.attributes), *sample), network


def landmark_counts(space: Space) -> Vector | None:
    """Return how many segments each landmark stands for, up to a factor; None if all are used."""
    return space.mass / space.weights[space.landmarks] if space.approximate else None


def agreement(first: Clusters, second: Clusters) -> float | None:
    """Return the adjusted Rand index on the segments that both clustered; None under two."""
    from sklearn.metrics import adjusted_rand_score

    both = first.numbers * second.numbers * ~first.estimated * ~second.estimated > 0
    if both.sum() < 2:
        return None
    return float(adjusted_rand_score(first.numbers[both], second.numbers[both]))
