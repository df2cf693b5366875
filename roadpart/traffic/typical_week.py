"""The one path that all rows take: batches of observations, summed into curves and histograms."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd
from scipy import sparse

from roadpart._support.arrays import Indices, Mask, Matrix, Vector
from roadpart.tables.dates import DAY_SECONDS
from roadpart.traffic.model import BIN_KMH, BINS, WEEK_MINUTES, Traffic
from roadpart.traffic.report import Report

MONDAY = 4 * DAY_SECONDS  # 5 January 1970
_BLOCK = 4096
_FEW_MEANS = 0.1  # TomTom gives only a mean where it has too few probes for percentiles


@dataclass(frozen=True, eq=False)
class Observations:
    """A batch of readings, as arrays of one length. NaN is "not known".

    Attributes
    ----------
    channel
        Which stream of readings each belongs to, from 0: one sensor in one direction, say.
    seconds
        The local wall clock, as seconds since 1 January 1970.
    vehicles
        How many vehicles the reading stands for. It weights the speeds.
    speed
        Their mean speed, in km/h.
    flow
        Vehicles per hour. A fleet's tally has no use for it.
    shares
        Readings by `BINS` shares of speed. Where a row has any, they take the place of `speed`.
    each_vehicle
        Whether each speed is one vehicle's own, and not a mean.
    """

    channel: Indices
    seconds: Indices
    vehicles: Vector
    speed: Vector
    flow: Vector | None = None
    shares: Matrix | None = None
    each_vehicle: bool = False

    def part(self, rows: slice | np.ndarray) -> "Observations":
        """Return some of the readings."""
        flow, shares = (None if one is None else one[rows] for one in (self.flow, self.shares))
        columns = self.channel[rows], self.seconds[rows], self.vehicles[rows], self.speed[rows]
        return Observations(*columns, flow, shares, self.each_vehicle)


@dataclass(frozen=True)
class Slots:
    """How time is cut: a typical week or day, or nothing (a period of 0) for a single instant."""

    step_minutes: int = 15
    period_minutes: int = WEEK_MINUTES
    dated: bool = True

    @property
    def count(self) -> int:
        """The number of slots in a curve."""
        return self.period_minutes // self.step_minutes


class Tally:
    """Running sums, in two halves of the data, whose size does not depend on the number of rows.

    A `fleet` reports only its passages: a slot in which it was running and passed nowhere on a
    channel is a zero. For sensors, a slot with no reading is missing.
    """

    def __init__(
        self,
        channels: int,
        slots: Slots,
        quantity: Literal["flow", "speed"] = "flow",
        *,
        fleet: bool = False,
    ) -> None:
        self.slots, self.quantity, self.fleet = slots, quantity, fleet
        self._sums = np.zeros((2, channels, slots.count), np.float32)
        self._readings = np.zeros((2, 0 if fleet else channels, slots.count), np.float32)
        self._speeds = np.zeros((2, channels, BINS))
        self._in_means = np.zeros(channels)  # the weight of the speeds that are only means
        self._seen = np.zeros(channels, np.bool_)
        self._running = np.empty(0, np.int64)

    def add(self, batch: Observations) -> None:
        """Add a batch. A few million rows at a time keep the scratch arrays small."""
        channel, seconds = batch.channel.astype(np.int64), batch.seconds.astype(np.int64)
        self._seen[channel] = True
        self.mark_running(seconds)
        self._add_speeds(batch, ((seconds // DAY_SECONDS) & 1) * len(self._seen) + channel)
        values = batch.vehicles if self.fleet else batch.flow
        if self.quantity == "speed":
            values = batch.speed
        if values is None or not self.slots.count:
            return
        half, slot = self._locate(self._steps(seconds))
        known = ~np.isnan(values)
        cells = ((half * len(self._seen) + channel) * self.slots.count + slot)[known]
        np.add.at(self._sums.reshape(-1), cells, values[known].astype(np.float32))
        if not self.fleet:
            np.add.at(self._readings.reshape(-1), cells, np.float32(1))

    def mark_running(self, seconds: Indices) -> None:
        """Say that the fleet was running at these times, even if it passed nowhere."""
        self._running = np.union1d(self._running, pd.unique(self._steps(seconds)))

    def traffic(self, feeds: pd.DataFrame, report: Report, *, simulated: bool = False) -> Traffic:
        """Finish, which uses the tally up.

        `feeds` has the columns `channel`, `position`, `direction` and `source_id`. A channel may
        feed several directions; channels that feed the same one are averaged. One that had no
        rows is left out.
        """
        feeds = feeds[self._seen[feeds["channel"].to_numpy()]]
        feeds = feeds.drop_duplicates(["position", "direction", "channel"])
        feeds = feeds.sort_values(["position", "direction", "source_id"], ignore_index=True)
        first = ~feeds.duplicated(["position", "direction"]).to_numpy()
        directions = _directions(feeds, first)
        pooling = pooling_of(feeds, directions, len(self._seen))
        curves, curve_swing = self._curves(pooling)
        speeds = np.stack([pooling @ half for half in self._speeds])
        histograms, histogram_swing = _mean_and_swing(speeds, speeds.sum(axis=2, keepdims=True))
        if self.slots.dated and len(self._running):
            ends = self._running[[0, -1]] * 60 * self.slots.step_minutes + MONDAY
            days = np.datetime_as_string(ends.astype("datetime64[s]"), unit="D")
            report = replace(report, first_day=str(days[0]), last_day=str(days[1]))
        return Traffic(
            directions=directions,
            curves=curves,
            step_minutes=self.slots.step_minutes,
            quantity=self.quantity,
            histograms=histograms,
            curve_swing=_unless_unknown(curve_swing),
            histogram_swing=_unless_unknown(histogram_swing),
            simulated=simulated,
            report=report,
            of_vehicles=pooling @ self._in_means <= _FEW_MEANS * speeds.sum(axis=(0, 2)),
        )

    def _steps(self, seconds: Indices) -> Indices:
        return (seconds - MONDAY) // (60 * self.slots.step_minutes)

    def _locate(self, steps: Indices) -> tuple[Indices, Indices]:
        period, slot = np.divmod(steps, max(self.slots.count, 1))
        return period & 1, slot

    def _add_speeds(self, batch: Observations, rows: Indices) -> None:
        weight = np.where(np.isnan(batch.vehicles), 1, batch.vehicles).astype(np.float64)
        single = ~np.isnan(batch.speed)
        if batch.shares is not None:
            spread = batch.shares.sum(axis=1) > 0
            shares = batch.shares[spread] * weight[spread, None]
            np.add.at(self._speeds.reshape(-1, BINS), rows[spread], shares)
            single &= ~spread
        bins = np.minimum(batch.speed[single] / BIN_KMH, BINS - 1).astype(np.int64)
        np.add.at(self._speeds.reshape(-1), rows[single] * BINS + bins, weight[single])
        if not batch.each_vehicle:
            self._in_means += np.bincount(batch.channel[single], weight[single], len(self._seen))

    def _curves(self, pooling: sparse.csr_array) -> tuple[Matrix, Matrix]:
        count = pooling.shape[0]
        # When no row is needed after its turn, the results can overwrite the sums.
        in_place = pooling.nnz == count and (np.diff(pooling.indices) > 0).all()
        shape = (2, count, self.slots.count)
        results = self._sums[:, :count] if in_place else np.empty(shape, np.float32)
        hours = np.zeros((2, 1, self.slots.count), np.float32)
        if self.slots.count:
            half, slot = self._locate(self._running)
            np.add.at(hours[:, 0], (half, slot), np.float32(self.slots.step_minutes / 60))
        for start in range(0, count, _BLOCK):
            block = pooling[start : start + _BLOCK]
            sums = np.stack([block @ half for half in self._sums])
            weights = hours if self.fleet else np.stack([block @ half for half in self._readings])
            results[:, start : start + _BLOCK] = _mean_and_swing(sums, weights)
        return results[0], results[1]


def pooling_of(feeds: pd.DataFrame, directions: pd.DataFrame, channels: int) -> sparse.csr_array:
    """Return directions by channels, with 1 where the channel feeds the direction."""
    places = ["position", "direction"]
    rows = directions[places].assign(row=np.arange(len(directions)))
    links = feeds[[*places, "channel"]].drop_duplicates().merge(rows)
    cells = links["row"].to_numpy(), links["channel"].to_numpy()
    return sparse.csr_array((np.ones(len(links), np.float32), cells), (len(directions), channels))


def segment_feeds(segments: pd.DataFrame) -> pd.DataFrame:
    """Return the feeds for channels numbered 2 * position + direction."""
    channel = np.arange(2 * len(segments))
    return pd.DataFrame(
        {
            "channel": channel,
            "position": channel // 2,
            "direction": channel % 2,
            "source_id": segments["segment"].to_numpy()[channel // 2],
        }
    )


def number_channels(
    found: pd.DataFrame, labels: pd.Series, count: int
) -> tuple[pd.DataFrame, Indices]:
    """Return the feeds for sensors `found` on streets, and the channel of each of `count` sensors.

    `found` has the columns `sensor`, `position` and `direction`. A sensor on no street has -1.
    """
    found = found.sort_values(["position", "direction"], ignore_index=True)
    numbers, sensors = pd.factorize(found["sensor"])
    channel = np.full(count, -1)
    channel[sensors] = np.arange(len(sensors))
    return found.assign(channel=numbers, source_id=labels[found["sensor"]].to_numpy()), channel


def _mean_and_swing(sums: Matrix, weights: Matrix) -> tuple[Matrix, Matrix]:
    with np.errstate(invalid="ignore", divide="ignore"):
        mean = sums.sum(axis=0) / weights.sum(axis=0)
        swing = (sums[0] / weights[0] - sums[1] / weights[1]) / 2
    return mean.astype(np.float32), swing.astype(np.float32)


def _unless_unknown(swing: Matrix) -> Matrix | None:
    return None if np.isnan(swing).all() else swing


def _directions(feeds: pd.DataFrame, first: Mask) -> pd.DataFrame:
    directions = feeds.loc[first, ["position", "direction", "source_id"]].reset_index(drop=True)
    row = np.cumsum(first) - 1
    pooled = np.isin(row, row[~first])
    if pooled.any():
        ids = feeds["source_id"][pooled].groupby(row[pooled]).unique().map(" + ".join)
        directions.loc[ids.index, "source_id"] = ids
    return directions.astype({"position": np.int64, "direction": np.int64, "source_id": str})
