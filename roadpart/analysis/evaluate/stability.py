"""How sure the clusters are: cluster again on resampled traffic, from other starts.

Comparing every curve again for each trial would be too slow. So the change that resampling makes
is measured on hourly curves, and in a large town towards a few probes only, and is added to the
true distances.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from roadpart._support.arrays import Indices, Labels, Matrix, Vector
from roadpart._support.language import tr
from roadpart._support.progress import listening, report, track
from roadpart.analysis.clusters import Clusters, remembered
from roadpart.analysis.features.curves import ComparedTraffic
from roadpart.analysis.features.matrices import DistanceMatrices, distance_matrices, matrices_key
from roadpart.analysis.features.metrics import ScaledMatrix, traffic_attributes
from roadpart.analysis.fit.connected import connected_zones
from roadpart.analysis.fit.out_of_sample import solve_matrices
from roadpart.analysis.settings import Settings
from roadpart.analysis.summary.segment_stats import known_mean
from roadpart.clustering.agreement import match_labels
from roadpart.distances.blending import peak
from roadpart.errors import InputError
from roadpart.town import Town
from roadpart.traffic.history.bootstrap import DayResamples, resample_days
from roadpart.traffic.model import DAY_MINUTES, Traffic

STABLE_FROM = 0.75  # Hennig's (2007) rule for the mean Jaccard index
DOUBTFUL = 0.75  # a street whose confidence is under this is faded on the map

_TRIALS, _TRIALS_WHEN_LARGE = 12, 6
_LARGE = 10_000
_RESTARTS = 18
_PROBES, _PROBES_ON_LANDMARKS = 128, 32
_ALL_PROBES = 400  # Up to this many streets, each is a probe.
_KEPT_BYTES = 16 * 2**20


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
    resampled
        Whether the traffic differed between trials, and not only the starts.
    """

    streets: Vector
    stability: dict[int, float]
    trials: int
    resampled: bool

    @property
    def stable(self) -> dict[int, bool]:
        """Whether each cluster's stability reaches `STABLE_FROM`."""
        return {number: value >= STABLE_FROM for number, value in self.stability.items()}


@remembered
def confidence(clusters: Clusters) -> Confidence:
    """Return each street's confidence and each cluster's stability. They are the same each time."""
    matrices = distance_matrices(clusters.town, clusters.settings)
    labels = clusters.numbers[matrices.nodes] - 1
    # The slow variants of a method would take minutes, and are sure of much the same streets.
    settings = replace(clusters.settings, solver="auto", barycenter="medoid")
    count = _TRIALS if len(labels) < _LARGE else _TRIALS_WHEN_LARGE
    resample = _kept_resampler(clusters.town, matrices, settings)
    kept, overlaps = np.zeros(len(labels)), []
    for trial in track(range(count), tr("Testing how sure the clusters are")):
        with listening(None):
            again = replace(settings, seed=settings.seed + 1 + trial)
            drawn = resample(again.seed) if resample else matrices
            found = solve_matrices(drawn, again, restarts=min(settings.restarts, _RESTARTS))
            if settings.connected:
                try:
                    found = connected_zones(clusters.town, drawn, again, found)
                except InputError:  # A tight least size was met before, and this search missed it.
                    found = connected_zones(clusters.town, drawn, again, found, previous=labels)
        kept += match_labels(found, labels) == labels
        overlaps.append(_best_overlaps(labels, found))

    streets = np.full(len(clusters.numbers), np.nan)
    streets[matrices.nodes] = kept / count
    means = np.mean(overlaps, axis=0)
    stability = {number: float(means[number - 1]) for number in clusters.medoids}
    return Confidence(streets, stability, count, resample is not None)


def _kept_resampler(
    town: Town, matrices: DistanceMatrices, settings: Settings
) -> Callable[[int], DistanceMatrices] | None:
    """Return `resampler`, with trials that serve again for any alpha and k if they are small."""
    if not _can_vary(matrices, settings) or matrices.structure.nbytes > _KEPT_BYTES:
        return resampler(matrices, settings)
    made = cache(lambda: resampler(matrices, settings))

    def trial(seed: int) -> ScaledMatrix:
        resample = made()
        assert resample is not None
        return resample(seed).features["traffic"].scaled

    def recall(seed: int) -> DistanceMatrices:
        key = resampler, matrices_key(settings), settings.seed, seed
        return _with_traffic(matrices, town.cache.get(key, lambda: trial(seed)))

    return recall


def _can_vary(matrices: DistanceMatrices, settings: Settings) -> bool:
    if matrices.compared is None or matrices.attributes is None or settings.alpha == 1:
        return False
    return len(matrices.compared.slots) > 0 or matrices.compared.traffic.histogram_swing is not None


def _with_traffic(matrices: DistanceMatrices, scaled: ScaledMatrix) -> DistanceMatrices:
    part = replace(next(iter(matrices.features.values())), share=1.0, scaled=scaled)
    return replace(matrices, features={"traffic": part}, compared=None)


def _best_overlaps(labels: Labels, found: Labels) -> Vector:
    shared = np.zeros((labels.max() + 1, found.max() + 1))
    np.add.at(shared, (labels, found), 1)
    either = shared.sum(axis=1, keepdims=True) + shared.sum(axis=0) - shared
    return np.asarray((shared / np.maximum(either, 1)).max(axis=1))


