"""Resample whole days: each trial weighs every date anew, and alike for all the sensors.

This is the Bayesian bootstrap (Rubin, 1981). No date drops out, so no trial has new gaps.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from roadpart._support.arrays import Indices, Matrix, Vector
from roadpart.tables.dates import DAY_SECONDS
from roadpart.traffic.history.day_figures import changes
from roadpart.traffic.history.replay import selected_readings
from roadpart.traffic.history.selection import weekday_of
from roadpart.traffic.model import BIN_KMH, BINS, Traffic
from roadpart.traffic.typical_week import MONDAY, Observations, pooling_of


@dataclass(frozen=True, eq=False)
class DayResamples:
    """How far each trial lies from the traffic itself: directions by slots or bins by trials.

    A slot that was seen on one date or none cannot vary, and is NaN.
    """

    curves: Matrix
    histograms: Matrix


def resample_days(traffic: Traffic, trials: int, seed: int) -> DayResamples | None:
    """Return the trials at the traffic's own step, or None if it has no dates."""
    history = traffic.dated
    if history is None or not history.slots.count:
        return None
    part, slots = history.modes[traffic.mode], max(traffic.curves.shape[1], 1)
    dates = np.unique(part.days["day"])
    weights = np.ones((len(dates), 1 + trials), np.float32)  # The first column is the data itself.
    weights[:, 1:] = np.random.default_rng(abs(seed)).exponential(size=(len(dates), trials))
    sums, counts = np.zeros((2, part.channels, slots, 1 + trials), np.float32)
    seen = np.zeros((part.channels, slots), np.float32)
    speeds = np.zeros((part.channels, BINS, 1 + trials), np.float32)
    for rows in selected_readings(history, traffic.selection):
        opens = changes(rows.channel)
        own, row = rows.channel[opens], np.cumsum(opens) - 1
        day = rows.seconds // DAY_SECONDS
        date = np.searchsorted(dates, day)
        values = rows.speed if rows.flow is None or part.quantity == "speed" else rows.flow
        known = ~np.isnan(values) & (traffic.weekly | (weekday_of(day) < 5))
        cell = (row * slots + (rows.seconds - MONDAY) // (60 * traffic.step_minutes) % slots)[known]
        shape = len(own) * slots, len(dates)
        readings = sparse.csr_array((np.ones(len(cell), np.float32), (cell, date[known])), shape)
        totals = sparse.csr_array((values[known], (cell, date[known])), shape)
        counts[own] = (readings @ weights).reshape(-1, *counts.shape[1:])
        sums[own] = (totals @ weights).reshape(-1, *sums.shape[1:])
        seen[own] = np.diff(readings.indptr).reshape(-1, slots)
        source, bins, vehicles = _binned(rows)
        cells = row[source] * BINS + bins, date[source]
        by_date = sparse.csr_array((vehicles, cells), (len(own) * BINS, len(dates)))
        speeds[own] = (by_date @ weights).reshape(-1, *speeds.shape[1:])

    pooling = pooling_of(part.feeds, traffic.directions, part.channels)

    def pooled(values: Matrix) -> Matrix:
        return np.asarray(pooling @ values.reshape(len(values), -1)).reshape(-1, *values.shape[1:])

    with np.errstate(invalid="ignore", divide="ignore"):
        curves, histograms = pooled(sums) / pooled(counts), pooled(speeds)
        histograms /= histograms.sum(axis=1, keepdims=True)
        # With n dates, the trials vary (n - 1) / (n + 1) times as much as the mean itself does.
        n = (pooled(seen) / np.maximum(pooled(np.float32(1) * (seen > 0)), 1))[..., None]
        spread = np.sqrt((n + 1) / np.where(n > 1, n - 1, np.nan))
    return DayResamples(
        (curves[..., 1:] - curves[..., :1]) * spread, histograms[..., 1:] - histograms[..., :1]
    )


def _binned(rows: Observations) -> tuple[Indices, Indices, Vector]:
    """Return each row and bin of speed that has vehicles, and how many."""
    weight = np.nan_to_num(rows.vehicles, nan=1)
    shares = np.empty((0, BINS), np.float32) if rows.shares is None else rows.shares
    spread, bins = np.nonzero(shares)
    is_mean = ~np.isnan(rows.speed)
    is_mean[spread] = False
    means = np.flatnonzero(is_mean)
    return (
        np.r_[spread, means],
        np.r_[bins, np.minimum(rows.speed[means] / BIN_KMH, BINS - 1).astype(np.int64)],
        np.r_[shares[spread, bins] * weight[spread], weight[means]],
    )
