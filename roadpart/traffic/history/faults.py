"""Find the days on which a sensor was dead, stuck or absurd. docs/history.md has the rules.

A day is held against the sensor's own days of that kind, and against what the rest of the town did
that day. Little traffic is never a fault while there is some: streets are closed and calmed.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from roadpart._support.arrays import Indices, Mask, Vector
from roadpart._support.threads import lazy
from roadpart.traffic.history.day_figures import NIGHT, changes
from roadpart.traffic.history.model import FAULTS
from roadpart.traffic.history.selection import weekday_of

LEAST_DAYS = 10  # of a sensor's own, to know what is usual for it
_LEAST_SENSORS = 5  # to know what the town did
_SURELY_MISSED = 30  # vehicles. So many do not all stay away by chance.
_WORTH_NOTICE = 200  # vehicles
_TIMES_USUAL = {"motor": 2.5, "heavy": 4, "bike": 6, "pedestrian": 10}
_SPIKE, _BUSY_NIGHT = 5, 4  # times the usual
_LASTING_DAYS = 14  # A rise that lasts longer is a change in the street.
_CLOSED = 0.2  # of the usual traffic
_STUCK_HOURS = 8
_FASTEST_MEAN = 160


def find_faults(days: pd.DataFrame, mode: str, on_holiday: Mask, others_passed: Mask) -> Indices:
    """Return each day's index into `FAULTS`.

    `days` is from `day_figures`. `others_passed` is where the same sensor saw another mode, which
    proves it alive.
    """
    record = _Record(days)
    dead = record.is_dead(on_holiday) & ~others_passed
    absurd = record.is_swollen(_TIMES_USUAL[mode]) | record.is_too_fast()
    found = np.select(
        [dead, record.is_stuck(), absurd], [FAULTS.index(f) for f in ("dead", "stuck", "absurd")]
    )
    has_a_past = record.own(days["hours"] > 0, "sum") >= LEAST_DAYS
    return np.asarray(found * has_a_past, np.int8)


@dataclass(frozen=True, eq=False)
class _Record:
    days: pd.DataFrame

    def __getitem__(self, column: str) -> Vector:
        return np.asarray(self.days[column])

    @lazy
    def weekday(self) -> Indices:
        return weekday_of(self.days["day"].to_numpy())

    @lazy
    def like_days(self) -> Indices:
        """A number for each channel's weekdays, its Saturdays and its Sundays."""
        return np.asarray(3 * self["channel"] + np.maximum(self.weekday - 4, 0))

    @lazy
    def alive(self) -> Mask:
        return self["vehicles"] > 0

    @lazy
    def level(self) -> Vector:
        """The day's vehicles over those of the channel's mean day, in the same hours."""
        return _ratio(self["vehicles"], self["usual"])

    @lazy
    def usual_level(self) -> Vector:
        return self.typical(self.level)

    @lazy
    def town(self) -> Vector:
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
        return np.where(by_day.transform("count") >= _LEAST_SENSORS, by_day.transform("median"), 1)

    def is_dead(self, on_holiday: Mask) -> Mask:
        # The way to a school or a works may be as empty on a holiday as on its emptiest weekday.
        by_weekday = 7 * self["channel"].astype(np.int64) + self.weekday
        quietest = self.own(self.own(self.level, "median", by_weekday), "min")
        scale = np.where(on_holiday, quietest, self.usual_level) * np.minimum(self.town, 1)
        nothing = (self["vehicles"] == 0) & (scale * self["usual"] >= _SURELY_MISSED)
        # Or it died in the course of the day, and counted as usual until then.
        silent = _ratio(self["silent"], self["usual"])
        halted = (silent - self.typical(silent) > 0.5) & (scale * self["silent"] >= _WORTH_NOTICE)
        halted &= self["vehicles"] >= 0.5 * scale * (self["usual"] - self["silent"])
        empty = (nothing | halted) & ~self._is_closed()
        on_this_weekday = self.own(empty, "mean", by_weekday)
        is_a_habit = on_this_weekday - self.own(empty, "mean") > 0.5
        is_a_habit &= self.own(empty, "sum", by_weekday) >= 3
        return np.asarray(empty & ~is_a_habit)

    def is_stuck(self) -> Mask:
        enough = self.alive & (self["hours"] >= 6)
        constant = enough & (self["peak"] == self["lowest"])
        has_shape = self.own(np.where(enough, ~constant, np.nan), "mean") > 0.5
        has_shape &= self.own(self["peak"], "median") >= 10
        repeating = self["repeats"] - self.own(self["repeats"], "median") >= _STUCK_HOURS
        copied = ~changes(self["channel"], self["signature"]) & enough
        copied &= self["vehicles"] >= _SURELY_MISSED
        varies = self.own(self["signature"], "nunique") > 0.5 * self.own(self.alive, "sum")
        return np.asarray(has_shape & (constant | repeating | (copied & varies)))

    def is_swollen(self, times: float) -> Mask:
        town = np.maximum(self.town, 1)
        # The upper quartile is a normal day even for a street that was closed most of the time.
        levels = pd.Series(np.where(self.alive, self.level, np.nan))
        normal = levels.groupby(self.like_days).transform("quantile", 0.75).to_numpy()
        normal = town * np.fmax(np.fmin(normal, 20 * self.usual_level), self._level_of_any_day())
        high = self.level > times * normal
        high &= self["vehicles"] - normal * self["usual"] >= _WORTH_NOTICE
        peak = self.own(np.where(self.alive, self["peak"], np.nan), "median") * town
        high |= (self["peak"] > max(_SPIKE, 2 * times) * peak) & (self["peak"] > peak + 500)
        high |= self._has_a_busy_night() & (times == _TIMES_USUAL["motor"])
        busiest = np.nanmax(peak, initial=0)
        return np.asarray(high & (~self._lasts(high) | (self["peak"] > 3 * busiest)))

    def is_too_fast(self) -> Mask:
        speed = self["mean_kmh"]
        usual = self.own(speed, "median")
        too_fast = (speed > 2 * usual) & (speed > usual + 60)
        too_fast |= (speed > _FASTEST_MEAN) & (speed > 1.3 * usual)
        enough = (self["weight"] >= _SURELY_MISSED) | np.isnan(self["vehicles"])
        return np.asarray(too_fast & enough)

    def _is_closed(self) -> Mask:
        """Return the days that follow, or come before, several on which just a few passed."""
        share = pd.Series(self.level / self.usual_level)[self.alive]
        channel = self.days["channel"]
        near = [
            np.maximum.reduce([share.groupby(channel).shift(way * step) for step in range(3)])
            for way in (1, -1)
        ]
        before, after = (pd.Series(one, share.index).reindex(channel.index) for one in near)
        lowest = np.fmin(before.groupby(channel).ffill(), after.groupby(channel).bfill())
        return np.asarray(lowest < _CLOSED)

    def _level_of_any_day(self) -> Vector:
        """Return a floor for the usual level: a Sunday as busy as a weekday is no fault."""
        return 0.6 * self.own(np.where(self.alive, self.level, np.nan), "median")

    def _has_a_busy_night(self) -> Mask:
        night = _ratio(_ratio(self["night"], self["usual_night"]), self.level)
        night = _ratio(night, self.typical(night))
        as_by_day = self["night"] / (NIGHT[1] - NIGHT[0]) > 0.7 * _ratio(
            self["vehicles"], self["hours"]
        )
        unusual = night > _BUSY_NIGHT * np.fmax(self.in_town(night), 1)
        # A street that is closed by day has an odd night too.
        is_whole = (self["hours"] >= 20) & (self.level > 0.5 * self.usual_level)
        return np.asarray(unusual & as_by_day & is_whole & (self["night"] >= _WORTH_NOTICE))

    def _lasts(self, marked: Mask) -> Mask:
        """Return the marked days that are part of a long run, weekends apart."""
        rows, lasting = np.flatnonzero(marked), np.zeros(len(marked), np.bool_)
        run = np.cumsum(changes(self["channel"][rows]) | (np.diff(rows, prepend=0) > 3))
        lasting[rows] = np.bincount(run)[run] > _LASTING_DAYS
        return lasting


def _ratio(top: Vector, bottom: Vector) -> Vector:
    return np.asarray(top / np.where(bottom > 0, bottom, np.nan))
