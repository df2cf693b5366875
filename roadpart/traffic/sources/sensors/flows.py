"""Turn one mode's rows into flows and speeds: lane added to lane, and vehicles to their hour."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from roadpart._support.arrays import Indices, Mask, Vector
from roadpart._support.messages.cautions import Caution
from roadpart.traffic.history.day_figures import changes
from roadpart.traffic.history.recording import Recorder
from roadpart.traffic.model import DAY_MINUTES
from roadpart.traffic.plausibility import FASTEST_KMH
from roadpart.traffic.report import ReadLog
from roadpart.traffic.sources.sensors.intervals import Intervals
from roadpart.traffic.sources.sensors.lanes import LaneAdder
from roadpart.traffic.sources.sensors.sharing import Sharing
from roadpart.traffic.sources.sensors.spool import Readings, some_rows
from roadpart.traffic.sources.sensors.vehicles import HOUR, hourly_counts
from roadpart.traffic.typical_week import Observations

_COARSEST_SPREAD = 180  # minutes. A longer count says nothing of the hours within it.


@dataclass(eq=False)
class FlowAdder:
    """Gives a recorder the observations in the rows of whole sensors.

    Attributes
    ----------
    channels
        2 by sensors: the channel of each one's own way and of its way back, or -1.
    metres
        The length of each sensor's streets.
    rivals, too_fast
        How many rows had the sensor and time of another, and a speed past belief.
    """

    recorder: Recorder
    intervals: Intervals
    channels: Indices
    metres: Vector
    sharing: Sharing
    lanes: LaneAdder
    log: ReadLog
    rivals: int = 0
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
        counted = ~np.isnan(rows["count"])
        again = ~changes(sensor, rows["instant"])
        self.rivals += int((again & counted & np.roll(counted, 1)).sum())
        self.too_fast += int(((speed > FASTEST_KMH) & (rows["count"] != 0)).sum())
        is_plain = ~self._is_grouped(sensor) & ~self._is_coarse(minutes)
        for way, count in enumerate((rows["count"], rows["back"])):
            channel = self.channels[way, sensor]
            if not (here := channel >= 0).any():
                continue
            flow = np.where(rows["per_hour"], count, count / hours)
            vehicles = np.where(np.isnan(rows["weight"]), flow * hours, rows["weight"])
            batch = Observations(
                channel,
                rows["seconds"],
                vehicles,
                np.where(vehicles == 0, np.nan, speed),
                np.where(is_plain, flow, np.nan),
                rows.get("shares"),
            )
            self.recorder.add(batch if here.all() else batch.part(here))
            if (rest := here & ~is_plain).any():
                values = flow if self.recorder.quantity == "flow" else speed
                self._add_curves(
                    way, sensor[rest], rows["seconds"][rest], values[rest], minutes[rest]
                )

    def _add_vehicles(self, rows: Readings) -> None:
        sensor, seconds, speed = rows["sensor"], rows["seconds"], rows["speed"]
        self.too_fast += int((speed > FASTEST_KMH).sum())
        channel = self.channels[0, sensor]
        self.recorder.add(
            Observations(channel, seconds, np.ones(len(sensor)), speed, each_vehicle=True)
        )
        firsts = np.flatnonzero(changes(sensor))
        for own in np.split(np.arange(len(sensor)), firsts[1:]):
            # Every vehicle shows that the counter ran, though only some may be of this mode.
            starts, hour = hourly_counts(seconds[own])[0], seconds[own] // HOUR
            counts = np.bincount(hour - hour.min(), rows["count"][own])[starts // HOUR - hour.min()]
            one, minutes = np.full(len(starts), sensor[own[0]]), np.full(len(starts), 60)
            self._add_curves(0, one, starts, counts, minutes)

    def _add_curves(
        self, way: int, sensor: Indices, seconds: Indices, values: Vector, minutes: Vector
    ) -> None:
        """Add values to the curves alone: over each slot that they cover, and lane to lane."""
        step = 60 * self.recorder.slots.step_minutes
        coarse = self._is_coarse(minutes)
        if (too_long := coarse & (minutes > _COARSEST_SPREAD)).any():
            self.log.warnings.append(Caution.COUNTS_TOO_LONG())
        length = np.where(coarse, np.round(60 * minutes), step).astype(np.int64)
        covered = np.where(too_long, 0, -(-length // step))
        row = np.repeat(np.arange(len(sensor)), covered)
        within = np.arange(len(row)) - np.repeat(np.cumsum(covered) - covered, covered)
        slot = (seconds // length * length // step)[row] + within
        sensor, speed, flow = sensor[row], values[row], None
        if self.recorder.quantity == "flow":
            sensor, slot, flow = self._lanes_added(sensor, slot, values[row])
            speed = np.full(len(slot), np.nan)
        no_weight = np.zeros(len(slot))  # The speeds were counted with their rows.
        self.recorder.add(
            Observations(self.channels[way, sensor], slot * step, no_weight, speed, flow)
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
        slots = self.recorder.slots
        has_steps = 0 < slots.step_minutes < DAY_MINUTES and bool(slots.count)
        return np.asarray((minutes >= 1.5 * slots.step_minutes) & has_steps)
