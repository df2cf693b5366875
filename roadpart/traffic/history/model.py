"""What a town keeps of its readings. docs/town-file.md describes the tables."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
import pyarrow as pa

from roadpart._support.arrays import Indices, Matrix
from roadpart._support.threads import lazy
from roadpart.traffic.history.stored import StoredTable
from roadpart.traffic.model import BINS, DAY_MINUTES
from roadpart.traffic.typical_week import Observations, Slots

FAULTS = ("", "dead", "stuck", "absurd")
DEAD, STUCK, ABSURD = 1, 2, 3
PLACE = ["source_id", "position", "direction"]
DAY_FIGURES = ["vehicles", "hours", "usual", "mean_kmh", "weight"]
DAY_COLUMNS: dict[str, type] = {
    "channel": np.int32,
    "day": np.int32,
    **dict.fromkeys(DAY_FIGURES, np.float32),
    "fault": np.int8,
}
HOUR_COLUMNS = DAY_COLUMNS | {"start": np.int32, "end": np.int32, "lost_hours": np.float32}
_DECIMALS = {"mean_kmh": 2, "usual": 1, "weight": 1}  # More would only make the file larger.


@dataclass(frozen=True, eq=False)
class ModeHistory:
    """The readings of one mode. Nothing is read until it is asked for.

    Attributes
    ----------
    readings
        Each row group holds whole channels, in order of channel and time.
    faulty_days
        How many rows of `days` are faulty, in whole or in part.
    segments
        How many the town has, by which a damaged file is told.
    stored_hours
        None if no day is faulty only in part.
    suspects
        The channels that show no daily rhythm. Their readings are kept.
    """

    quantity: Literal["flow", "speed"]
    step_minutes: int
    readings: StoredTable
    stored_feeds: StoredTable
    stored_days: StoredTable
    faulty_days: int
    segments: int
    stored_hours: StoredTable | None = None
    suspects: tuple[int, ...] = ()

    @lazy
    def feeds(self) -> pd.DataFrame:
        """The `position`, `direction` and `source_id` that each `channel` feeds."""
        with self.stored_feeds.reading():
            kinds = dict.fromkeys(("channel", "position", "direction"), np.int64)
            feeds = self.stored_feeds.frame().astype(kinds | {"source_id": str})
            _require_below(feeds["channel"].to_numpy(), 2**21)
            _require_below(feeds["position"].to_numpy(), self.segments)
            _require_below(feeds["direction"].to_numpy(), 2)
        return feeds

    @lazy
    def channels(self) -> int:
        """How many channels there are."""
        return int(self.feeds["channel"].to_numpy().max(initial=-1)) + 1

    @lazy
    def days(self) -> pd.DataFrame:
        """A row for each channel and day, in the order of the readings. Empty with no dates.

        `day` counts from 1970. `vehicles` passed in the `hours` counted, in which `usual` pass on
        the channel's mean day. `weight` is the vehicles behind `mean_kmh`. `fault` is an index
        into `FAULTS`, for a day that is faulty as a whole. The figures include faulty readings.
        """
        with self.stored_days.reading():
            return self._checked(self.stored_days.frame().astype(DAY_COLUMNS))

    @lazy
    def faulty_hours(self) -> pd.DataFrame:
        """A row for each run of faulty hours in a day that has sound ones too.

        It lasts from minute `start` of the day until `end`, and has `lost_hours` of readings. The
        other columns are as in `days`, but hold the figures of that day's sound hours alone.
        `row` is the day's row in `days`.
        """
        if self.stored_hours is None:
            return empty_table(HOUR_COLUMNS | {"row": np.int64})
        with self.stored_hours.reading():
            hours = self._checked(self.stored_hours.frame().astype(HOUR_COLUMNS))
            _require_below(hours["start"].to_numpy(), DAY_MINUTES)
            _require_below(hours["end"].to_numpy() - 1, DAY_MINUTES)
            hours["row"] = day_rows(self.days, hours)
            _require_below(hours["row"].to_numpy(), len(self.days))
        return hours

    def _checked(self, days: pd.DataFrame) -> pd.DataFrame:
        """Return a table of days, unless its numbers are out of range."""
        _require_below(days["channel"].to_numpy(), self.channels)
        _require_below(days["fault"].to_numpy(), len(FAULTS))
        _require_below(np.abs(days["day"].to_numpy()), 200_000)
        return days

    def groups_with(self, channels: Indices) -> list[int]:
        """Return the batches that may hold some of these channels."""
        with self.readings.reading():
            about = self.readings.parquet().metadata
        ranges = [about.row_group(n).column(0).statistics for n in range(about.num_row_groups)]
        return [
            group
            for group, own in enumerate(ranges)
            if ((channels >= own.min) & (channels <= own.max)).any()
        ]

    @property
    def groups(self) -> int:
        """How many batches the readings come in."""
        with self.readings.reading():
            return int(self.readings.parquet().num_row_groups)

    def batches(self, groups: list[int] | None = None) -> Iterator[Observations]:
        """Yield the readings, or some of their batches. Each holds whole channels."""
        with self.readings.reading():
            file = self.readings.parquet()
        for group in range(file.num_row_groups) if groups is None else groups:
            with self.readings.reading():
                batch = self._decoded(file.read_row_group(group, use_threads=False))
            yield batch

    def _decoded(self, table: pa.Table) -> Observations:
        channel = table["channel"].to_numpy().astype(np.int32, copy=False)
        flow, speed, weight = (table[name].to_numpy() for name in ("flow", "speed", "weight"))
        _require_below(channel, self.channels)
        if (speed < 0).any():
            raise ValueError("speed")
        return Observations(
            channel=channel,
            seconds=60 * table["minute"].to_numpy().astype(np.int64),
            vehicles=np.where(np.isnan(weight), flow * np.float32(self.step_minutes / 60), weight),
            speed=speed,
            flow=flow,
            shares=_shares(table["shares"]),
        )


@dataclass(frozen=True, eq=False)
class History:
    """All of a town's readings.

    Attributes
    ----------
    modes
        The town's own first: motor traffic, if it has any.
    first_day, last_day
        ISO dates, or "" where the readings have only times of the week.
    digest
        A hash of the readings.
    locations
        Where the sensors are, if a file of its own said so. Later readings are placed by it.
    speeds_only
        Whether the readings hold only the speeds, so that the curves cannot be made again.
    """

    slots: Slots
    modes: dict[str, ModeHistory]
    first_day: str
    last_day: str
    digest: str
    locations: StoredTable | None = None
    speeds_only: bool = False

    @property
    def nbytes(self) -> int:
        """What it adds to a cache: nothing, since it belongs to the town."""
        return 0

    @property
    def first_mode(self) -> str:
        """The mode that the town opens on."""
        return next(iter(self.modes))


def empty_table(columns: dict[str, type]) -> pd.DataFrame:
    """Return a table with these columns and no rows."""
    return pd.DataFrame({name: np.empty(0, kind) for name, kind in columns.items()})


def stored_days(days: pd.DataFrame, columns: dict[str, type] = DAY_COLUMNS) -> StoredTable:
    """Store these columns of a table of days."""
    return StoredTable.of(days[list(columns)].astype(columns).round(_DECIMALS))


def channel_keys(channel: Indices, time: Indices) -> Indices:
    """Return a number for each channel and day, or channel and minute, in their order."""
    return np.asarray((channel.astype(np.int64) << 32) + time)


def day_rows(days: pd.DataFrame, others: pd.DataFrame) -> Indices:
    """Return the row of `days` that has the channel and day of each row of `others`, or -1."""
    if others.empty:
        return np.empty(0, np.int64)
    known, wanted = (
        channel_keys(table["channel"].to_numpy(), table["day"].to_numpy())
        for table in (days, others)
    )
    order = np.argsort(known, kind="stable")
    rows = order[np.searchsorted(known, wanted, sorter=order) % len(known)]
    return np.where(known[rows] == wanted, rows, -1)


def span_of_rows(rows: Observations, spans: pd.DataFrame) -> Indices:
    """Return the row of `spans` in which each reading lies, or -1.

    A span has a `channel`, and lasts from minute `start` since 1970 until `end`. None overlap.
    """
    keys, found = channel_keys(rows.channel, rows.seconds // 60), np.full(len(rows.channel), -1)
    firsts, ends = (
        np.searchsorted(keys, channel_keys(spans["channel"].to_numpy(), spans[edge].to_numpy()))
        for edge in ("start", "end")
    )
    for span in np.flatnonzero(ends > firsts):
        found[firsts[span] : ends[span]] = span
    return found


def _shares(column: pa.ChunkedArray) -> Matrix | None:
    if column.null_count == len(column):
        return None
    lists, shares = column.combine_chunks(), np.zeros((len(column), BINS), np.float32)
    known = lists.is_valid().to_numpy(zero_copy_only=False)
    shares[known] = lists.flatten().to_numpy().reshape(-1, BINS)
    return shares


def _require_below(numbers: Indices, limit: int) -> None:
    if len(numbers) and not 0 <= numbers.min() <= numbers.max() < limit:
        raise ValueError("numbers")
