"""The shape of each street's weekday, Saturday and Sunday, on one scale whatever its volume."""

from dataclasses import dataclass

import numpy as np

from roadpart._support.arrays import Indices, Matrix
from roadpart.analysis.clusters import Clusters
from roadpart.analysis.features.curves import measured_segments
from roadpart.analysis.summary.segment_stats import (
    by_segment,
    hourly_means,
    known_mean,
    ratio,
    segment_stats,
)
from roadpart.town import Town, once_a_town
from roadpart.traffic.history.seasons import without_seasons

DAYS_A_WEEK = np.array([[5], [1], [1]], np.float32)


@dataclass(frozen=True, eq=False)
class DayShapes:
    """Each array ends in (weekday, Saturday, Sunday) by 24 hours, with NaN for the unknown.

    Attributes
    ----------
    streets
        For each segment, its directions together, over its own mean hour.
    town
        The mean of the measured streets, in the hours that at least half of them have.
    directions
        For each segment's two directions, as they were measured.
    """

    streets: Matrix
    town: Matrix
    directions: Matrix


@dataclass(frozen=True, eq=False)
class Outline:
    """What a cluster, or the whole town, is like: its three days, and its shares of each speed."""

    days: Matrix
    speeds: Matrix


@once_a_town
def day_shapes(town: Town) -> DayShapes:
    """Return the shapes, with the seasons taken out as they are for clustering."""
    hourly = np.empty((0, 3, 24), np.float32)
    if town.traffic is not None:
        hourly = hourly_means(without_seasons(town.traffic), (0, 0, 0, 0, 0, 1, 2))
    directions = by_segment(hourly, segment_stats(town).rows)
    days, measured = known_mean(directions, axis=1), measured_segments(town)
    is_common = 2 * np.isfinite(days[measured]).sum(axis=0) >= max(measured.sum(), 1)
    days[:, ~is_common] = np.nan
    weights = np.isfinite(days) * DAYS_A_WEEK
    totals = np.nansum(days * weights, axis=(1, 2))
    # A street that lacks some hours is scaled on those that it has, against the town's.
    usual = known_mean(
        ratio(days, ratio(totals, weights.sum(axis=(1, 2)))[:, None, None])[measured], 0
    )
    streets = ratio(days, ratio(totals, np.nansum(usual * weights, axis=(1, 2)))[:, None, None])
    return DayShapes(streets, known_mean(streets[measured], axis=0), directions)


def outline(town: Town, segments: Indices) -> Outline:
    """Return the mean of some segments, in the hours that at least half of them have."""
    days = day_shapes(town).streets[segments]
    mean = known_mean(days, axis=0)
    mean[2 * np.isfinite(days).sum(axis=0) < np.isfinite(days).any(axis=(1, 2)).sum()] = np.nan
    return Outline(mean, known_mean(segment_stats(town).histograms[segments], axis=0))


@once_a_town
def town_outline(town: Town) -> Outline:
    """Return the mean of all the measured segments."""
    return outline(town, np.flatnonzero(measured_segments(town)))


def cluster_outlines(clusters: Clusters, kind: str) -> dict[int, Outline]:
    """Return each cluster's "average", or its "medoid", if it has measured members."""
    outlines = {}
    for number, medoid in sorted(clusters.medoids.items()):
        members = np.flatnonzero((clusters.numbers == number) & clusters.measured)
        if kind == "medoid" and medoid in members:
            members = np.array([medoid])
        if len(members):
            outlines[number] = outline(clusters.town, members)
    return outlines
