"""How sure the clusters are: cluster again on resampled traffic, from other starts."""

from dataclasses import dataclass, replace

import numpy as np

from roadpart.analysis.clusters import Clusters
from roadpart.analysis.placing import solve_space
from roadpart.analysis.remembered import remembered
from roadpart.analysis.resampling import resampler
from roadpart.analysis.space import town_space
from roadpart.analysis.steady import match_labels
from roadpart.analysis.zones import connected_zones
from roadpart.arrays import Labels, Vector
from roadpart.errors import InputError
from roadpart.language import tr, trn
from roadpart.progress import listening, track

STABLE_FROM = 0.75  # Hennig's (2007) rule for the mean Jaccard index
DOUBTFUL = 0.7  # a street whose confidence is under this is faded on the map
DOUBTFUL = 0.75  # a street is faded when its confidence is lower

_TRIALS, _TRIALS_WHEN_LARGE = 12, 6
_LARGE = 10_000
_RESTARTS = 18


@dataclass(frozen=True, eq=False)
class Confidence:
    """How well a result holds up in new trials.

    Attributes
    ----------
    streets
        For each segment, the share of the trials in which it kept its cluster. NaN for one that
        was not clustered, or only estimated.
    stability
        For each cluster, its mean overlap (Jaccard index) with the likest cluster of each trial.
    """

    streets: Vector
    stability: dict[int, float]
    sentence: str

    @property
    def stable(self) -> dict[int, bool]:
        """Whether each cluster's stability reaches `STABLE_FROM`."""
        return {number: value >= STABLE_FROM for number, value in self.stability.items()}


@remembered
def confidence(clusters: Clusters) -> Confidence:
    """Return each street's confidence and each cluster's stability. They are the same each time."""
    space = town_space(clusters.town, clusters.settings)
    labels = clusters.numbers[space.nodes] - 1
    # The slow variants of a method would take minutes, and are sure of much the same streets.
    settings = replace(clusters.settings, solver="auto", barycenter="medoid")
    count = _TRIALS if len(labels) < _LARGE else _TRIALS_WHEN_LARGE
    resample = resampler(space, settings)
    kept, overlaps = np.zeros(len(labels)), []
    for trial in track(range(count), tr("Testing how sure the clusters are")):
        with listening(None):
            again = replace(settings, seed=settings.seed + 1 + trial)
            drawn = resample(again.seed) if resample else space
            found = solve_space(drawn, again, restarts=min(settings.restarts, _RESTARTS))
            if settings.connected:
                try:
                    found = connected_zones(drawn, again, found)
                except InputError:  # A tight least size was met before, and this search missed it.
                    found = connected_zones(drawn, again, found, previous=labels)
        kept += match_labels(found, labels) == labels
        overlaps.append(_best_overlaps(labels, found))

    streets = np.full(len(clusters.numbers), np.nan)
    streets[space.nodes] = kept / count
    means = np.mean(overlaps, axis=0)
    stability = {number: float(means[number - 1]) for number in clusters.medoids}
    return Confidence(streets, stability, _sentence(stability, count, resample is not None))


def _best_overlaps(labels: Labels, found: Labels) -> Vector:
    shared = np.zeros((labels.max() + 1, found.max() + 1))
    np.add.at(shared, (labels, found), 1)
    either = shared.sum(axis=1, keepdims=True) + shared.sum(axis=0) - shared
    return np.asarray((shared / np.maximum(either, 1)).max(axis=1))


def _sentence(stability: dict[int, float], trials: int, resampled: bool) -> str:
    if resampled:
        how = tr(
            "The clustering was tried {trials} more times on resampled traffic.", trials=trials
        )
    else:
        how = tr(
            "The clustering was tried {trials} more times from other starts. No traffic was "
            "resampled, so this tests the search alone.",
            trials=trials,
        )
    stable = sum(value >= STABLE_FROM for value in stability.values())
    if stable:
        verdict = trn(
            "{n} of the {k} clusters is stable.",
            "{n} of the {k} clusters are stable.",
            n=stable,
            k=len(stability),
        )
    else:
        verdict = tr("Every cluster is unstable: other data or starts give other groups.")
    return tr("{first} {second}", first=how, second=verdict)
