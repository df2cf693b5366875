"""Write observations down as a town's history."""

import hashlib
import tempfile
from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from roadpart._support.arrays import Indices, Vector
from roadpart._support.language import tr
from roadpart._support.progress import report
from roadpart._support.thresholds.faults import LEAST_DAYS
from roadpart.errors import InputError
from roadpart.streets.model import Streets
from roadpart.traffic.history.day_figures import changes, day_figures
from roadpart.traffic.history.faults.fault_search import with_faults
from roadpart.traffic.history.model import (
    DAY_COLUMNS,
    PLACE,
    History,
    ModeHistory,
    channel_keys,
    empty_table,
    stored_days,
)
from roadpart.traffic.history.public_holidays import public_holidays
from roadpart.traffic.history.selection import date_of, day_number
from roadpart.traffic.history.stored import OpenFile, StoredTable
from roadpart.traffic.model import BIN_KMH, BINS, MODES
from roadpart.traffic.typical_week import Observations, Slots

_SCHEMA = pa.schema(
    [
        *(pa.field(name, pa.int32(), nullable=False) for name in ("channel", "minute")),
        *(pa.field(name, pa.float32(), nullable=False) for name in ("flow", "speed", "weight")),
        pa.field("shares", pa.list_(pa.field("element", pa.float32(), nullable=False))),
    ]
)
_ROWS_IN_A_GROUP = 250_000
_BYTES_IN_MEMORY = 32 * 2**20


