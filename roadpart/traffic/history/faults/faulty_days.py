"""Find the faults that only whole days show, and the sensors that have no daily rhythm.

A day is held against the sensor's own days of that kind, and against what the rest of the town did
that day. Little traffic is never a fault: streets are closed and calmed.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from roadpart._support.arrays import Indices, Mask, Vector
from roadpart._support.threads import lazy
from roadpart._support.thresholds import faults as limits
from roadpart.traffic.history.day_figures import changes
from roadpart.traffic.history.model import ABSURD, STUCK
from roadpart.traffic.history.selection import kind_of_day


def find_faulty_days(days: pd.DataFrame, mode: str) -> Indices:
    """Return an index into `FAULTS` for each row of `day_figures`."""
    record = _Record(days)
    absurd = record.exceeds_usual_traffic(mode) | record.is_too_fast()
    found = np.select([record.is_stuck(), absurd], [STUCK, ABSURD])
    has_a_past = record.own(days["hours"] > 0, "sum") >= limits.LEAST_DAYS
    return np.asarray(found * has_a_past, np.int8)


def town_levels(days: pd.DataFrame) -> pd.Series:
    """Return the town's traffic over its usual, by day number, from `day_figures`."""
    return pd.Series(_Record(days).town).groupby(days["day"].to_numpy()).first().fillna(1)


def without_rhythm(days: pd.DataFrame, step_minutes: int) -> Indices:
    """Return the channels whose counts do not depend on the time of day, from `day_figures`.

    This is a one-way analysis of variance by hour of the day. The variance between the 24 means,
    less the part that is sampling noise, is compared with the square of the mean flow.
    """
    columns = ["vehicles", "hours", "squares", "usual_squares"]
    whole_days = days["hours"] >= limits.WHOLE_DAY_HOURS
    sums = days[columns].astype(float).assign(whole_days=whole_days).groupby(days["channel"]).sum()
    is_fine_enough = step_minutes <= limits.COARSEST_RHYTHM_MINUTES
    sums = sums[(sums["whole_days"] >= limits.RHYTHM_DAYS) & is_fine_enough]
    mean, square, usual_square = (
        sums[name] / sums["hours"] for name in ("vehicles", "squares", "usual_squares")
    )
    slots_in_a_mean = sums["hours"] / 24 * max(60 / step_minutes, 1)
    noise = (square - usual_square) / (slots_in_a_mean - 1)
    is_flat = usual_square - mean**2 - noise <= (limits.LEAST_RHYTHM * mean) ** 2
    return np.asarray(sums.index[is_flat & (noise <= (limits.MOST_RHYTHM_NOISE * mean) ** 2)])


