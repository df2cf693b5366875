"""Turn one mode's rows into flows and speeds: lane added to lane, and vehicles to their hour."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from roadpart._support.arrays import Indices, Mask, Vector
from roadpart._support.messages.cautions import Caution
from roadpart._support.messages.reasons import Reason
from roadpart._support.thresholds import reading as thresholds
from roadpart.traffic.history.day_figures import changes
from roadpart.traffic.history.recording import Recorder
from roadpart.traffic.model import DAY_MINUTES
from roadpart.traffic.report import ReadLog
from roadpart.traffic.sources.ledger import Ledger
from roadpart.traffic.sources.sensors.adding_up.lanes import LaneAdder
from roadpart.traffic.sources.sensors.adding_up.repeats import Repeats
from roadpart.traffic.sources.sensors.adding_up.sharing import Sharing
from roadpart.traffic.sources.sensors.adding_up.vehicles import HOUR, running_hours
from roadpart.traffic.sources.sensors.intervals import Intervals
from roadpart.traffic.sources.sensors.spool import Readings, some_rows
from roadpart.traffic.typical_week import Observations


class _Counts(NamedTuple):
    """Flows, or speeds if nothing is counted, with the vehicles that the ledger has for each."""

    sensor: Indices
    seconds: Indices
    values: Vector
    minutes: Vector
    vehicles: Vector


@dataclass(eq=False)
class FlowAdder:
    """Gives a recorder the observations in the rows of whole sensors.

    Attributes
    ----------
    channels
        2 by sensors: the channel of each one's own way and of its way back, or -1.
    metres
        The length of each sensor's streets.
    counters
        The same number for the sensors of one counter of single vehicles.
    in_ledger
        The sensors whose vehicles this mode enters. Heavy ones are entered as motor traffic.
    too_fast
        How many rows had a speed past belief.
    """

    recorder: Recorder
    intervals: Intervals
    channels: Indices
    metres: Vector
    sharing: Sharing
    lanes: LaneAdder
    repeats: Repeats
    log: ReadLog
    ledger: Ledger
    counters: Indices
    in_ledger: Mask
    too_fast: int = 0

    def add(self, rows: Readings) -> None:
        """Take rows that are in order of sensor and time."""
        if not rows["single"].all():
            self._add_readings(some_rows(rows, ~rows["single"]))
        if rows["single"].any():
            self._add_vehicles(some_rows(rows, rows["single"]))

    def _add_readings(self, rows: Readings) -> None:
        sensor, minutes = rows["sensor"], self.intervals.minutes(rows)
        hours = minutes / np.float32(60)
        speed = np.where(
            np.isnan(rows["travel"]), rows["speed"], 3.6 * self.metres[sensor] / rows["travel"]
        )
        self.too_fast += int(((speed > thresholds.FASTEST_KMH) & (rows["count"] != 0)).sum())
        is_plain = ~self._is_grouped(sensor) & ~self._is_coarse(minutes)
        for way, count in enumerate((rows["count"], rows["back"])):
            channel = self.channels[way, sensor]
            here = channel >= 0
            if not here.any() and np.isnan(count).all():
                continue
            flow = np.where(rows["per_hour"], count, count / hours)
            weight = np.where(np.isnan(rows["weight"]), flow * hours, rows["weight"])
            vehicles = flow * hours * self.in_ledger[sensor]
            flow, kept = self.repeats.shared_out(rows, flow)
            if (kept < 1).any():
                self.ledger.skip(Reason.AVERAGED, vehicles * (1 - kept))
                vehicles = vehicles * kept
            self.ledger.skip(Reason.NO_STREET, vehicles[~here])
            self.ledger.keep(vehicles[here & is_plain])
            batch = Observations(
                channel,
                rows["seconds"],
                weight,
                np.where(weight == 0, np.nan, speed),
                np.where(is_plain, flow, np.nan),
                rows.get("shares"),
            )
            self.recorder.add(batch if here.all() else batch.part(here))
            if (rest := here & ~is_plain).any():
                values = flow if self.recorder.quantity == "flow" else speed
                columns = sensor, rows["seconds"], values, minutes, vehicles
                self._add_curves(way, _Counts(*(column[rest] for column in columns)))

    def _add_vehicles(self, rows: Readings) -> None:
        sensor, seconds, speed = rows["sensor"], rows["seconds"], rows["speed"]
        self.too_fast += int((speed > thresholds.FASTEST_KMH).sum())
        channel = self.channels[0, sensor]
        self.recorder.add(
            Observations(channel, seconds, np.ones(len(sensor)), speed, each_vehicle=True)
        )
        firsts = np.flatnonzero(changes(sensor))
        of_counter = pd.Series(sensor).groupby(self.counters[sensor]).indices
        hours = []
        for own in np.split(np.arange(len(sensor)), firsts[1:]):
            # Every vehicle shows that the counter ran, though only some may be of this mode.
            one, is_entered = sensor[own[0]], self.in_ledger[sensor[own[0]]]
            passed = seconds[of_counter[self.counters[one]]]
            starts, hour = running_hours(seconds[own], passed), seconds[own] // HOUR
            counts = pd.Series(rows["count"][own]).groupby(hour).sum()
            counts = counts.reindex(starts // HOUR, fill_value=0).to_numpy(np.float64)
            in_part_hours = ~np.isin(hour, starts // HOUR)
            self.ledger.skip(Reason.PART_OF_AN_HOUR, rows["count"][own][in_part_hours] * is_entered)
            same, minutes = np.full(len(starts), one), np.full(len(starts), 60)
            hours.append((same, starts, counts, minutes, counts * is_entered))
        self._add_curves(0, _Counts(*map(np.concatenate, zip(*hours, strict=True))))

    def _add_curves(self, way: int, counts: _Counts) -> None:
        """Add values to the curves alone: over each slot that they cover, and lane to lane."""
        step = 60 * self.recorder.slots.step_minutes
        coarse = self._is_coarse(counts.minutes)
        if (too_long := coarse & (counts.minutes > thresholds.LONGEST_SPREAD_COUNT)).any():
            self.log.warnings.append(Caution.COUNTS_TOO_LONG())
            self.ledger.skip(Reason.COUNT_TOO_LONG, counts.vehicles[too_long])
        length = np.where(coarse, np.round(60 * counts.minutes), step).astype(np.int64)
        covered = np.where(too_long, 0, -(-length // step))
        row = np.repeat(np.arange(len(covered)), covered)
        within = np.arange(len(row)) - np.repeat(np.cumsum(covered) - covered, covered)
        slot = (counts.seconds // length * length // step)[row] + within
        sensor, speed, flow = counts.sensor[row], counts.values[row], None
        if self.recorder.quantity == "flow":
            vehicles = counts.vehicles[row] / covered[row]
            sensor, slot, flow = self._lanes_added(sensor, slot, counts.values[row], vehicles)
            speed = np.full(len(slot), np.nan)
        no_weight = np.zeros(len(slot))  # The speeds were counted with their rows.
        self.recorder.add(
            Observations(self.channels[way, sensor], slot * step, no_weight, speed, flow)
        )

    def _lanes_added(
        self, sensor: Indices, slot: Indices, flow: Vector, vehicles: Vector
    ) -> tuple[Indices, Indices, Vector]:
        """Return the same columns, with the sensors of each group added up under its leader."""
        grouped = self._is_grouped(sensor)
        self.ledger.keep(vehicles[~grouped])
        parts = [(sensor[~grouped], slot[~grouped], flow[~grouped])]
        rows = np.flatnonzero(grouped)
        groups = pd.Series(rows).groupby(self.sharing.leaders[sensor[rows]]).indices
        for leader, at in groups.items():
            slots, flows = self.lanes.add(
                *(one[rows[at]] for one in (sensor, slot, flow, vehicles))
            )
            parts.append((np.full(len(slots), leader), slots, flows))
        sensors, slots, flows = map(np.concatenate, zip(*parts, strict=True))
        return sensors, slots, flows

    def _is_grouped(self, sensor: Indices) -> Mask:
        leaders = self.sharing.leaders
        return np.asarray((np.bincount(leaders, minlength=len(leaders)) > 1)[leaders][sensor])

    def _is_coarse(self, minutes: Vector) -> Mask:
        slots = self.recorder.slots
        has_steps = 0 < slots.step_minutes < DAY_MINUTES and bool(slots.count)
        return np.asarray((minutes >= thresholds.COARSE_COUNT * slots.step_minutes) & has_steps)
