"""Put a table's rows on the town's wall clock."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from roadpart._support.arrays import Indices, Mask, Vector
from roadpart._support.messages.reasons import Reason
from roadpart.tables.cells import combined, distinct
from roadpart.tables.dates import DAY_SECONDS, TimeFormat, parse_time, read_weekdays
from roadpart.tables.numbers import read_numbers
from roadpart.traffic.model import DAY_MINUTES, WEEK_MINUTES
from roadpart.traffic.schema.directions import is_total
from roadpart.traffic.schema.rows import Batch
from roadpart.traffic.timezones import utc_offsets, wall_offsets
from roadpart.traffic.typical_week import MONDAY

_HAS_A_DATE = 2 * DAY_SECONDS  # A smaller wall clock is only a time of day.


@dataclass(frozen=True)
class Clock:
    """How a table tells the time.

    Attributes
    ----------
    columns
        The header that has each role of time.
    time_format, date_format
        Those of the columns of these two roles.
    monday
        Monday's number, where weekdays are numbered.
    zone
        That of times which name none; None is the town's.
    tick
        The seconds that 1 stands for, where times are numbers of seconds or slots of the day.
    ends
        Whether a time is the end of what was counted, and not its start.
    whole_days
        Whether the time of day in the date column means nothing.
    local_hours
        Whether the times of day are local even if their date is stamped as midnight UTC, as a
        database does to the date beside a column for each hour.
    """

    columns: Mapping[str, str]
    town_zone: str
    dated: bool
    time_format: TimeFormat = field(default_factory=TimeFormat)
    date_format: TimeFormat = field(default_factory=TimeFormat)
    monday: int = 0
    zone: str | None = None
    tick: int = 0
    ends: bool = False
    whole_days: bool = False
    local_hours: bool = False

    @property
    def date_order(self) -> str:
        """The order of day, month and year in the column that has the dates."""
        return (self.date_format if "date" in self.columns else self.time_format).order

    @property
    def period_minutes(self) -> int:
        """A week, a day if the rows have only a time of day, or 0 if they have no time."""
        if self.dated or "weekday" in self.columns:
            return WEEK_MINUTES
        return DAY_MINUTES if "time" in self.columns else 0

    def read(self, batch: Batch) -> tuple[Vector, Indices]:
        """Return each row's local time, and by how much it is ahead of the file's steady clock."""
        wall, offset = self.wall(batch)
        header = self.columns.get("date") or self.columns.get("time")
        if header and np.isnan(wall).any():
            batch.drop(_are_sums(batch, np.isnan(wall)), Reason.TOTAL)
            codes, texts = distinct(batch[header])
            is_blank = np.array([not text for text in texts])[codes]
            batch.drop(is_blank & np.isnan(wall), Reason.NO_TIME)
        batch.drop(np.isnan(wall), Reason.UNREADABLE_TIME)
        wall, naive = np.nan_to_num(wall), np.isnan(offset)
        ahead = np.zeros(len(wall), np.int64)
        if not self.dated:
            return wall, ahead
        if self.zone and self.zone != self.town_zone and naive.any():
            offset = np.where(naive, wall_offsets(wall, self.zone), offset)
        elif naive.all():
            return wall, ahead
        zoned, utc = ~np.isnan(offset), wall - np.nan_to_num(offset)
        ahead = np.where(zoned, utc_offsets(utc, self.town_zone), 0)
        return utc + ahead, ahead

    def wall(self, batch: Batch) -> tuple[Vector, Vector]:
        """Return each row's wall clock and offset, as the file has them; NaN if unreadable."""
        wall, offset = self._stamps(batch)
        # A second earlier is inside what was counted, however long that was.
        return wall - 1 if self.ends else wall, offset

    def _stamps(self, batch: Batch) -> tuple[Vector, Vector]:
        """Join each row's time of day to its day."""
        columns = self.columns
        wall: Vector = np.zeros(len(batch))
        offset: Vector = np.full(len(batch), np.nan)
        if self.tick:
            wall = self.tick * read_numbers(batch[columns["time"]])[0]
            wall[(wall < 0) | (wall > DAY_SECONDS)] = np.nan
        elif "time" in columns:
            wall, offset = self.time_format.read(batch[columns["time"]])
        if "minute" in columns:
            minutes = read_numbers(batch[columns["minute"]])[0]
            wall = wall + np.where((minutes >= 0) & (minutes <= 60), 60 * minutes, np.nan)
        if (day_and_offset := self._day(batch)) is None:
            if self.dated:
                return np.where(wall > _HAS_A_DATE, wall, np.nan), offset
            return MONDAY + wall % DAY_SECONDS, offset
        day, day_offset = day_and_offset
        # A time that has a date of its own gives only its clock to the date beside it.
        clock = np.where(wall > _HAS_A_DATE, wall % DAY_SECONDS, wall)
        if self.whole_days:
            # Local midnight may be written in UTC, and then its hour does count.
            midnight = np.where(np.isnan(day_offset), day // DAY_SECONDS * DAY_SECONDS, day)
            is_local = self.local_hours & (day % DAY_SECONDS == 0)
            return midnight + clock, np.fmin(offset, np.where(is_local, np.nan, day_offset))
        return np.where(day % DAY_SECONDS > 0, day, day + clock), np.fmin(offset, day_offset)

    def _day(self, batch: Batch) -> tuple[Vector, Vector] | None:
        """Return each row's day and offset, if columns other than the time's give them."""
        columns, unknown = self.columns, np.full(len(batch), np.nan)
        if "date" in columns:
            day, offset = self.date_format.read(batch[columns["date"]])
            return np.where(day > DAY_SECONDS, day, np.nan), offset
        if columns.keys() >= {"year", "month", "day"}:
            parts = [distinct(batch[columns[role]]) for role in ("year", "month", "day")]
            codes, first = combined([codes for codes, _ in parts])
            dates = ["-".join(texts[own[row]] for own, texts in parts) for row in first]
            day = np.array([parse_time(text, "ymd")[0] for text in dates])[codes]
            return np.where(day > DAY_SECONDS, day, np.nan), unknown
        if "weekday" in columns and not self.dated:
            weekdays = read_weekdays(batch[columns["weekday"]], self.monday)
            return MONDAY + weekdays * DAY_SECONDS, unknown
        return None


def _are_sums(batch: Batch, untimed: Mask) -> Mask:
    """Return which of the rows with no time open with a word such as "Total", as footers do."""
    are_sums = np.zeros(len(batch), np.bool_)
    for column in batch.cells.columns[:2]:
        codes, texts = distinct(column.combine_chunks().filter(untimed))
        are_sums[untimed] |= np.array([is_total(text) for text in texts], np.bool_)[codes]
    return are_sums
