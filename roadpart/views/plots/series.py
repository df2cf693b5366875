"""Curves and histograms, made ready to draw."""

from dataclasses import replace

import numpy as np

from roadpart._support.arrays import Indices, Matrix, Vector
from roadpart._support.language import tr
from roadpart.analysis.clusters import Clusters
from roadpart.analysis.summary.barycenters import Profile, barycenters
from roadpart.analysis.summary.cluster_stats import cluster_stats
from roadpart.analysis.summary.segment_stats import known_mean
from roadpart.town import Town, once_a_town
from roadpart.traffic.model import BINS, DAY_MINUTES, WEEK_MINUTES, Traffic
from roadpart.views.text.quantities import day_names
from roadpart.views.text.readings import as_heading, counted_things

Ticks = list[tuple[float, str]]  # a place from 0 to 1, and its text


def period_minutes(profile: Profile | Traffic) -> int:
    """Return the length of what the curves cover: a week or a day."""
    return WEEK_MINUTES if profile.weekly else DAY_MINUTES


def hourly(values: Matrix, profile: Profile) -> Matrix:
    """Average a profile's slots by the hour, where they are finer than that."""
    hours = period_minutes(profile) // 60
    if values.shape[1] <= hours or values.shape[1] % hours:
        return values
    return known_mean(values.reshape(len(values), hours, -1), axis=2)


def observed(values: Matrix) -> list[int]:
    """List the rows, that is the directions, that have any value."""
    return [row for row in range(len(values)) if np.isfinite(values[row]).any()]


def runs(values: Vector) -> list[Indices]:
    """Split the observed slots where there is a gap, so that nothing is drawn across it."""
    seen = np.flatnonzero(np.isfinite(values))
    return np.split(seen, np.flatnonzero(np.diff(seen) > 1) + 1)


def time_ticks(profile: Profile | Traffic) -> Ticks:
    """Return where each day, or quarter of a day, starts (0 to 1), and its name."""
    names = day_names() if profile.weekly else [f"{hour}:00" for hour in range(0, 24, 6)]
    return [(index / len(names), name) for index, name in enumerate(names)]


@once_a_town
def speed_bins(town: Town) -> int:
    """Return how many speed bins a town's plots show: enough for all but its outliers."""
    if town.traffic is None:
        return BINS
    shares = town.traffic.histograms[np.isfinite(town.traffic.histograms[:, 0])]
    if not len(shares):
        return BINS
    tops = (shares.cumsum(axis=1) < 0.97).sum(axis=1)
    return int(np.clip(np.quantile(tops, 0.98, method="higher") + 3, 8, BINS))


def curve_unit(profile: Profile | Traffic) -> str:
    """Say what a profile's curves measure."""
    if profile.quantity != "flow":
        return tr("Speed (km/h)")
    return as_heading(tr("{things} an hour", things=counted_things(profile.mode)))


def at_volume_of(profile: Profile, other: Profile) -> Profile:
    """Scale a profile's counts to another's mean, so that their shapes can be compared."""
    if profile.quantity != "flow" or not (profile.has_curves and other.has_curves):
        return profile
    return _scaled(
        profile, float(np.nanmean(other.curves) / (np.nanmean(profile.curves) or 1)) or 1
    )


def cluster_profiles(clusters: Clusters, kind: str) -> dict[int, Profile]:
    """Return the barycenters, each at its cluster's typical volume and not at one street's."""
    volumes = {stats.number: stats for stats in cluster_stats(clusters)}
    profiles = barycenters(clusters, kind)
    for number, profile in profiles.items():
        stats = volumes[number]
        if profile.has_curves and stats.daily_volume and stats.counted_hours:
            both_ways = np.nansum(known_mean(profile.curves, axis=1))
            hourly_volume = stats.daily_volume / stats.counted_hours
            profiles[number] = _scaled(profile, hourly_volume / float(both_ways or 1))
    return profiles


def _scaled(profile: Profile, factor: float) -> Profile:
    curves, low, high = (factor * one for one in (profile.curves, profile.low, profile.high))
    return replace(profile, curves=curves, low=low, high=high)


def speed_unit(profile: Profile) -> str:
    """Say what a profile's histograms are of."""
    return tr("Mean speed (km/h)") if profile.mean_speeds else tr("Speed (km/h)")
