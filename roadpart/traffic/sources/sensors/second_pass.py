"""The second pass: drop duplicates, add up lanes, and sum each sensor's flows and speeds."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from roadpart._support.arrays import Indices, Mask, Vector
from roadpart._support.language import tr, trn
from roadpart.traffic.model import DAY_MINUTES, Traffic
from roadpart.traffic.plausibility import FASTEST_KMH, warn_of_speeds
from roadpart.traffic.report import DUPLICATE, NO_STREET, OTHER_MODE, ReadLog
from roadpart.traffic.sources.sensors.counts import Reader
from roadpart.traffic.sources.sensors.intervals import Intervals, find_intervals
from roadpart.traffic.sources.sensors.lanes import LaneAdder
from roadpart.traffic.sources.sensors.placing.locations import Site
from roadpart.traffic.sources.sensors.sharing import Sharing, report_rivals, share_out
from roadpart.traffic.sources.sensors.spool import Readings, Spool
from roadpart.traffic.sources.sensors.vehicles import hourly_counts
from roadpart.traffic.typical_week import Observations, Slots, Tally, number_channels

_COARSEST_SPREAD = 180  # minutes. A longer count says nothing of the hours within it.


def sum_up(
    readers: Sequence[Reader],
    spool: Spool,
    sensors: pd.DataFrame,
    found: pd.DataFrame,
    lengths: Vector,
    site: Site,
) -> Traffic:
    """Return the traffic that the spool's readings give on the streets `found` for the sensors.

    `lengths` are the metres of each segment.
    """
    log, count = site.log, len(spool.rows)
    by_hand = sensors["label"].isin(list(site.options.places))
    sharing = share_out(sensors.assign(by_hand=by_hand), found, count, site.options.combine, log)
    feeds, channel = number_channels(sharing.found, sharing.sensors["label"], 2 * count)
    channels = channel.reshape(2, -1)[:, sharing.leaders]  # a sensor's own way, and its way back
    intervals = find_intervals(spool, channels.max(axis=0) >= 0, log)
    clocks = [reader.clock for reader in readers]
    period = clocks[0].period_minutes if intervals.step_minutes else 0
    slots = Slots(intervals.step_minutes or 60, period, all(clock.dated for clock in clocks))
    tally = Tally(channel.max() + 1, slots, "flow" if spool.has_counts else "speed")
    metres = np.bincount(found["sensor"], lengths[found["position"]], 2 * count).astype(np.float64)
    files = [table.name for reader in readers for table in reader.layout.tables]
    lanes = LaneAdder(sharing.sensors, log, (sensors["left_out"] == OTHER_MODE).any())
    spans = np.zeros((count, 2), np.int64)
    adder = _Adder(tally, intervals, channels, metres, sharing, lanes, files, log, spans)
    for chunk in spool.chunks(tr("Summing the traffic"), leaders=sharing.leaders):
        adder.add(chunk)
    adder.warn()
    if sharing.rivals:
        report_rivals(sharing, tally.mean_flows()[channels[0]], spans, log)
    sample = sharing.sensors["label"][sharing.found["sensor"].min()]
    return tally.traffic(feeds, replace(log.report(), sample=sample))


@dataclass(eq=False)
class _Adder:
    tally: Tally
    intervals: Intervals
    channels: Indices
    metres: Vector
    sharing: Sharing
    lanes: LaneAdder
    files: list[str]
    log: ReadLog
    spans: Indices  # each sensor's first and last time
    rivals: int = 0
    too_fast: int = 0

    def add(self, rows: Readings) -> None:
        sensor = rows["sensor"]
        rows["seconds"] = rows["instant"] // 1000 + rows["ahead"]
        firsts = np.flatnonzero(~_follows(rows, "sensor"))
        lasts = np.append(firsts[1:], len(sensor)) - 1
        self.spans[sensor[firsts]] = rows["seconds"][np.column_stack([firsts, lasts])]
        lost = self.channels.max(axis=0)[sensor] < 0
        if lost.any():
            reasons = self.sharing.sensors["left_out"][np.unique(sensor[lost])]
            for reason in dict.fromkeys(reasons):
                these = np.isin(sensor, reasons.index[reasons == reason])
                self._skip(reason or NO_STREET, rows, these)
        repeat = _duplicates(rows) & ~lost
        self._skip(DUPLICATE, rows, repeat)
        for keep, add in (
            (~rows["single"], self._add_readings),
            (rows["single"], self._add_vehicles),
        ):
            if (used := keep & ~lost & ~repeat).any():
                add({name: values[used] for name, values in rows.items()})

    def warn(self) -> None:
        warn_of_speeds(self.too_fast, self.log)
        self.lanes.warn()
        if self.rivals:
            text = trn(
                "{n:,} row has the sensor and time of another, with other values. They were "
                "averaged. Check that no column of dates, directions or lanes was missed "
                "(--column ROLE=NAME).",
                "{n:,} rows have the sensor and time of another, with other values. They were "
                "averaged. Check that no column of dates, directions or lanes was missed "
                "(--column ROLE=NAME).",
                n=self.rivals,
            )
            # A few are to be expected in the hour when the clocks go back.
            many = self.rivals > 0.01 * self.log.rows_read
            (self.log.warnings if many else self.log.notes).append(text)

    def _add_readings(self, rows: Readings) -> None:
        sensor, minutes = rows["sensor"], self.intervals.minutes(rows)
        hours = minutes / np.float32(60)
        speed = np.where(
            np.isnan(rows["travel"]), rows["speed"], 3.6 * self.metres[sensor] / rows["travel"]
        )
        counted = ~np.isnan(rows["count"])
        self.rivals += int(
            (_follows(rows, "sensor", "instant") & counted & np.roll(counted, 1)).sum()
        )
        self.too_fast += int(((speed > FASTEST_KMH) & (rows["count"] != 0)).sum())
        is_plain = ~self._is_grouped(sensor) & ~self._is_coarse(minutes)
        for way, count in enumerate((rows["count"], rows["back"])):
            channel = self.channels[way, sensor]
            if not (here := channel >= 0).any():
                continue
            flow = np.where(rows["per_hour"], count, count / hours)
            vehicles = np.where(np.isnan(rows["weight"]), flow * hours, rows["weight"])
            these = slice(None) if here.all() else here
            self.tally.add(
                Observations(
                    channel[these],
                    rows["seconds"][these],
                    vehicles[these],
                    np.where(vehicles == 0, np.nan, speed)[these],
                    np.where(is_plain, flow, np.nan)[these],
                    rows["shares"][these] if "shares" in rows else None,
                )
            )
            if (rest := here & ~is_plain).any():
                values = flow if self.tally.quantity == "flow" else speed
                self._add_curves(
                    way, sensor[rest], rows["seconds"][rest], values[rest], minutes[rest]
                )

    def _add_vehicles(self, rows: Readings) -> None:
        sensor, seconds, speed = rows["sensor"], rows["seconds"], rows["speed"]
        self.too_fast += int((speed > FASTEST_KMH).sum())
        channel = self.channels[0, sensor]
        self.tally.add(
            Observations(channel, seconds, np.ones(len(sensor)), speed, each_vehicle=True)
        )
        firsts = np.flatnonzero(~_follows(rows, "sensor"))
        for one, own in zip(sensor[firsts], np.split(seconds, firsts[1:]), strict=True):
            starts, counts = hourly_counts(own)
            self._add_curves(0, np.full(len(starts), one), starts, counts, np.full(len(starts), 60))

    def _add_curves(
        self, way: int, sensor: Indices, seconds: Indices, values: Vector, minutes: Vector
    ) -> None:
        """Add values to the curves alone: over each slot that they cover, and lane to lane."""
        step = 60 * self.tally.slots.step_minutes
        coarse = self._is_coarse(minutes)
        if (too_long := coarse & (minutes > _COARSEST_SPREAD)).any():
            self.log.warnings.append(tr("Some counts cover several hours, so they give no curve."))
        length = np.where(coarse, np.round(60 * minutes), step).astype(np.int64)
        covered = np.where(too_long, 0, -(-length // step))
        row = np.repeat(np.arange(len(sensor)), covered)
        within = np.arange(len(row)) - np.repeat(np.cumsum(covered) - covered, covered)
        slot, sensor, values = (
            (seconds // length * length // step)[row] + within,
            sensor[row],
            values[row],
        )
        if self.tally.quantity == "flow":
            sensor, slot, values = self._lanes_added(sensor, slot, values)
        no_speeds = np.zeros(len(slot))  # they were counted with their rows
        self.tally.add(
            Observations(self.channels[way, sensor], slot * step, no_speeds, values, values)
        )

    def _lanes_added(
        self, sensor: Indices, slot: Indices, flow: Vector
    ) -> tuple[Indices, Indices, Vector]:
        grouped = self._is_grouped(sensor)
        parts = [(sensor[~grouped], slot[~grouped], flow[~grouped])]
        rows = np.flatnonzero(grouped)
        for leader, at in (
            pd.Series(rows).groupby(self.sharing.leaders[sensor[rows]]).indices.items()
        ):
            slots, flows = self.lanes.add(sensor[rows[at]], slot[rows[at]], flow[rows[at]])
            parts.append((np.full(len(slots), leader), slots, flows))
        sensors, slots, flows = map(np.concatenate, zip(*parts, strict=True))
        return sensors, slots, flows

    def _is_grouped(self, sensor: Indices) -> Mask:
        leaders = self.sharing.leaders
        return np.asarray((np.bincount(leaders, minlength=len(leaders)) > 1)[leaders][sensor])

    def _is_coarse(self, minutes: Vector) -> Mask:
        step = self.tally.slots.step_minutes
        return np.asarray(
            (minutes >= 1.5 * step) & (0 < step < DAY_MINUTES and bool(self.tally.slots.count))
        )

    def _skip(self, reason: str, rows: Readings, these: Mask) -> None:
        def describe(row: int) -> tuple[str, int, str]:
            text = self.sharing.sensors["label"][rows["sensor"][row]]
            if self.tally.slots.dated:
                text += ", " + str(np.datetime64(int(rows["seconds"][row]), "s")).replace("T", " ")
            return self.files[rows["file"][row]], int(rows["line"][row]), text

        self.log.skip(reason, np.flatnonzero(these), describe)


def _follows(rows: Readings, *names: str) -> Mask:
    """Return whether each row is like the one before it in these columns."""
    same = np.logical_and.reduce([rows[name][1:] == rows[name][:-1] for name in names])
    return np.concatenate([[False], same])


def _duplicates(rows: Readings) -> Mask:
    """Return the rows that repeat another. Two vehicles in one file may well look the same."""
    alike = _follows(rows, "sensor", "instant", "mark")
    if not rows["single"].any():
        return alike
    first = np.maximum.accumulate(np.where(alike, 0, np.arange(len(alike))))
    return np.asarray(alike & (~rows["single"] | (rows["file"] != rows["file"][first])))
