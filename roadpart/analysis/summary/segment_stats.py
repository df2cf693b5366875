"""The figures of each segment: volume, peak, speeds, and where it lies."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from roadpart._support.arrays import Indices, Mask, Matrix, Vector
from roadpart.town import Town, once_a_town
from roadpart.traffic.model import BIN_KMH, BINS, Traffic

WEEKDAY, WEEKEND = 0, 1
COARSEST_STEP_FOR_PEAKS = 180  # minutes
DIRECTION_VOLUMES = ["daily_volume_forward", "daily_volume_backward"]
_METRES_A_DEGREE = 111_195.0
_ROWS_AT_ONCE = 8192


@dataclass(frozen=True, eq=False)
class SegmentStats:
    """A town reduced to what its summaries need, so that they cost little for each clustering.

    Attributes
    ----------
    rows
        Segments by 2: the row in the town's traffic of each direction, or -1.
    levels
        The mean of each direction's curve.
    signatures
        A short vector for each direction, near another's when the two are alike.
    days
        Segments by (weekday, weekend) by 24 hours: the flow of both directions, or their speed.
    histograms
        Segments by bins, the directions weighted by their vehicles.
    mean_speeds
        For each segment, whether its histogram is of mean speeds, and not of vehicles.
    points
        The middle of each segment, in metres east and north.
    name_codes, names
        Each segment's index into the distinct street names.
    each_way
        Segments by 2: the "speed" and the "peak" hour of each direction.
    """

    rows: Indices
    levels: Vector
    signatures: Matrix
    days: Matrix
    histograms: Matrix
    mean_speeds: Mask
    points: Matrix
    name_codes: Indices
    names: list[str]
    figures: pd.DataFrame
    each_way: dict[str, Matrix]


def segment_figures(town: Town) -> pd.DataFrame:
    """Return one row of figures a segment, NaN where the data cannot give one.

    The columns are `daily_volume` (the measured directions together, over the `counted_hours` of
    the day that were observed), `peak_hour` (the busiest on weekdays, or the slowest where there
    are no counts), `median_kmh`, `p85_kmh`, `mean_kmh`, `weekend_ratio` and `over_limit`; and
    `DIRECTION_VOLUMES`, each over the hours that its own direction was observed.
    """
    return segment_stats(town).figures.copy(deep=False)


def known_mean(values: Matrix, axis: int) -> Matrix:
    """Average what is not NaN along an axis; NaN, with no warning, where nothing is known."""
    known = ~np.isnan(values)
    total = np.where(known, values, 0).sum(axis)
    return ratio(total, known.sum(axis, dtype=values.dtype))


def ratio(top: Matrix, bottom: Matrix) -> Matrix:
    """Divide, with NaN where `bottom` is not above 0."""
    return np.asarray(top / np.where(bottom > 0, bottom, np.nan))


def speed_quantile(histograms: Matrix, share: float) -> Vector:
    """Return the speed that `share` of each row stays under, spreading each bin evenly.

    Examples
    --------
    >>> speed_quantile(np.array([[0.0, 0.25, 0.5, 0.25]]), 0.5)
    array([12.5])
    """
    below = np.cumsum(histograms, axis=1) - histograms
    filled = np.clip((share - below) / np.maximum(histograms, 1e-9), 0, 1)
    return np.asarray(filled.sum(axis=1) * BIN_KMH)


@once_a_town
def segment_stats(town: Town) -> SegmentStats:
    """Return the statistics of a town's segments."""
    segments, traffic = town.streets.segments, town.traffic
    rows = np.full((len(segments), 2), -1)
    hourly = np.empty((0, 2, 24), np.float32)
    histograms = np.empty((0, BINS), np.float32)
    if traffic:
        places = traffic.directions["position"], traffic.directions["direction"]
        rows[places] = np.arange(len(traffic.directions))
        hourly, histograms = hourly_means(traffic), traffic.histograms
    counted = traffic is not None and traffic.quantity == "flow"
    levels = known_mean(_mean_day(hourly), axis=1)

    both = by_segment(hourly, rows)
    days = known_mean(both, axis=1)
    vehicles = np.ones_like(levels)
    if counted:
        days *= np.isfinite(both).any(axis=(2, 3)).sum(axis=1)[:, None, None]
        vehicles = np.fmax(levels, 1e-3)
    pooled = known_mean(by_segment(histograms * vehicles[:, None], rows), axis=1)
    pooled = ratio(pooled, pooled.sum(axis=1, keepdims=True))

    mean_speeds = np.append(traffic.mean_speeds if traffic else [], False)[rows].any(axis=1)
    shapes = ratio(hourly.reshape(-1, 48), levels[:, None])
    name_codes, names = pd.factorize(segments["name"])
    figures = _figures(town, days, pooled, counted)
    each_way = _mean_day(both.reshape(-1, 2, 24)).reshape(-1, 2, 24)
    is_counted = counted & np.isfinite(each_way).any(axis=2)
    figures[DIRECTION_VOLUMES] = np.where(
        is_counted, np.nansum(each_way, axis=2, dtype=float), np.nan
    )
    figures.loc[mean_speeds, ["p85_kmh", "over_limit"]] = np.nan  # Means hide the fast vehicles.
    return SegmentStats(
        rows=rows,
        levels=levels,
        signatures=np.hstack([shapes, np.cumsum(histograms, axis=1)]),
        days=days,
        histograms=pooled,
        mean_speeds=mean_speeds,
        points=_points(town),
        name_codes=name_codes,
        names=list(names),
        figures=figures,
        each_way={
            "speed": by_segment(speed_quantile(histograms, 0.5), rows),
            "peak": by_segment(_peak_hour(town, hourly, counted), rows),
        },
    )


