"""A town's traffic and distances as other weeks might have given them.

Comparing every curve again for each trial would be too slow. So the change that resampling makes
is measured on hourly curves, and in a large town towards a few landmarks only, and is added to the
true distances.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from roadpart.analysis.curves import Profiles
from roadpart.analysis.figures import known_mean
from roadpart.analysis.parts import Table, traffic_parts
from roadpart.analysis.settings import Settings
from roadpart.analysis.space import Space
from roadpart.arrays import Indices, Matrix
from roadpart.distances.blending import peak
from roadpart.language import tr
from roadpart.progress import listening, report
from roadpart.traffic.model import DAY_MINUTES, Traffic

_PROBES = 32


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


def resampler(space: Space, settings: Settings) -> Callable[[int], Space] | None:
    """Return a function from a seed to a resampled space; None if there is nothing to resample."""
    if space.profiles is None or space.attributes is None or settings.alpha == 1:
        return None
    if not len(space.profiles.slots) and space.profiles.traffic.histogram_swing is None:
        return None
    report(tr("Testing how sure the clusters are"), 0.0)
    true, profiles = space.attributes, _hourly(space.profiles)
    probes = nearest = np.arange(len(space.landmarks))
    if space.approximate:
        probes = np.linspace(0, len(probes) - 1, _PROBES).astype(int)
        nearest = true[np.ix_(space.landmarks, probes)].argmin(axis=1)
    level = true[:, probes].mean()

    def rough(profiles: Profiles) -> Matrix:
        with listening(None):
            return float(level) * _relative_distances(
                space, settings, profiles, space.landmarks[probes]
            )

    if not (before := rough(profiles)).any():  # Shrinking found nothing but noise.
        profiles = replace(profiles, shrink=False)
        before = rough(profiles)

    def resample(seed: int) -> Space:
        traffic = resampled_traffic(profiles.traffic, seed) or profiles.traffic
        matrix = (rough(replace(profiles, traffic=traffic)) - before).take(nearest, axis=1)
        matrix += true
        np.maximum(matrix, 0, out=matrix)
        square = matrix[space.landmarks]
        np.fill_diagonal(square, 0)
        matrix[space.landmarks] = (square + square.T) / 2
        matrix /= peak(matrix)
        part = replace(next(iter(space.features.values())), share=1.0, table=Table(matrix, 1.0))
        return replace(space, features={"traffic": part}, profiles=None)

    return resample


def _relative_distances(
    space: Space, settings: Settings, profiles: Profiles, columns: Indices
) -> Matrix:
    """Return D_A towards some nodes, with a mean of 1."""
    features = traffic_parts(profiles, settings, columns, key=None)
    matrix = replace(space, landmarks=columns, profiles=profiles, features=features).attributes
    assert matrix is not None
    return matrix / (float(matrix.mean()) or 1.0)


def _hourly(profiles: Profiles) -> Profiles:
    """Return the same traffic at hourly steps, with a swing for every slot."""
    traffic = profiles.traffic
    if not len(profiles.slots):
        return profiles
    step = traffic.step_minutes
    merged = 60 // step if 60 % step == 0 and len(profiles.slots) * step >= 240 else 1

    def by_hour(values: Matrix) -> Matrix:
        blocks = np.array_split(values, 1 + len(values) // 4096)
        return np.vstack([known_mean(one.reshape(len(one), -1, merged), axis=2) for one in blocks])

    swing = traffic.curve_swing
    hourly = replace(
        traffic,
        curves=by_hour(traffic.curves),
        curve_swing=by_hour(_jitter(traffic.curves) if swing is None else swing),
        step_minutes=step * merged,
    )
    return replace(profiles, traffic=hourly, slots=np.unique(profiles.slots // merged))


def _jitter(curves: Matrix) -> Matrix:
    """Estimate the noise of a single week: how far each slot is from the two beside it."""
    bend = curves - (np.roll(curves, 1, axis=1) + np.roll(curves, -1, axis=1)) / 2
    signs = np.random.default_rng(0).choice(np.array([-1, 1], np.int8), curves.shape)
    # White noise of variance 1 gives a bend of variance 1.5. The signs make it white again.
    return np.asarray(bend * signs / 1.5**0.5)