def resampled_traffic(traffic: Traffic, seed: int) -> Traffic | None:
    """Return value +/- swing, with a random sign a direction and day; None if there is no swing."""
    if traffic.curve_swing is None and traffic.histogram_swing is None:
        return None
    rng, both = np.random.default_rng(seed), np.array([-1, 1], np.int8)
    curves, histograms = traffic.curves, traffic.histograms
    if traffic.curve_swing is not None:
        days = np.arange(curves.shape[1]) * traffic.step_minutes // DAY_MINUTES
        signs = rng.choice(both, (len(curves), 7))[:, days]
        curves = np.maximum(curves + signs * np.nan_to_num(traffic.curve_swing), 0)
    if traffic.histogram_swing is not None:
        signs = rng.choice(both, (len(histograms), 1))
        histograms = np.maximum(histograms + signs * np.nan_to_num(traffic.histogram_swing), 0)
        histograms /= histograms.sum(axis=1, keepdims=True)
    return replace(traffic, curves=curves, histograms=histograms)


def _by_whole_days(traffic: Traffic, days: DayResamples, seed: int) -> Traffic:
    """Return one trial of the bootstrap. A slot seen on a single date moves by its swing."""
    trial, by_swing = seed % days.curves.shape[2], resampled_traffic(traffic, seed) or traffic
    shift = days.curves[:, : traffic.curves.shape[1], trial]
    curves = np.where(np.isnan(shift), by_swing.curves, np.maximum(traffic.curves + shift, 0))
    histograms = np.maximum(traffic.histograms + np.nan_to_num(days.histograms[..., trial]), 0)
    histograms /= histograms.sum(axis=1, keepdims=True)
    return replace(traffic, curves=curves, histograms=histograms)


def resampler(
    matrices: DistanceMatrices, settings: Settings
) -> Callable[[int], DistanceMatrices] | None:
    """Return a function from a seed to resampled distances, or None if nothing can vary."""
    if not _can_vary(matrices, settings):
        return None
    assert matrices.compared is not None
    assert matrices.attributes is not None
    report(tr("Testing how sure the clusters are"), 0.0)
    true, compared = matrices.attributes, _at_hourly_steps(matrices.compared)
    probes = nearest = np.arange(len(matrices.landmarks))
    if len(probes) > _ALL_PROBES or matrices.approximate:
        count = _PROBES_ON_LANDMARKS if matrices.approximate else _PROBES
        probes = np.linspace(0, len(probes) - 1, count).astype(int)
        nearest = true[np.ix_(matrices.landmarks, probes)].argmin(axis=1)
    # Where shrinking has left no distance at all, the noise must still show.
    level = true[:, probes].mean() or 1.0

    def rough(compared: ComparedTraffic) -> Matrix:
        with listening(None):
            return float(level) * _relative_distances(
                matrices, settings, compared, matrices.landmarks[probes]
            )

    if not (before := rough(compared)).any():  # Shrinking found nothing but noise.
        compared = replace(compared, shrink=False)
        before = rough(compared)

    days = resample_days(compared.traffic, _TRIALS, settings.seed)

    def resample(seed: int) -> DistanceMatrices:
        if days:
            traffic = _by_whole_days(compared.traffic, days, seed)
        else:
            traffic = resampled_traffic(compared.traffic, seed) or compared.traffic
        matrix = (rough(replace(compared, traffic=traffic)) - before).take(nearest, axis=1)
        matrix += true
        np.maximum(matrix, 0, out=matrix)
        square = matrix[matrices.landmarks]
        np.fill_diagonal(square, 0)
        matrix[matrices.landmarks] = (square + square.T) / 2
        matrix /= peak(matrix)
        return _with_traffic(matrices, ScaledMatrix(matrix, 1.0))

    return resample


def _relative_distances(
    matrices: DistanceMatrices, settings: Settings, compared: ComparedTraffic, columns: Indices
) -> Matrix:
    """Return D_A towards some nodes, with a mean of 1."""
    features = traffic_attributes(compared, settings, columns)
    matrix = replace(matrices, landmarks=columns, compared=compared, features=features).attributes
    assert matrix is not None
    return matrix / (float(matrix.mean()) or 1.0)


def _at_hourly_steps(compared: ComparedTraffic) -> ComparedTraffic:
    """Return the same traffic at hourly steps, with a swing for every slot."""
    traffic = compared.traffic
    if not len(compared.slots):
        return compared
    step = traffic.step_minutes
    merged = 60 // step if 60 % step == 0 and len(compared.slots) * step >= 240 else 1

    def by_hour(values: Matrix) -> Matrix:
        blocks = np.array_split(values, 1 + len(values) // 4096)
        return np.vstack([known_mean(one.reshape(len(one), -1, merged), axis=2) for one in blocks])

    swing = by_hour(_jitter(traffic.curves))
    if traffic.curve_swing is not None and not traffic.dated:
        # A slot that only one half of the data has seen keeps its jitter.
        halves = by_hour(traffic.curve_swing)
        swing = np.where(np.isnan(halves), swing, halves)
    hourly = replace(
        traffic,
        curves=by_hour(traffic.curves),
        curve_swing=swing,
        step_minutes=step * merged,
    )
    return replace(compared, traffic=hourly, slots=np.unique(compared.slots // merged))


def _jitter(curves: Matrix) -> Matrix:
    """Estimate the noise of a single week: how far each slot is from the two beside it."""
    bend = curves - (np.roll(curves, 1, axis=1) + np.roll(curves, -1, axis=1)) / 2
    signs = np.random.default_rng(0).choice(np.array([-1, 1], np.int8), curves.shape)
    # White noise of variance 1 gives a bend of variance 1.5. The signs make it white again.
    return np.asarray(bend * signs / 1.5**0.5)
