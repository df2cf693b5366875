"""What a sample of rows shows of a table's columns, whatever they are called."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import nnls

from roadpart._support.arrays import Indices, Mask, Vector
from roadpart._support.threads import lazy
from roadpart._support.thresholds import reading as thresholds
from roadpart.tables.cells import combined, distinct
from roadpart.tables.dates import DAY_SECONDS
from roadpart.tables.totals import agree
from roadpart.traffic.inference.schema_draft import SchemaDraft
from roadpart.traffic.schema.clock import Clock
from roadpart.traffic.schema.roles import NAMING_ROLES, SENSOR_ROLES
from roadpart.traffic.timezones import in_repeated_hour

_MOST_RISE = 1e3  # given to a column that is zero all night


@dataclass(frozen=True, eq=False)
class Evidence:
    """A table whose clock is known. A series is the rows of one sensor, direction and lane."""

    draft: SchemaDraft
    clock: Clock

    @lazy
    def _stamps(self) -> tuple[Vector, Vector]:
        return self.clock.wall(self.draft.sample)

    @property
    def times(self) -> Vector:
        """Each sampled row's wall clock, or NaN."""
        return self._stamps[0]

    @lazy
    def moments(self) -> Indices:
        """A code for each row's instant, or -1 where it may fairly share one with another row.

        That is so of a copy of an earlier row, and of the hour when the clocks go back.
        """
        draft, (wall, offset) = self.draft, self._stamps
        own = [header for header in draft.headers if header not in draft.constants]
        cells = [distinct(draft.sample[h])[0] for h in own[: thresholds.COLUMNS_JUDGED]]
        days = np.unique(np.nan_to_num(wall), return_inverse=True)[1]
        is_first = np.zeros(len(wall), np.bool_)
        is_first[combined([days, *cells])[1]] = True
        is_first &= np.isfinite(wall)
        if self.clock.dated:
            is_first &= ~(np.isnan(offset) & in_repeated_hour(wall, self.clock.town_zone))
        codes = np.unique(np.nan_to_num(wall) - np.nan_to_num(offset), return_inverse=True)[1]
        return np.where(is_first, codes, -1)

    def series(self, *more: str, roles: Sequence[str] = SENSOR_ROLES) -> Indices:
        """Return each row's series, by the roles given out so far and by these columns.

        Until a column names the sensors, each file is one.
        """
        draft, columns = self.draft, self.draft.columns
        headers = [*(columns[role] for role in roles if role in columns), *more]
        headers += draft.more_lanes if "lane" in roles else []
        files = draft.sample.files * (not columns.keys() & NAMING_ROLES)
        return combined([files, *(distinct(draft.sample[header])[0] for header in headers)])[0]

    def keys(self, *more: str) -> tuple[Mask, Indices]:
        """Return the rows that should each have a key of their own, and a code for their keys."""
        rows = self.moments >= 0
        if self.draft.count_columns:
            rows = rows & np.isfinite(self.draft.amounts(*self.draft.count_columns))
        return rows, combined([self.series(*more)[rows], self.moments[rows]])[0]

    def repeats(self, *more: str) -> float:
        """Return the share of the rows that have the series and the time of an earlier one."""
        keys = self.keys(*more)[1]
        return float(1 - (keys.max() + 1) / len(keys)) if len(keys) else 0.0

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
        gaps = np.round(gaps[gaps >= thresholds.SHORTEST_GAP] / 60)
        minutes, counts = np.unique(gaps, return_counts=True)
        if not len(minutes) or counts.max() < thresholds.STEADY_SHARE * counts.sum():
            return None
        return float(minutes[counts.argmax()]) or None

    def per_hour(self) -> float:
        """Return what turns the table's counts into vehicles an hour."""
        if "flow" in self.draft.columns:
            return 1.0
        return 60 / (self.draft.options.interval or self.interval() or 60)

    def day_over_night(self, header: str) -> float:
        """Return a column's mean by day over its mean by night; NaN if either is unknown."""
        values, hours = self.draft.amounts(header), self.times % DAY_SECONDS / 3600
        known, (first, end) = np.isfinite(values), thresholds.DAY_HOURS
        day = values[known & (hours >= first) & (hours < end)]
        night = values[known & (hours < thresholds.NIGHT_END)]
        if not (len(day) and len(night) and day.any()):
            return np.nan
        return float(day.mean() / max(night.mean(), day.mean() / _MOST_RISE))

    def rises_by_day(self, header: str) -> bool:
        """Tell whether a column is clearly higher by day than by night, and is no clock."""
        is_higher = self.day_over_night(header) >= thresholds.BUSIER_BY_DAY
        return is_higher and not self.only_tells_the_time(header)

    def varies_like_traffic(self, header: str) -> bool:
        """Tell whether a column rises by day or, with no nights to compare, could be counts."""
        values = self.draft.values(header)
        if values is None or not (values > 0).any() or self.describes_the_series(header):
            return False
        if len(np.unique(values[values < 0])) > thresholds.NEGATIVE_CODES:
            return False
        if not np.isnan(self.day_over_night(header)):
            return self.rises_by_day(header)
        return varies(values) and are_whole(values) and not self.only_tells_the_time(header)

    def only_tells_the_time(self, header: str) -> bool:
        """Tell whether a column just numbers the rows, or the slots of the day."""
        values, clock = self.draft.amounts(header), self.times % DAY_SECONDS
        known = np.isfinite(values + clock)
        if not (varies(values[known]) and varies(clock[known])):
            return False
        correlation = np.corrcoef(values[known], clock[known])[0, 1]
        return numbers_rows(values) or bool(correlation > thresholds.CLOCK_CORRELATION)

    def only_grows(self, header: str) -> bool:
        """Tell whether a column is a running total: it rises through the evening as well."""
        series = self.series()
        order = np.lexsort((self.times, series))
        steps = np.diff(self.draft.amounts(header)[order])
        hours = self.times[order][1:] % DAY_SECONDS / 3600
        known = (np.diff(series[order]) == 0) & np.isfinite(steps)
        is_late = known & (hours >= thresholds.EVENING_START)
        evening = pd.Series(steps[is_late])
        if len(evening) < thresholds.RUNNING_TOTAL_STEPS:
            return False
        if (steps[known] < 0).mean() > thresholds.RUNNING_TOTAL_FALLS:
            return False
        is_uneven = evening.groupby(series[order][1:][is_late]).nunique().median() > 2
        return bool((evening > 0).mean() > thresholds.MOST_CELLS and is_uneven)

    def describes_the_series(self, header: str) -> bool:
        """Tell whether a column has one value for each series."""
        return bool(self.series(header).max(initial=0) == self.series().max(initial=0))

    def follows_the_date(self, header: str) -> bool:
        """Tell whether a column changes, but only from one date to another, like a day type."""
        codes, texts = distinct(self.draft.sample[header])
        days = np.unique(np.nan_to_num(self.times) // DAY_SECONDS, return_inverse=True)[1]
        return len(texts) > 1 and len(combined([days, codes])[1]) == days.max() + 1

    def parts_of(self, total: str, others: Sequence[str]) -> list[str]:
        """Return two or more of the other columns that add up to this one, if any do."""
        amounts = self.draft.amounts
        whole = amounts(total)
        rows = np.flatnonzero(np.isfinite(whole))[: thresholds.ROWS_FOR_PARTS]
        smaller = [
            header
            for header in others[: thresholds.MOST_PARTS]
            if header != total
            and not (amounts(header) > whole + 1).any()
            and (amounts(header)[rows] > 0).any()
            and (amounts(header) < whole).any()
        ]
        if len(smaller) < 2:
            return []
        parts = np.nan_to_num(np.column_stack([amounts(header)[rows] for header in smaller]))
        # All of them, or else those that a least-squares fit of the total weights by about 1.
        fitted = nnls(parts, whole[rows], maxiter=5000)[0].round() > 0
        for chosen in (np.ones(len(smaller), bool), fitted):
            if chosen.sum() > 1 and agree(parts[:, chosen].sum(axis=1), whole[rows]):
                return [header for header, taken in zip(smaller, chosen, strict=True) if taken]
        return []


def known_mean_of(values: Vector) -> float:
    """Return the mean of the values that are known, or 0."""
    known = values[np.isfinite(values)]
    return float(known.mean()) if len(known) else 0.0


def varies(values: Vector) -> bool:
    """Tell whether there are more than two different values, so that they are no flag."""
    return len(np.unique(values[np.isfinite(values)])) > 2


def are_whole(values: Vector) -> bool:
    """Tell whether the values are whole numbers from 0, but for a few that were filled in."""
    known = values[np.isfinite(values)]
    odd = (known % 1 > 0) | (known < 0)
    return bool(np.count_nonzero(odd) <= thresholds.ODD_VALUES * len(known))


def numbers_rows(values: Vector) -> bool:
    """Tell whether the values count up by one from row to row."""
    if len(np.unique(values)) <= thresholds.FEWEST_ROW_NUMBERS:
        return False
    return bool((np.diff(values) == 1).mean() > thresholds.ROW_NUMBER_STEPS)
