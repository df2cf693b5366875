"""The second pass: sorted readings lose their duplicates, become flows, and are tallied."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from roadpart.arrays import Indices, Mask, Vector
from roadpart.language import tr, trn
from roadpart.streets.model import Streets
from roadpart.traffic.checks import FASTEST_KMH, warn_of_speeds
from roadpart.traffic.ledger import Ledger, NothingUsableError
from roadpart.traffic.model import Traffic
from roadpart.traffic.sensors.measures import Reader
from roadpart.traffic.sensors.rhythm import Rhythm, find_rhythm
from roadpart.traffic.sensors.spool import Readings, Spool
from roadpart.traffic.tally import Observations, Slots, Tally, number_channels


def sum_up(
    readers: Sequence[Reader],
    spool: Spool,
    sensors: pd.DataFrame,
    found: pd.DataFrame,
    streets: Streets,
    ledger: Ledger,
) -> Traffic:
    """Return the traffic that the spool's readings give on the streets `found` for the sensors."""
    feeds, channel = number_channels(found, sensors["label"], 2 * len(spool.rows))
    channels = channel.reshape(2, -1)  # each sensor's own way, and its way back
    rhythm = find_rhythm(spool, channels.max(axis=0) >= 0, ledger)
    clocks = [reader.clock for reader in readers]
    period = clocks[0].period_minutes if rhythm.step_minutes else 0
    slots = Slots(rhythm.step_minutes or 60, period, all(clock.dated for clock in clocks))
    tally = Tally(channel.max() + 1, slots, "flow" if spool.has_counts else "speed")
    lengths = streets.segments["length_m"].to_numpy()[found["position"]]
    metres = np.bincount(found["sensor"], lengths, len(channel)).astype(np.float64)
    files = [table.name for reader in readers for table in reader.layout.tables]
    adder = _Adder(tally, rhythm, channels, metres, sensors["label"], files, ledger)
    for chunk in spool.chunks(tr("Summing the traffic")):
        adder.add(chunk)
    adder.warn()
    traffic = tally.traffic(feeds, ledger.report())
    if not slots.count and np.isnan(traffic.histograms).all():
        raise NothingUsableError(
            tr(
                "{file}: each sensor has a single count and no speed, so there is nothing to "
                "compare. Give a longer period, or choose the time column (--column time=NAME).",
                file=ledger.source,
            )
        )
    return traffic


@dataclass(eq=False)
class _Adder:
    tally: Tally
    rhythm: Rhythm
    channels: Indices
    metres: Vector
    labels: pd.Series
    files: list[str]
    ledger: Ledger
    rivals: int = 0
    too_fast: int = 0

    def add(self, rows: Readings) -> None:
        rows["seconds"] = rows["instant"] // 1000 + rows["ahead"]
        lost = self.channels.max(axis=0)[rows["sensor"]] < 0
        repeat = _follows(rows, "sensor", "instant", "lane", "mark") & ~lost
        for reason, these in ((tr("found no street"), lost), (tr("exact duplicate"), repeat)):
            self.ledger.skip(reason, np.flatnonzero(these), lambda row: self._describe(rows, row))
        if (keep := ~lost & ~repeat).any():
            self._add({name: None if all_ is None else all_[keep] for name, all_ in rows.items()})

    def warn(self) -> None:
        warn_of_speeds(self.too_fast, self.ledger)
        if self.rivals:
            text = trn(
                "{n:,} row has the sensor and time of another, with other values. They were "
                "averaged. If they are lanes or classes to add up, name that column (--column "
                "lane=NAME); if directions, that one (--column direction=NAME).",
                "{n:,} rows have the sensor and time of another, with other values. They were "
                "averaged. If they are lanes or classes to add up, name that column (--column "
                "lane=NAME); if directions, that one (--column direction=NAME).",
                n=self.rivals,
            )
            # A few are to be expected in the hour when the clocks go back.
            many = self.rivals > 0.01 * self.ledger.rows_read
            (self.ledger.warnings if many else self.ledger.notes).append(text)

    def _add(self, rows: Readings) -> None:
        sensor, minutes = rows["sensor"], self.rhythm.minutes(rows)
        hours = minutes / np.float32(60)
        speed = np.where(
            np.isnan(rows["travel"]), rows["speed"], 3.6 * self.metres[sensor] / rows["travel"]
        )
        opens_time, opens_lane = (
            ~_follows(rows, "sensor", "instant", *also) for also in ((), ("lane",))
        )
        self.rivals += int((~opens_lane & ~np.isnan(rows["count"])).sum())
        self.too_fast += int(((speed > FASTEST_KMH) & (rows["count"] != 0)).sum())
        for channel, count in zip(
            self.channels[:, sensor], (rows["count"], rows["back"]), strict=True
        ):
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
                    _lanes_added(flow, opens_time, opens_lane)[these],
                    None if rows["shares"] is None else rows["shares"][these],
                )
            )

    def _describe(self, rows: Readings, row: int) -> tuple[str, int, str]:
        text = self.labels[rows["sensor"][row]]
        if self.tally.slots.dated:
            text += ", " + str(np.datetime64(int(rows["seconds"][row]), "s")).replace("T", " ")
        return self.files[rows["file"][row]], int(rows["line"][row]), text


def _follows(rows: Readings, *names: str) -> Mask:
    """Return whether each row is like the one before it in these columns."""
    same = np.logical_and.reduce([rows[name][1:] == rows[name][:-1] for name in names])
    return np.concatenate([[False], same])


def _lanes_added(flow: Vector, opens_time: Mask, opens_lane: Mask) -> Vector:
    """Put the flow of all the lanes on the first row of each time."""
    if (opens_time == opens_lane).all():
        return flow
    lanes = pd.Series(flow).groupby(np.cumsum(opens_lane)).mean()
    totals = lanes.groupby(np.cumsum(opens_time)[opens_lane]).sum(min_count=1)
    added = np.full(len(flow), np.nan)
    added[opens_time] = totals
    return added
