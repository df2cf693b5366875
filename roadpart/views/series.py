"""Curves and histograms, made ready to draw."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from roadpart.analysis.barycenters import Profile
from roadpart.arrays import Matrix
from roadpart.language import tr
from roadpart.town import Town
from roadpart.traffic.model import BINS, DAY_MINUTES, WEEK_MINUTES, Traffic
from roadpart.views.wording import day_names


def period_minutes(profile: Profile | Traffic) -> int:
    """Return the length of what the curves cover: a week or a day."""
    return WEEK_MINUTES if profile.weekly else DAY_MINUTES


def hourly(values: Matrix, profile: Profile) -> Matrix:
    """Average a profile's slots by the hour, where they are finer than that."""
    hours = period_minutes(profile) // 60
    if values.shape[1] <= hours or values.shape[1] % hours:
        return values
    slots = values.reshape(len(values), hours, -1)
    seen = np.isfinite(slots).sum(axis=2)
    return np.asarray(np.nansum(slots, axis=2) / np.where(seen, seen, np.nan))


def observed(values: Matrix) -> list[int]:
    """List the rows, that is the directions, that have any value."""
    return [row for row in range(len(values)) if np.isfinite(values[row]).any()]


def time_ticks(profile: Profile | Traffic) -> list[tuple[float, str]]:
    """Return where each day, or quarter of a day, starts (0 to 1), and its name."""
    names = day_names() if profile.weekly else [f"{hour}:00" for hour in range(0, 24, 6)]
    return [(index / len(names), name) for index, name in enumerate(names)]


@lru_cache(maxsize=2)
def speed_bins(town: Town) -> int:
    """Return how many speed bins a town's plots show: enough for all but its outliers."""
    if town.traffic is None:
        return BINS
    shares = town.traffic.histograms[np.isfinite(town.traffic.histograms[:, 0])]
    if not len(shares):
        return BINS
    tops = (shares.cumsum(axis=1) < 0.97).sum(axis=1)
    return int(np.clip(np.quantile(tops, 0.98, method="higher") + 3, 8, BINS))


def curve_unit(profile: Profile) -> str:
    """Say what a profile's curves measure."""
    return tr("Vehicles an hour") if profile.quantity == "flow" else tr("Speed (km/h)")


def at_volume_of(profile: Profile, other: Profile) -> Profile:
    """Scale a profile's counts to another's mean, so that their shapes can be compared."""
    if profile.quantity != "flow" or not (profile.has_curves and other.has_curves):
        return profile
    factor = np.nanmean(other.curves) / (np.nanmean(profile.curves) or 1) or 1
    return replace(
        profile,
        curves=profile.curves * factor,
        low=profile.low * factor,
        high=profile.high * factor,
    )
