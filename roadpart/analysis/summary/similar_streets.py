"""The streets whose traffic is most alike."""

import numpy as np

from roadpart._support.arrays import Indices
from roadpart.analysis.clusters import Clusters
from roadpart.analysis.features.matrices import DistanceMatrices, distance_matrices
from roadpart.analysis.summary.segment_stats import segment_stats

_PAIR_CANDIDATES = 1000


def most_alike(clusters: Clusters, position: int, count: int = 5) -> list[int]:
    """Return the segments whose traffic is most like this one's, each from another street.

    There are none for a segment that was not compared, or in a town with no traffic.
    """
    matrices = distance_matrices(clusters.town, clusters.settings)
    if matrices.attributes is None or position not in matrices.nodes:
        return []
    distances = matrices.distances_from(np.flatnonzero(matrices.nodes == position))[1]
    assert distances is not None
    order = matrices.nodes[np.argsort(distances[0], kind="stable")]
    streets = _street_codes(clusters)
    firsts = np.sort(np.unique(streets[order], return_index=True)[1])
    return [int(other) for other in order[firsts] if streets[other] != streets[position]][:count]


def telling_pair(clusters: Clusters) -> tuple[int, int] | None:
    """Return two segments of different streets, far apart, whose traffic is much alike.

    Named and busy ones are preferred: a quiet street's curve is too ragged to show a likeness.
    """
    matrices = distance_matrices(clusters.town, clusters.settings)
    if matrices.attributes is None or len(matrices.landmarks) < 2:
        return None
    stats, columns = segment_stats(clusters.town), _pair_columns(matrices)
    rows = matrices.landmarks[columns]
    positions, block = matrices.nodes[rows], np.ix_(rows, columns)
    streets, apart = _street_codes(clusters)[positions], matrices.structure[block]
    named = np.array([bool(stats.names[code]) for code in stats.name_codes[positions]])
    volume = np.nan_to_num(stats.figures["daily_volume"].to_numpy()[positions])
    busy = volume >= np.quantile(volume, 0.6)
    pairs = ~np.eye(len(rows), dtype=bool)
    wishes = streets != streets[:, None], named & named[:, None], apart >= np.median(apart)
    for wish in (*wishes, busy & busy[:, None]):
        pairs = pairs & wish if (pairs & wish).any() else pairs
    first, second = divmod(np.where(pairs, matrices.attributes[block], np.inf).argmin(), len(rows))
    return int(positions[first]), int(positions[second])


def _pair_columns(matrices: DistanceMatrices) -> Indices:
    count = len(matrices.landmarks)
    return np.arange(0, count, -(-count // _PAIR_CANDIDATES))


def _street_codes(clusters: Clusters) -> Indices:
    """Give segments of one name one code, and each unnamed segment its own."""
    stats = segment_stats(clusters.town)
    unnamed = np.array([not name for name in stats.names])[stats.name_codes]
    return np.where(unnamed, -1 - np.arange(len(unnamed)), stats.name_codes)
