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
from roadpart.traffic.model import BINS
from roadpart.traffic.typical_week import Observations, Slots

FAULTS = ("", "dead", "stuck", "absurd")
DAY_COLUMNS = {
    "channel": np.int32,
    "day": np.int32,
    "vehicles": np.float32,
    "hours": np.float32,
    "usual": np.float32,
    "mean_kmh": np.float32,
    "weight": np.float32,
    "fault": np.int8,
}


@dataclass(frozen=True, eq=False)
class ModeHistory:
    """The readings of one mode. Nothing is read until it is asked for.

    Attributes
    ----------
    readings
        Each row group holds whole channels, in order of channel and time.
    faulty_days
        How many rows of `days` have a fault.
    segments
        How many the town has, by which a damaged file is told.
    """

    quantity: Literal["flow", "speed"]
    step_minutes: int
    readings: StoredTable
    stored_feeds: StoredTable
    stored_days: StoredTable
    faulty_days: int
    segments: int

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
        into `FAULTS`.
        """
        with self.stored_days.reading():
            days = self.stored_days.frame().astype(DAY_COLUMNS)
            _require_below(days["channel"].to_numpy(), self.channels)
            _require_below(days["fault"].to_numpy(), len(FAULTS))
            _require_below(np.abs(days["day"].to_numpy()), 200_000)
        return days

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
