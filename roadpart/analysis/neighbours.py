"""One street among the others: why it is in its cluster, and which streets are like it."""

from dataclasses import dataclass

import numpy as np

from roadpart.analysis.clusters import Clusters
from roadpart.analysis.figures import digest, ratio
from roadpart.analysis.space import Space, town_space
from roadpart.arrays import Indices, Vector
from roadpart.language import tr

_PAIR_CANDIDATES = 1000


@dataclass(frozen=True)
class Explanation:
    """A street's cluster, the one that came second (None if there is none), and why."""

    number: int
    second: int | None
    sentences: tuple[str, ...]


def explain_street(clusters: Clusters, position: int) -> Explanation | None:
    """Explain a segment's cluster by its mean distance to each; None if it is in none."""
    number = int(clusters.numbers[position])
    if not number:
        return None
    if clusters.estimated[position]:
        why = tr("It has too little data, so it takes the cluster of the nearest measured street.")
        return Explanation(number, None, (why,))
    space, alpha = town_space(clusters.town, clusters.settings), clusters.settings.alpha
    node = int(np.searchsorted(space.nodes, position))
    numbers = clusters.numbers[space.nodes[space.landmarks]]
    mass = np.where(space.landmarks == node, 0, space.mass)
    members = (numbers[:, None] == np.arange(max(clusters.medoids) + 1)) * mass[:, None]

    def to_clusters(row: Vector) -> Vector:
        means = ratio(row @ members, members.sum(axis=0))
        return np.nan_to_num(means, nan=np.inf)

    network = space.structure[node]
    traffic = network if space.attributes is None else space.attributes[node]
    overall = to_clusters(alpha * network + (1 - alpha) * traffic)
    own, overall[number] = overall[number], np.inf
    second = int(overall.argmin())
    if not second:
        return Explanation(number, None, (tr("There is no other cluster."),))
    if (clusters.numbers[space.nodes] == number).sum() == 1:
        why = tr("It is in a cluster of its own. Cluster {second} comes nearest.", second=second)
        return Explanation(number, second, (why,))
    likest, nearest = int(to_clusters(traffic).argmin()), int(to_clusters(network).argmin())
    sentences = _reason(clusters, number, likest, nearest), _margin(clusters, own, overall, second)
    return Explanation(number, second, sentences)


def most_alike(clusters: Clusters, position: int, count: int = 5) -> list[int]:
    """Return the segments whose traffic is most like this one's, each from another street.

    There are none for a segment that was not compared, or in a town with no traffic.
    """
    space = town_space(clusters.town, clusters.settings)
    if space.attributes is None or position not in space.nodes:
        return []
    distances = space.distances_from(np.flatnonzero(space.nodes == position))[1]
    assert distances is not None
    order = space.nodes[np.argsort(distances[0], kind="stable")]
    streets = _street_codes(clusters)
    firsts = np.sort(np.unique(streets[order], return_index=True)[1])
    return [int(other) for other in order[firsts] if streets[other] != streets[position]][:count]


def telling_pair(clusters: Clusters) -> tuple[int, int] | None:
    """Return two segments of different streets, far apart, whose traffic is much alike.

    Named and busy ones are preferred: a quiet street's curve is too ragged to show a likeness.
    """
    space = town_space(clusters.town, clusters.settings)
    if space.attributes is None or len(space.landmarks) < 2:
        return None
    town, columns = digest(clusters.town), _pair_columns(space)
    rows = space.landmarks[columns]
    positions, block = space.nodes[rows], np.ix_(rows, columns)
    streets, apart = _street_codes(clusters)[positions], space.structure[block]
    named = np.array([bool(town.names[code]) for code in town.name_codes[positions]])
    volume = np.nan_to_num(town.figures["daily_volume"].to_numpy()[positions])
    busy = volume >= np.quantile(volume, 0.6)
    pairs = ~np.eye(len(rows), dtype=bool)
    wishes = streets != streets[:, None], named & named[:, None], apart >= np.median(apart)
    for wish in (*wishes, busy & busy[:, None]):
        pairs = pairs & wish if (pairs & wish).any() else pairs
    first, second = divmod(np.where(pairs, space.attributes[block], np.inf).argmin(), len(rows))
    return int(positions[first]), int(positions[second])


def _pair_columns(space: Space) -> Indices:
    count = len(space.landmarks)
    return np.arange(0, count, -(-count // _PAIR_CANDIDATES))


def _street_codes(clusters: Clusters) -> Indices:
    """Give segments of one name one code, and each unnamed segment its own."""
    town = digest(clusters.town)
    unnamed = np.array([not name for name in town.names])[town.name_codes]
    return np.where(unnamed, -1 - np.arange(len(unnamed)), town.name_codes)


def _reason(clusters: Clusters, number: int, likest: int, nearest: int) -> str:
    settings = clusters.settings
    what = tr("its map tags") if settings.features == "tags" else tr("its traffic")
    values = {"what": what, "likest": likest, "nearest": nearest}
    if settings.alpha == 1:
        return tr("Only the network counts here, and it lies nearest cluster {nearest}.", **values)
    if settings.alpha == 0:
        return tr("Judged by {what} alone, it is most like cluster {likest}.", **values)
    if likest == number == nearest:
        return tr("It is here both for {what} and for where it lies.", **values)
    if likest == number:
        return tr("It is here for {what}, though it lies nearer cluster {nearest}.", **values)
    if nearest == number:
        return tr(
            "It is here for where it lies. Judged by {what}, it is more like cluster {likest}.",
            **values,
        )
    return tr(
        "Judged by {what}, it is most like cluster {likest}, and lies nearest cluster {nearest}.",
        **values,
    )


def _margin(clusters: Clusters, own: float, overall: Vector, second: int) -> str:
    if own == 0 < overall[second] or not np.isfinite(own):
        return tr("Cluster {second} came second.", second=second)
    if overall[second] >= 1.01 * own > 0:
        return tr(
            "Cluster {second} came second: its streets are {share:.0%} further off, all told.",
            second=second,
            share=float(overall[second] / own - 1),
        )
    if clusters.settings.connected:
        return tr(
            "Cluster {second} is at least as near, but zones must stay in one piece and balanced.",
            second=second,
        )
    return tr(
        "Cluster {second} is at least as near, but the method also weighs each cluster as a whole.",
        second=second,
    )