class Recorder:
    """Writes one mode's readings to a draft. `feeds` says what each channel feeds."""

    def __init__(
        self, feeds: pd.DataFrame, slots: Slots, quantity: Literal["flow", "speed"] = "flow"
    ) -> None:
        self.feeds, self.slots, self.quantity = feeds, slots, quantity
        self.rows = 0
        self._draft = tempfile.SpooledTemporaryFile(_BYTES_IN_MEMORY, prefix="roadpart-")  # noqa: SIM115  (it outlives this)
        self._file = OpenFile(self._draft)
        self._writer = pq.ParquetWriter(
            self._draft,
            _SCHEMA,
            compression="zstd",
            use_dictionary=["channel", "flow", "speed", "weight"],
            column_encoding={"minute": "DELTA_BINARY_PACKED"},
            write_statistics=["channel", "minute"],
        )
        self._waiting: list[Observations] = []
        self._days: list[pd.DataFrame] = []
        self._mean_flows = np.full(feeds["channel"].to_numpy().max(initial=0) + 1, np.nan)

    def add(self, batch: Observations) -> None:
        """Take some readings. Those of single vehicles are kept only as each hour's histogram."""
        rows = _by_the_hour(batch) if batch.each_vehicle else batch
        if len(rows.channel):
            self._waiting.append(rows)

    def close_channels(self) -> None:
        """Say that the channels given so far have no more readings."""
        if not self._waiting:
            return
        rows, self._waiting = in_order(self._waiting), []
        firsts = np.flatnonzero(changes(rows.channel))
        firsts = firsts[changes(firsts // _ROWS_IN_A_GROUP)]
        for start, end in zip(firsts, [*firsts[1:], None], strict=True):
            self._write(rows.part(slice(start, end)))

    def mean_flows(self) -> Vector:
        """Return each closed channel's mean vehicles an hour, or NaN."""
        return self._mean_flows

    @property
    def days(self) -> pd.DataFrame:
        """The `day_figures` of the closed channels."""
        if not self._days:
            return empty_table(DAY_COLUMNS)
        self._days[:] = [pd.concat(self._days, ignore_index=True)]
        return self._days[0]

    def finish(self, segments: int) -> ModeHistory:
        """Return the readings, with no fault marked."""
        self._writer.close()
        return ModeHistory(
            self.quantity,
            self.slots.step_minutes,
            StoredTable(self._file, 0, self._draft.tell()),
            StoredTable.of(self.feeds[["channel", *PLACE]].astype({"source_id": str})),
            stored_days(self.days.assign(fault=0)),
            0,
            segments,
        )

    def _write(self, rows: Observations) -> None:
        assert rows.flow is not None
        has_speeds = ~np.isnan(rows.speed)
        shares = pa.nulls(len(rows.channel), _SCHEMA.field("shares").type)
        if rows.shares is not None:
            spread = rows.shares.any(axis=1)
            has_speeds |= spread
            offsets = BINS * np.r_[0, np.cumsum(spread)].astype(np.int32)
            values = rows.shares[spread].ravel()
            shares = pa.ListArray.from_arrays(offsets, values, shares.type, mask=pa.array(~spread))
        # Most weights follow from the flow, and are then left out.
        weight = np.nan_to_num(rows.vehicles, nan=1)
        implied = weight == rows.flow * np.float32(self.slots.step_minutes / 60)
        weight[implied | ~has_speeds] = np.nan
        minute = (rows.seconds // 60).astype(np.int32)
        columns = [rows.channel, minute, rows.flow, rows.speed, weight, shares]
        try:
            self._writer.write_table(pa.table(columns, schema=_SCHEMA), len(minute))
        except OSError as error:
            raise InputError.tr(
                "The rows could not be set aside in {folder} ({cause}). Free some space on that "
                "disk, or name another folder in the TMPDIR variable.",
                folder=tempfile.gettempdir(),
                cause=str(error),
            ) from error
        self.rows += len(minute)
        firsts = np.flatnonzero(changes(rows.channel))
        known = np.add.reduceat(~np.isnan(rows.flow), firsts, dtype=np.int64)
        flows = np.add.reduceat(np.nan_to_num(rows.flow), firsts, dtype=np.float64)
        self._mean_flows[rows.channel[firsts]] = flows / np.where(known, known, np.nan)
        if self.slots.dated:
            counted = self.quantity == "flow"
            self._days.append(day_figures(rows, self.slots.step_minutes, counted=counted))


def in_order(batches: list[Observations]) -> Observations:
    """Return one batch, in single precision and in order of channel and minute."""

    def column(name: str, kind: type, blank: float = np.nan, *width: int) -> np.ndarray:
        parts = [
            np.full((len(batch.channel), *width), blank) if values is None else values
            for batch in batches
            for values in [getattr(batch, name)]
        ]
        return np.concatenate(parts, dtype=kind, casting="unsafe")

    has_shares = any(batch.shares is not None for batch in batches)
    rows = Observations(
        column("channel", np.int32),
        column("seconds", np.int64) // 60 * 60,
        column("vehicles", np.float32),
        column("speed", np.float32),
        column("flow", np.float32),
        column("shares", np.float32, 0, BINS) if has_shares else None,
    )
    keys = row_keys(rows)
    return rows if (keys[1:] >= keys[:-1]).all() else rows.part(np.argsort(keys, kind="stable"))


def row_keys(rows: Observations) -> Indices:
    """Return a number for each channel and minute, in their order."""
    return channel_keys(rows.channel, rows.seconds // 60)


def recorded(
    recorders: dict[str, Recorder],
    place: Streets,
    segments: int,
    locations: StoredTable | None = None,
) -> History:
    """Return the history of the modes that have readings, with their faults marked.

    `place` tells whose holidays apply, and `segments` is the number that the feeds lie among.
    """
    for recorder in recorders.values():
        recorder.close_channels()
    first = next(iter(recorders))
    used = {m: recorders[m] for m in MODES if m in recorders and (recorders[m].rows or m == first)}
    report(tr("Looking for faulty hours"))
    days = np.concatenate([recorder.days["day"] for recorder in used.values()])
    ends = [date_of(days.min()), date_of(days.max())] if len(days) else []
    holidays: list[int] = []
    if len(pd.unique(days)) >= LEAST_DAYS:
        years = range(ends[0].year, ends[1].year + 1)
        holidays = [day_number(day) for day in public_holidays(place, years) or ()]
    modes = {mode: one.finish(segments) for mode, one in used.items()}
    dated = {mode: one.days for mode, one in used.items() if len(one.days)}
    if dated:
        modes |= with_faults({mode: modes[mode] for mode in dated}, dated, holidays)
    hashes = [(m, one.readings.digest, one.stored_feeds.digest) for m, one in modes.items()]
    first_day, last_day = map(str, ends or ("", ""))
    digest = hashlib.sha256(str(hashes).encode()).hexdigest()[:32]
    return History(recorders[first].slots, modes, first_day, last_day, digest, locations)


def recorded_speeds(recorder: Recorder, streets: Streets) -> History:
    """Return a history of speeds alone, by which days and hours can cut the histograms."""
    history = recorded({"motor": recorder}, streets, len(streets.segments))
    return replace(history, speeds_only=True)


def _by_the_hour(vehicles: Observations) -> Observations:
    """Return each hour's mean speed and histogram, from rows of single vehicles."""
    rows = in_order([vehicles.part(~np.isnan(vehicles.speed))])
    hour = rows.seconds // 3600
    opens = changes(rows.channel, hour)
    row, count = np.cumsum(opens) - 1, int(opens.sum())
    bins = np.minimum(rows.speed / BIN_KMH, BINS - 1).astype(np.int64)
    counts = np.bincount(row * BINS + bins, minlength=count * BINS).reshape(count, BINS)
    total: Vector = counts.sum(axis=1)
    speed = np.bincount(row, rows.speed, count) / total
    return Observations(
        rows.channel[opens], 3600 * hour[opens], total, speed, None, counts / total[:, None]
    )
