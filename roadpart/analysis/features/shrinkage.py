"""Pull each curve towards the town's, as far as it is noise.

A quiet street's curve is mostly sampling noise, and DTW finds noise close to noise. Left alone,
the clusters sort streets by volume and not by shape.
"""

import numpy as np

from roadpart._support.arrays import Indices, Matrix, Vector
from roadpart._support.blas import single_blas_thread
from roadpart._support.language import tr
from roadpart._support.threads import map_threads
from roadpart.traffic.model import DAY_MINUTES

SMOOTHING_MINUTES = 60
POOLED = 0.8  # Like days share this much. The rest keeps a market day apart.
PERSISTENCE = 2  # Real noise outlasts a slot, so more of it is left than its jitter suggests.
_ROWS_AT_ONCE = 4096


@single_blas_thread
def shrunk(curves: Matrix, minutes: Indices, span_minutes: int, stride: int = 1) -> Matrix:
    """Return usual + signal / (signal + noise) * smooth(curve - usual), for each curve.

    `usual` is the town's curve. Smoothing runs over the hours and across like days. A curve's
    noise is the variance that its slot-to-slot jitter leaves after that. The signal is one figure
    for the town: how far true curves are from `usual`.

    Parameters
    ----------
    curves
        One row a direction, with no NaN.
    minutes, span_minutes
        When each column begins, and the length of the week or day, which wraps round.
    stride
        Only one column in this many is worked out, and returned.
    """
    in_time = _smoother(minutes, span_minutes)
    smoother = (_pooler(minutes) @ in_time)[::stride].astype(curves.dtype)
    rough = (np.eye(len(minutes)) - in_time)[::stride].astype(curves.dtype)
    # How much of a white noise each of the two lets through.
    kept, removed = np.square(smoother).sum(), np.square(rough).sum()
    if removed < 0.01 * len(rough):  # Slots hours apart: jitter cannot be told from shape.
        return curves[:, ::stride]
    usual = _usual(curves)
    result = np.empty((len(curves), len(rough)), curves.dtype)
    noise = np.empty(len(curves))

    def smooth(first: int) -> None:
        rows = slice(first, first + _ROWS_AT_ONCE)
        departure = curves[rows] - usual
        result[rows] = departure @ smoother.T
        noise[rows] = np.square(departure @ rough.T).mean(axis=1) * kept / removed

    map_threads(smooth, range(0, len(curves), _ROWS_AT_ONCE), tr("Telling signal from noise"))
    signal = _signal(np.einsum("ij,ij->i", result, result) / len(rough), noise)
    result *= (signal / (signal + PERSISTENCE * noise)).astype(curves.dtype)[:, None]
    result += usual[::stride]
    return result


def _usual(curves: Matrix) -> Vector:
    """Return the mean curve, in which jittery ones count less. No few can outweigh the rest."""
    blocks = map(np.diff, np.split(curves, range(_ROWS_AT_ONCE, len(curves), _ROWS_AT_ONCE)))
    jitter = np.concatenate([np.einsum("ij,ij->i", one, one) for one in blocks], dtype=np.float64)
    weights = 1 / (jitter + np.quantile(jitter, 0.1) + 1e-6)
    return np.asarray(np.einsum("i,ij->j", weights / weights.sum(), curves), curves.dtype)


def _pooler(minutes: Indices) -> Matrix:
    """Return weights that mix each slot with those at its time on like days."""
    day, time = np.divmod(minutes, DAY_MINUTES)
    alike = (time[:, None] == time) & ((day < 5)[:, None] == (day < 5))
    return np.asarray(POOLED * alike / alike.sum(axis=1)[:, None] + (1 - POOLED) * np.eye(len(day)))


def _smoother(minutes: Indices, span_minutes: int) -> Matrix:
    """Return Gaussian weights by the time between slots, so that none reach across a night."""
    apart = np.abs(minutes[:, None] - minutes)
    sigmas = np.minimum(apart, span_minutes - apart) / SMOOTHING_MINUTES
    weights: Matrix = np.where(sigmas <= 4, np.exp(-(sigmas**2) / 2), 0)
    weights /= weights.sum(axis=1, keepdims=True)
    return weights


def _signal(power: Vector, noise: Vector) -> float:
    """Return the mean of power less noise, trusting each curve as far as it is precise."""
    floor = 1e-12
    signal = max(float(np.median(power)), floor)
    for _ in range(20):
        signal = max(float(np.average(power - noise, weights=(signal + noise) ** -2.0)), floor)
    return signal
