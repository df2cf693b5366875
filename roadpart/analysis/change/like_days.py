"""Two periods on like days and like hours, so that gaps in the readings make no change."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from roadpart._support.arrays import Indices, Mask, Matrix, Vector
from roadpart.analysis.summary.segment_stats import known_mean, ratio
from roadpart.traffic.history.day_figures import changes, mean_speeds
from roadpart.traffic.history.model import History
from roadpart.traffic.history.replay import selected_readings
from roadpart.traffic.history.selection import Selection, weekday_of
from roadpart.traffic.typical_week import Observations, pooling_of

LEAST_DAYS = 5  # of each period
_LEAST_OF_A_DAY = 0.25  # of its usual traffic must fall in the hours that were counted


@dataclass(frozen=True, eq=False)
class DailySums:
    """One measure, with a row for each direction.

    Attributes
    ----------
    means
        Directions by (before, after): vehicles a day, or km/h.
    seen, usual, weight
        Directions by dates. For volumes, the vehicles that passed, and those that pass in the same
        hours of that weekday over both periods. For speeds, the same as sums over `weight`
        vehicles. The weight is 0 on a date that does not count.
    """

    means: Matrix
    seen: Matrix
    usual: Matrix
    weight: Matrix


@dataclass(frozen=True, eq=False)
class LikeDays:
    """The directions that have both periods, on the `dates` of either."""

    directions: pd.DataFrame
    dates: Indices
    is_after: Mask
    measures: dict[str, DailySums]
    hours: Vector  # that a day's volume covers
    in_one_only: int


def like_days(history: History, selection: Selection, dates: Indices, is_after: Mask) -> LikeDays:
    """Sum the selected readings, which lie on these dates, in the hours that both periods have."""
    part = history.modes[selection.mode or history.first_mode]
    sums = np.zeros((2, 3, part.channels, len(dates)), np.float32)
    means, hours = np.full((2, part.channels, 2), np.nan), np.zeros(part.channels)
    has_rows, step = np.zeros(part.channels, np.bool_), max(part.step_minutes // 60, 1)
    for rows in selected_readings(history, selection):
        own = rows.channel[changes(rows.channel)]
        has_rows[own] = True
        for index, (values, weights) in enumerate(_hourly(rows, dates)):
            cells, sums[index][:, own] = _on_like_hours(values, weights, dates, is_after, index > 0)
            if index == 0:
                by_hour = known_mean(cells[:2], axis=2)
                means[0, own] = step * np.nansum(by_hour, axis=2).T
                hours[own] = step * np.isfinite(by_hour[0]).sum(axis=1)
            else:
                moved = np.nansum(cells[:2] * cells[2], axis=(2, 3))
                means[1, own] = ratio(moved, np.nansum(cells[2], axis=(1, 2))).T

    counts = sums[:, 2] > 0
    enough = np.minimum(counts[..., is_after].sum(2), counts[..., ~is_after].sum(2)) >= LEAST_DAYS
    feeds = part.feeds[enough.any(axis=0)[part.feeds["channel"]]]
    places = ["position", "direction"]
    ids = feeds.sort_values("source_id").groupby(places)["source_id"].unique().map(" + ".join)
    directions = ids.reset_index()
    if directions.empty:
        return LikeDays(directions, dates, is_after, {}, hours[:0], 0)
    pooling = pooling_of(feeds, directions, part.channels)
    directions["street"] = _streets(pooling, directions["position"].to_numpy())
    measures = {}
    for index, name in enumerate(("volume", "speed")):
        used = enough[index][:, None]
        mean = ratio(pooling @ np.where(used, means[index], 0), pooling @ used.astype(float))
        measures[name] = DailySums(mean, *(pooling @ (one * used) for one in sums[index]))
    measured = len(part.feeds[has_rows[part.feeds["channel"]]].drop_duplicates(places))
    covered = ratio(pooling @ (hours * enough[0]), pooling @ enough[0].astype(float))
    return LikeDays(directions, dates, is_after, measures, covered, measured - len(directions))


def _streets(pooling: sparse.csr_array, position: Indices) -> Indices:
    """Return the same number for directions that share a segment or a sensor."""
    segments = sparse.csr_array((np.ones(len(position)), (np.arange(len(position)), position)))
    shares = sparse.hstack([pooling, segments], format="csr")
    return np.asarray(connected_components(shares @ shares.T, directed=False)[1])


def _hourly(rows: Observations, dates: Indices) -> list[tuple[Matrix, Matrix]]:
    """Return the mean flow and the mean speed, each with its weight, by channel, date and hour."""
    opens = changes(rows.channel)
    day, hour = np.divmod(rows.seconds // 3600, 24)
    shape = int(opens.sum()), len(dates), 24
    cell = ((np.cumsum(opens) - 1) * len(dates) + np.searchsorted(dates, day)) * 24 + hour
    assert rows.flow is not None

    def mean(values: Vector, weights: Vector) -> tuple[Matrix, Matrix]:
        weights = np.where(np.isnan(values), 0, weights)
        total, weight = (
            np.bincount(cell, one, int(np.prod(shape))).reshape(shape).astype(float)
            for one in (np.nan_to_num(values) * weights, weights)
        )
        return ratio(total, weight), weight

    flows, readings = mean(rows.flow, np.ones(len(cell)))
    speeds = mean(mean_speeds(rows), np.nan_to_num(rows.vehicles, nan=1))
    return [(flows, np.minimum(readings, 1)), speeds]


def _on_like_hours(
    values: Matrix, weights: Matrix, dates: Indices, is_after: Mask, is_speed: bool
) -> tuple[Matrix, Matrix]:
    """Return each weekday and hour's two means and its weight, and the three `DailySums`."""
    weekday = weekday_of(dates)
    member = np.eye(14)[7 * is_after + weekday].T

    def by_cell(cube: Matrix) -> Matrix:
        return np.asarray(member @ cube).reshape(len(cube), 2, 7, 24).swapaxes(0, 1)

    weight = by_cell(weights)
    means = ratio(by_cell(np.nan_to_num(values) * weights), weight)
    means[:, np.isnan(means).any(axis=0)] = np.nan
    usual = means.mean(axis=0)[:, weekday]
    weights = np.where(np.isnan(usual), 0, weights)
    seen, expected = (np.nansum(cube * weights, axis=2) for cube in (values, usual))
    day_weight = weights.sum(axis=2)
    if not is_speed:
        day_weight[expected < _LEAST_OF_A_DAY * np.nansum(usual, axis=2)] = 0
    vehicles = ratio(weight, by_cell(1.0 * (weights > 0))).mean(axis=0) + 0 * means[0]
    sums = np.array([seen, expected, day_weight]) * (day_weight > 0)
    return np.array([*means, vehicles]), sums
