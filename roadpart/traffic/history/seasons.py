"""Tell the season from the street, where sensors ran on different dates.

A reading is taken to be the sensor's own typical week times a factor for that date and hour, which
the whole town shares. Both are found by iterative proportional fitting. A sensor's season is then
the mean factor of its own dates, over that of all the sensors. Where all ran together it is 1.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import sparse

from roadpart._support.arrays import Indices, Matrix, Vector
from roadpart.traffic.history.selection import weekday_of
from roadpart.traffic.model import BINS, Traffic
from roadpart.traffic.typical_week import Observations, Slots

_LEAST_DAYS = 14  # A shorter survey is corrected by the others, and has no say itself.
_LEAST_SENSORS = 4
_CELLS = 3_000_000
_ROUNDS = 10
_DOUBT = 1.0  # in sensors: what a few of them did on one day says little of the town
_NEGLIGIBLE = 0.005


class SeasonFinder:
    """Gathers the hourly values of some channels while the readings go by.

    `days` holds the chosen rows of `ModeHistory.days`.
    """

    def __init__(self, days: pd.DataFrame, channels: int) -> None:
        self._days = days = days[days["hours"] > 0]
        self._dates, self._date = np.unique(days["day"], return_inverse=True)
        lengths = np.bincount(days["channel"], minlength=channels)
        long = np.flatnonzero(lengths >= _LEAST_DAYS)
        self.is_needed = len(long) >= _LEAST_SENSORS and bool(
            (lengths[lengths > 0] < len(self._dates)).any()
        )
        most = max(_CELLS // (24 * len(self._dates) or 1), 30) if self.is_needed else 0
        sample = long[np.linspace(0, len(long) - 1, min(most, len(long))).astype(int)]
        self._row = np.full(channels, -1)
        self._row[sample] = np.arange(len(sample))
        self._sums, self._counts = np.zeros((2, len(sample), len(self._dates), 24), np.float32)

    def add(self, rows: Observations, values: Vector) -> None:
        """Take some readings, with the values that make their curves."""
        if not self.is_needed:
            return
        row = self._row[rows.channel]
        used = (row >= 0) & ~np.isnan(values)
        day, hour = np.divmod(rows.seconds[used] // 3600, 24)
        places = np.searchsorted(self._dates, np.arange(self._dates[0], self._dates[-1] + 1))
        cell = (row[used] * len(self._dates) + places[day - self._dates[0]]) * 24 + hour
        np.add.at(self._sums.reshape(-1), cell, values[used])
        np.add.at(self._counts.reshape(-1), cell, np.float32(1))

    def seasons(
        self, pooling: sparse.csr_array, slots: Slots
    ) -> tuple[Matrix | None, Matrix | None]:
        """Return each direction's season in each slot, and that of its speeds, or None for 1."""
        if not self.is_needed or not slots.count:
            return None, None
        weekday, channel = weekday_of(self._dates), self._days["channel"].to_numpy()
        shape = len(self._row), len(self._dates)
        ran = pooling @ sparse.csr_array((self._days["hours"], (channel, self._date)), shape)
        hourly = town_factors(self._sums / np.maximum(self._counts, 1), self._counts > 0, weekday)
        by_hour = np.hstack([_season(ran, hourly, weekday == day) for day in range(7)])
        hours = np.arange(slots.count) * slots.step_minutes // 60

        speeds, row = np.full((*self._sums.shape[:2], 1), np.nan, np.float32), self._row[channel]
        speeds[row[row >= 0], self._date[row >= 0], 0] = self._days["mean_kmh"][row >= 0]
        daily = town_factors(np.nan_to_num(speeds), speeds > 0, np.zeros_like(weekday))
        return _unless_negligible(by_hour[:, hours]), _unless_negligible(
            _season(ran, daily, weekday >= 0)
        )


def town_factors(values: Matrix, known: np.ndarray, kinds: Indices) -> Matrix:
    """Return dates by hours of factors, from sensors by dates by hours of values, 0 if unknown.

    Dates of one kind share each sensor's typical day. The fit starts from sensors that are all
    alike, which is what decides between groups of them that never ran together.
    """
    means = values.sum(axis=(1, 2)) / np.maximum(known.sum(axis=(1, 2)), 1)
    scale = np.divide(1, means, out=np.zeros_like(means), where=means > 0).astype(np.float32)
    factors = np.ones(values.shape[1:], np.float32)
    for kind in np.unique(kinds):
        # Hours come first, so that each step is one product of matrices for each hour.
        dates = kinds == kind
        shares = (values[:, dates] * scale[:, None, None]).transpose(2, 0, 1)
        seen = np.ascontiguousarray(
            (known[:, dates] & (means > 0)[:, None, None]).transpose(2, 0, 1), np.float32
        )
        by_sensor, by_date = shares.sum(axis=2), shares.sum(axis=1)
        usual = by_date.sum(axis=1, keepdims=True) / np.maximum(seen.sum(axis=(1, 2)), 1)[:, None]
        typical, doubt = np.broadcast_to(usual, by_sensor.shape), _DOUBT * usual + 1e-9
        for _ in range(_ROUNDS):
            factor = (by_date + doubt) / (np.einsum("hs,hsd->hd", typical, seen) + doubt)
            typical = by_sensor / np.maximum(np.einsum("hd,hsd->hs", factor, seen), 1e-9)
        factors[dates] = factor.T
    return factors


def without_seasons(traffic: Traffic) -> Traffic:
    """Return the traffic as if all its sensors had run on the same dates."""
    curves, histograms = traffic.curves, traffic.histograms
    if traffic.curve_seasons is not None:
        curves = curves / np.nan_to_num(traffic.curve_seasons, nan=1)
    if traffic.speed_seasons is not None:
        histograms = _slowed(histograms, traffic.speed_seasons)
    return replace(
        traffic, curves=curves, histograms=histograms, curve_seasons=None, speed_seasons=None
    )


def _season(ran: sparse.csr_array, factors: Matrix, dates: np.ndarray) -> Matrix:
    hours = ran @ dates.astype(float)
    own = ran @ (factors * dates[:, None]) / np.maximum(hours, 1e-9)[:, None]
    if not hours.any():
        return np.ones(own.shape)
    return np.where(hours[:, None] > 0, own / np.average(own, axis=0, weights=hours), 1)


def _unless_negligible(seasons: Matrix) -> Matrix | None:
    # Three decimals are more than the fit is good for, and take far less room in the file.
    rounded = np.round(np.clip(seasons, 0.1, 10), 3).astype(np.float32)
    return rounded if np.abs(seasons - 1).max(initial=0) > _NEGLIGIBLE else None


def _slowed(histograms: Matrix, factors: Matrix) -> Matrix:
    """Return the histograms of the speeds divided by these factors."""
    below = np.pad(np.cumsum(histograms, axis=1), ((0, 0), (1, 0)))
    edges = np.minimum(np.arange(BINS + 1) * factors, BINS)
    edges[:, -1] = BINS
    bins = np.minimum(edges.astype(int), BINS - 1)
    within = np.take_along_axis(histograms, bins, axis=1) * (edges - bins)
    shares = np.diff(np.take_along_axis(below, bins, axis=1) + within, axis=1)
    return np.asarray(np.maximum(shares, 0), np.float32)
