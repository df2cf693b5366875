"""Names that people give stay with their clusters, while those keep most of their streets."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from roadpart._support.arrays import Indices
from roadpart.analysis.clusters import Clusters
from roadpart.limits import NAME_LENGTH
from roadpart.storage.saved_view import GivenName
from roadpart.town import Town

_KEPT = 0.5  # More than this share of the named streets must be in the cluster,
_OF_THE_CLUSTER = 0.4  # and they must make at least this much of it.
_REMEMBERED = 200


def names_on(clusters: Clusters, given: Sequence[GivenName]) -> dict[int, str]:
    """Return the given names that fit these clusters, by number."""
    return {number: name.text for number, name in _matched(clusters, given).items()}


def with_name(
    clusters: Clusters, given: Sequence[GivenName], number: int, text: str
) -> tuple[GivenName, ...]:
    """Return the names with one cluster renamed. An empty text takes its name away.

    Names of other maps are kept, and come back with those maps.
    """
    kept, text = list(given), text.strip()[:NAME_LENGTH]
    while old := _matched(clusters, kept).get(number):
        kept.remove(old)
        if text:
            break
    members = (clusters.numbers == number) & ~clusters.estimated
    if text and members.any():
        kept.append(GivenName(text, frozenset(clusters.town.streets.segments["segment"][members])))
    return tuple(kept[-_REMEMBERED:])


def _matched(clusters: Clusters, given: Sequence[GivenName]) -> dict[int, GivenName]:
    town, numbers = clusters.town.whole, np.where(clusters.estimated, 0, clusters.numbers)
    sizes, bids = np.bincount(numbers), []
    for age, name in enumerate(given):
        now = numbers[town.cache.get(name, partial(_positions, town, name))]
        if not now.any():
            continue
        counts = np.bincount(now[now > 0])
        number, shared = int(counts.argmax()), counts.max()
        if shared > _KEPT * counts.sum() and shared >= _OF_THE_CLUSTER * sizes[number]:
            bids.append((shared / (counts.sum() + sizes[number] - shared), age, number))
    # The best overlap wins a cluster, and then the latest.
    return {number: given[age] for _, age, number in sorted(bids)}


def _positions(town: Town, name: GivenName) -> Indices:
    return np.flatnonzero(town.streets.segments["segment"].isin(name.segments))
