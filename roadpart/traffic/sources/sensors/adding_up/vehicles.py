"""Count the hours of a table that has one row a vehicle."""

import numpy as np
import pandas as pd

from roadpart._support.arrays import Indices
from roadpart._support.thresholds import reading as thresholds
from roadpart.tables.dates import DAY_SECONDS
from roadpart.traffic.typical_week import MONDAY

HOUR = 3600


def running_hours(seconds: Indices, counter: Indices) -> Indices:
    """Return the start of each hour in which one direction was counted throughout.

    `seconds` are its vehicles' times, and `counter` those of all the counter's directions.

    Examples
    --------
    >>> times = np.array([10, 3000, 7300, 10500])
    >>> running_hours(times[:2], times)
    array([   0, 3600, 7200])
    """
    first = counter.min() // HOUR
    all_counts = np.bincount(counter // HOUR - first)
    counts = np.bincount(seconds // HOUR - first, minlength=len(all_counts))
    hours = first + np.arange(len(counts))
    is_weekend = ((hours * HOUR - MONDAY) // DAY_SECONDS) % 7 >= 5
    counted = np.isin(hours // 24, seconds // DAY_SECONDS)  # the days with any vehicle
    usual = pd.Series(counts).where(counted).groupby([is_weekend, hours % 24]).transform("mean")
    due = usual.fillna(0).to_numpy()
    silence = (np.cumsum(counts > 0) + 1) * (counts == 0)  # a number for each run of empty hours
    is_outage = np.bincount(silence, due) > thresholds.DUE_IN_AN_OUTAGE
    is_outage |= np.bincount(silence) >= 24
    running = ~is_outage[silence] | (counts > 0)
    # An hour in which the counter was set up or taken down is not a whole hour.
    ordered = np.sort(counter)
    starts = np.flatnonzero(running & ~np.r_[False, running[:-1]])
    ends = np.flatnonzero(running & ~np.r_[running[1:], False])
    late = ordered[np.searchsorted(ordered, hours[starts] * HOUR)] % HOUR
    early = HOUR - ordered[np.searchsorted(ordered, (hours[ends] + 1) * HOUR) - 1] % HOUR
    for at, silent in ((starts, late), (ends, early)):
        missed = all_counts[at] * silent / np.maximum(HOUR - silent, 1)
        is_partial = (silent > thresholds.SETTING_UP) & (missed > thresholds.DUE_WHILE_SETTING_UP)
        running[at[is_partial]] = False
    return np.asarray(hours[running] * HOUR)
