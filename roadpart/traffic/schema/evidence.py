"""What a table's first rows show of its columns, whatever they are called."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import nnls

from roadpart._support.arrays import Indices, Matrix, Vector
from roadpart._support.threads import lazy
from roadpart.tables.cells import combined, distinct
from roadpart.tables.dates import DAY_SECONDS
from roadpart.traffic.schema.clock import Clock
from roadpart.traffic.schema.layout import Layout
from roadpart.traffic.schema.positions import POSITION_ROLES

NAMING_ROLES = ("id", "osm_way_id", "start_node", "end_node", *POSITION_ROLES)
SENSOR_ROLES = (*NAMING_ROLES, "direction", "heading", "lane", "mode")
BUSIER_BY_DAY = 1.25  # the least ratio of day to night that marks a count

_MOST_PARTS = 40


@dataclass(frozen=True, eq=False)
class Evidence:
    """A table whose clock is known. A series is the rows of one sensor, direction and lane."""

    layout: Layout
    clock: Clock

    @lazy
    def times(self) -> Vector:
        """Each sampled row's wall clock, or NaN."""
        return self.clock.wall(self.layout.sample)[0]

    def series(self, *more: str, roles: Sequence[str] = SENSOR_ROLES) -> Indices:
        """Return each row's series, by the roles given out so far and by these columns."""
        sample, columns = self.layout.sample, self.layout.columns
        headers = [*(columns[role] for role in roles if role in columns), *more]
        return combined([sample.files, *(distinct(sample[header])[0] for header in headers)])[0]

    def repeats(self, *more: str) -> float:
        """Return the share of the rows that have the series and the time of an earlier one."""
        timed = np.isfinite(self.times)
        if not timed.any():
            return 0.0
        moments = np.unique(self.times[timed], return_inverse=True)[1]
        return float(1 - len(combined([self.series(*more)[timed], moments])[1]) / timed.sum())

    def most_at_once(self) -> int:
        """Return the most rows that share one time."""
        counts = np.unique(self.times[np.isfinite(self.times)], return_counts=True)[1]
        return int(counts.max(initial=0))

    def gaps(self, roles: Sequence[str] = SENSOR_ROLES) -> Vector:
        """Return the seconds from each row to the next of its series."""
        series = self.series(roles=roles)
        order = np.lexsort((self.times, series))
        gaps = np.diff(self.times[order])[np.diff(series[order]) == 0]
        return np.asarray(gaps[np.isfinite(gaps)])

    def interval(self) -> float | None:
        """Return the usual minutes between rows, or None if they keep no steady pace."""
        gaps = self.gaps()
        minutes, counts = np.unique(np.round(gaps[gaps >= 30] / 60), return_counts=True)
        steady = len(minutes) and counts.max() >= 0.6 * counts.sum() and minutes[counts.argmax()]
        return float(minutes[counts.argmax()]) if steady else None

    def day_over_night(self, header: str) -> float:
        """Return a column's mean by day over its mean by night; NaN if either is unknown."""
        values, hours = self.layout.amounts(header), self.times % DAY_SECONDS / 3600
        known = np.isfinite(values)
        day, night = values[known & (hours >= 7) & (hours < 19)], values[known & (hours < 5)]
        if not (len(day) and len(night) and day.any()):
            return np.nan
        return float(day.mean() / max(night.mean(), day.mean() / 1e3))

    def only_grows(self, header: str) -> bool:
        """Tell whether a column is a running total: it rises through the evening as well."""
        series = self.series()
        order = np.lexsort((self.times, series))
        steps = np.diff(self.layout.amounts(header)[order])
        hours = self.times[order][1:] % DAY_SECONDS / 3600
        known = (np.diff(series[order]) == 0) & np.isfinite(steps)
        is_late = known & (hours >= 18)
        evening = pd.Series(steps[is_late])
        if len(evening) < 20 or (steps[known] < 0).mean() > 0.1:  # It may start again each day.
            return False
        varies = evening.groupby(series[order][1:][is_late]).nunique().median() > 2
        return bool((evening > 0).mean() > 0.9 and varies)

    def follows_the_date(self, header: str) -> bool:
        """Tell whether a column changes, but only from one date to another, like a day type."""
        codes, texts = distinct(self.layout.sample[header])
        days = np.unique(np.nan_to_num(self.times) // DAY_SECONDS, return_inverse=True)[1]
        return len(texts) > 1 and len(combined([days, codes])[1]) == days.max() + 1

    def parts_of(self, total: str, others: Sequence[str]) -> list[str]:
        """Return two or more of the other columns that add up to this one, if any do."""
        amounts = self.layout.amounts
        whole = amounts(total)
        rows = np.flatnonzero(np.isfinite(whole))[:2000]
        smaller = [
            header
            for header in others[:_MOST_PARTS]
            if header != total
            and not (amounts(header) > whole + 1).any()
            and (amounts(header)[rows] > 0).any()
            and (amounts(header) < whole).any()
        ]
        if len(smaller) < 2:
            return []
        parts = np.nan_to_num(np.column_stack([amounts(header)[rows] for header in smaller]))
        for chosen in (
            np.ones(len(smaller), bool),
            nnls(parts, whole[rows], maxiter=5000)[0] > 0.5,
        ):
            if chosen.sum() > 1 and agree(parts[:, chosen].sum(axis=1), whole[rows]):
                return [header for header, taken in zip(smaller, chosen, strict=True) if taken]
        return []


def agree(first: Vector, second: Vector) -> bool:
    """Tell whether two counts are the same, but for rounding, nine times in ten."""
    both = np.isfinite(first + second) & (first + second > 0)
    near = np.abs(first - second)[both] <= np.maximum(
        0.01 * second[both], 1.01 * (second[both] > 20)
    )
    return bool(both.any() and near.mean() >= 0.9)


def total_among(counts: Matrix) -> int | None:
    """Return the row that is the sum of the other rows at every time, if there is one.

    Rows that keep to fixed proportions prove nothing: lanes of 100, 200 and 300 are three lanes.
    """
    counts = counts[:, np.isfinite(counts).all(axis=0) & (counts > 0).any(axis=0)]
    if len(counts) < 3 or counts.shape[1] < 4:
        return None
    total = int(counts.sum(axis=1).argmax())
    rest = np.delete(counts, total, axis=0)
    varies = (rest / counts.sum(axis=0)).std(axis=1).max() > 0.002
    return total if varies and agree(rest.sum(axis=0), counts[total]) else None


def known_mean_of(values: Vector) -> float:
    """Return the mean of the values that are known, or 0."""
    known = values[np.isfinite(values)]
    return float(known.mean()) if len(known) else 0.0