def by_segment(values: Matrix, rows: Indices) -> Matrix:
    """Return the values of each segment's two directions, with NaN for one that is absent."""
    absent = np.full((1, *values.shape[1:]), np.nan, np.float32)
    return np.concatenate([values, absent])[rows]


def hourly_means(traffic: Traffic, kinds: tuple[int, ...] = (0, 0, 0, 0, 0, 1, 1)) -> Matrix:
    """Average each curve by hour, on each kind of day from Monday. A typical day is a Monday."""
    width = 24 * (max(kinds) + 1)
    slots = traffic.curves.shape[1]
    minutes = np.arange(slots * traffic.step_minutes)
    hours = minutes // 60
    overlap = np.zeros((slots, width), np.float32)
    np.add.at(
        overlap,
        (minutes // max(traffic.step_minutes, 1), hours % 24 + 24 * np.take(kinds, hours // 24)),
        1,
    )
    hourly = np.empty((len(traffic.curves), width), np.float32)
    for first in range(0, len(hourly), _ROWS_AT_ONCE):
        block = traffic.curves[first : first + _ROWS_AT_ONCE]
        known = ~np.isnan(block)
        hourly[first : first + _ROWS_AT_ONCE] = ratio(
            np.where(known, block, 0) @ overlap, known.astype(np.float32) @ overlap
        )
    return hourly.reshape(len(hourly), width // 24, 24)


def _mean_day(days: Matrix) -> Matrix:
    weekday, weekend = days[:, WEEKDAY], days[:, WEEKEND]
    mixed = (5 * weekday + 2 * weekend) / 7
    return np.where(np.isnan(mixed), np.fmax(weekday, weekend), mixed)


def _points(town: Town) -> Matrix:
    west, south, east, north = town.streets.segments.geometry.values.bounds.T
    # Longitudes are taken from the first street's, so that a town may straddle the date line.
    longitude = ((np.array([west, east]) - west[0] + 180) % 360 - 180).mean(axis=0)
    latitude = (south + north) / 2
    squeeze = np.cos(np.radians(latitude.mean()))
    return np.asarray(np.c_[longitude * squeeze, latitude - latitude[0]] * _METRES_A_DEGREE)


def _peak_hour(town: Town, days: Matrix, counted: bool) -> Vector:
    weekday = np.where(np.isnan(days[:, WEEKDAY]), _mean_day(days), days[:, WEEKDAY])
    rush = weekday if counted else -weekday
    has_peak = np.fmax.reduce(rush, axis=1) > np.fmin.reduce(rush, axis=1)
    has_peak &= town.traffic is not None and town.traffic.step_minutes <= COARSEST_STEP_FOR_PEAKS
    return np.where(has_peak, np.nan_to_num(rush, nan=-np.inf).argmax(axis=1), np.nan)


def _figures(town: Town, days: Matrix, histograms: Matrix, counted: bool) -> pd.DataFrame:
    day = _mean_day(days)
    hours = np.isfinite(day).sum(axis=1)
    has_counts = counted & (hours > 0)

    weekday, weekend = np.where(np.isfinite(days).all(axis=1, keepdims=True), days, 0).sum(axis=2).T
    edges = np.arange(BINS) * BIN_KMH
    limits = town.streets.segments["maxspeed_kmh"].to_numpy(float)
    mean_kmh = histograms @ (edges + BIN_KMH / 2)
    if not counted:
        mean_kmh = np.where(np.isnan(mean_kmh), known_mean(day, axis=1), mean_kmh)
    over = histograms * np.clip((edges - limits[:, None]) / BIN_KMH + 1, 0, 1)
    columns = {
        "daily_volume": np.where(has_counts, np.nansum(day, axis=1), np.nan),
        "counted_hours": np.where(has_counts, hours, np.nan),
        "peak_hour": _peak_hour(town, days, counted),
        "median_kmh": speed_quantile(histograms, 0.5),
        "p85_kmh": speed_quantile(histograms, 0.85),
        "mean_kmh": mean_kmh,
        "weekend_ratio": np.where(has_counts, ratio(weekend, weekday), np.nan),
        "over_limit": np.minimum(over.sum(axis=1), 1),
    }
    return pd.DataFrame(columns, dtype=float)