@dataclass(frozen=True, eq=False)
class _Record:
    """The `day_figures` of all channels. Each array has an entry for each of their rows."""

    days: pd.DataFrame

    def __getitem__(self, column: str) -> Vector:
        return np.asarray(self.days[column])

    @lazy
    def like_days(self) -> Indices:
        """A number for each channel's weekdays, its Saturdays and its Sundays."""
        return np.asarray(3 * self["channel"] + kind_of_day(self.days["day"].to_numpy()))

    @lazy
    def alive(self) -> Mask:
        """Whether anything passed."""
        return self["vehicles"] > 0

    @lazy
    def level(self) -> Vector:
        """The day's vehicles over those of the channel's mean day, in the same hours."""
        return _ratio(self["vehicles"], self["usual"])

    @lazy
    def usual_level(self) -> Vector:
        """The median `level` of like days."""
        return self.typical(self.level)

    @lazy
    def town(self) -> Vector:
        """The town's traffic that day, over its usual."""
        return self.in_town(self.level / self.usual_level)

    def own(self, values: np.ndarray, how: str, by: Indices | None = None) -> Vector:
        """Return, for each day, a statistic of its channel's values."""
        return np.asarray(
            pd.Series(values).groupby(self["channel"] if by is None else by).transform(how)
        )

    def typical(self, values: Vector) -> Vector:
        """Return the median of the channel's like days on which something passed."""
        return self.own(np.where(self.alive, values, np.nan), "median", self.like_days)

    def in_town(self, ratios: Vector) -> Vector:
        """Return the median of the day's sensors that were alive, or 1 if they are too few."""
        by_day = pd.Series(np.where(self.alive, ratios, np.nan)).groupby(self["day"])
        is_known = by_day.transform("count") >= limits.LEAST_SENSORS
        return np.where(is_known, by_day.transform("median"), 1)

    def is_stuck(self) -> Mask:
        """Return the days of one value, or that copy the day before, where most days do not."""
        enough = self.alive & (self["hours"] >= limits.LEAST_HOURS_TO_COMPARE)
        constant = enough & (self["peak"] == self["lowest"])
        has_shape = self.own(np.where(enough, ~constant, np.nan), "mean") > limits.HABIT_SHARE
        has_shape &= self.own(self["peak"], "median") >= limits.LEAST_PEAK_TO_VARY
        copied = ~changes(self["channel"], self["signature"]) & enough
        copied &= self["vehicles"] >= limits.SURELY_MISSED
        distinct = self.own(self["signature"], "nunique")
        copied &= distinct > limits.HABIT_SHARE * self.own(self.alive, "sum")
        return np.asarray(has_shape & (constant | copied))

    def exceeds_usual_traffic(self, mode: str) -> Mask:
        """Return the days whose total, peak or night is far too high, unless the rise lasts."""
        times, town = limits.TIMES_USUAL[mode], np.maximum(self.town, 1)
        normal = town * self._normal_level()
        high = self.level > times * normal
        high &= self["vehicles"] - normal * self["usual"] >= limits.WORTH_NOTICE
        peak = self.own(np.where(self.alive, self["peak"], np.nan), "median") * town
        high |= self["peak"] > np.maximum(
            limits.SPIKE_TIMES * times * peak, peak + limits.SPIKE_EXCESS
        )
        if mode == "motor":
            high |= self._has_a_busy_night()
        beyond_any = self["peak"] > limits.TIMES_BUSIEST_SENSOR * np.nanmax(peak, initial=0)
        return np.asarray(high & (~self._lasts(high) | beyond_any))

    def is_too_fast(self) -> Mask:
        """Return the days whose mean speed leaps above the sensor's usual, or is impossible."""
        speed = self["mean_kmh"]
        usual = self.own(speed, "median")
        leaps = speed > np.maximum(limits.SPEED_JUMP_TIMES * usual, usual + limits.SPEED_JUMP_KMH)
        impossible = speed > np.maximum(limits.FASTEST_MEAN_KMH, limits.FASTEST_TIMES * usual)
        enough = (self["weight"] >= limits.SURELY_MISSED) | np.isnan(self["vehicles"])
        return np.asarray((leaps | impossible) & enough)

    def _normal_level(self) -> Vector:
        """Return the `level` of a busy but normal day of each day's kind."""
        levels = np.where(self.alive, self.level, np.nan)
        like = pd.Series(levels).groupby(self.like_days)
        normal = like.transform("quantile", limits.NORMAL_QUANTILE).to_numpy()
        normal = np.fmin(normal, limits.MOST_TIMES_MEDIAN * self.usual_level)
        return np.asarray(np.fmax(normal, limits.QUIET_DAY_FLOOR * self.own(levels, "median")))

    def _has_a_busy_night(self) -> Mask:
        """Return the days whose night is nearly as busy as the rest, unlike the town's."""
        night = _ratio(_ratio(self["night"], self["usual_night"]), self.level)
        night = _ratio(night, self.typical(night))
        unusual = night > limits.BUSY_NIGHT_TIMES * np.fmax(self.in_town(night), 1)
        night_flow = self["night"] / (limits.NIGHT[1] - limits.NIGHT[0])
        as_by_day = night_flow > limits.NIGHT_AS_DAY * _ratio(self["vehicles"], self["hours"])
        is_whole = self["hours"] >= limits.WHOLE_DAY_HOURS
        is_open = self.level > limits.OPEN_SHARE * self.usual_level
        is_large = self["night"] >= limits.WORTH_NOTICE
        return np.asarray(unusual & as_by_day & is_whole & is_open & is_large)

    def _lasts(self, marked: Mask) -> Mask:
        """Return the marked days that are part of a long run, weekends apart."""
        rows, lasting = np.flatnonzero(marked), np.zeros(len(marked), np.bool_)
        after_a_gap = np.diff(rows, prepend=0) > limits.WEEKEND_GAP_DAYS
        run = np.cumsum(changes(self["channel"][rows]) | after_a_gap)
        lasting[rows] = np.bincount(run)[run] > limits.LASTING_DAYS
        return lasting


def _ratio(top: Vector, bottom: Vector) -> Vector:
    """Divide, with NaN where the divisor is not positive."""
    return np.asarray(top / np.where(bottom > 0, bottom, np.nan))
