"""The second pass: find how often sensors report, drop duplicates, and sum the flows."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from roadpart._support.arrays import Indices, Mask, Vector
from roadpart._support.language import tr, trn
from roadpart.streets.model import Streets
from roadpart.traffic.model import DAY_MINUTES, Traffic
from roadpart.traffic.plausibility import FASTEST_KMH, warn_of_speeds
from roadpart.traffic.report import DUPLICATE, NO_STREET, NothingUsableError, ReadLog
from roadpart.traffic.sources.sensors.counts import Reader
from roadpart.traffic.sources.sensors.spool import Readings, Spool
from roadpart.traffic.typical_week import Observations, Slots, Tally, number_channels

FINEST_MINUTES, IRREGULAR_MINUTES = 15, 60
_ENOUGH_GAPS = 4
_STEPS = [step for step in range(FINEST_MINUTES, DAY_MINUTES + 1) if DAY_MINUTES % step == 0]


@dataclass(frozen=True, eq=False)
class Intervals:
    """The minutes between readings. There are none in a snapshot, where `step_minutes` is 0.

    `own` holds the sensors that keep an interval of their own, by sensor and file (see `series`).
    """

    usual: float
    own: pd.Series
    step_minutes: int

    def minutes(self, readings: Readings) -> Vector:
        """Return the time that each reading covers."""
        codes, keys = pd.factorize(series(readings))
        found = self.own.reindex(keys).fillna(self.usual).to_numpy(np.float32)[codes]
        return np.asarray(np.where(np.isnan(readings["minutes"]), found, readings["minutes"]))


def series(readings: Readings) -> np.ndarray:
    """Return a number for each sensor in each file: a sensor may change pace between exports."""
    return np.asarray(readings["sensor"].astype(np.int64) << 32 | readings["file"])


def find_intervals(spool: Spool, placed: Mask, log: ReadLog) -> Intervals:
    """Count the gaps between the readings of each placed sensor, and find their intervals."""
    parts, stated, needed = [], [], False
    names = ("sensor", "instant", "file", "minutes", "per_hour", "count")
    for chunk in spool.chunks(tr("Finding how often the sensors report"), names):
        used = placed[chunk["sensor"]]
        seconds = np.diff(chunk["instant"]) / 1000
        follows = (np.diff(chunk["sensor"]) == 0) & (seconds > 0) & used[1:]
        # Clocks drift by a few seconds.
        gaps = np.where(seconds < 50, np.ceil(seconds) / 60, np.round(seconds / 60))[follows]
        codes, keys = pd.factorize(series(chunk)[1:][follows])
        kinds, lengths = pd.factorize(gaps)
        pairs = pd.Series(codes * len(lengths) + kinds).value_counts(sort=False)
        key, gap = np.divmod(pairs.index.to_numpy(), max(len(lengths), 1))
        parts.append(pd.DataFrame({"key": keys[key], "gap": lengths[gap], "n": pairs.to_numpy()}))
        unstated = np.isnan(chunk["minutes"])
        stated += chunk["minutes"][used & ~unstated][::50].tolist()
        needed |= bool((used & unstated & ~chunk["per_hour"] & ~np.isnan(chunk["count"])).any())
    gaps = pd.concat(parts, ignore_index=True)
    if gaps.empty:
        return Intervals(IRREGULAR_MINUTES, pd.Series(dtype=float), 0)
    overall = _commonest_gaps(
        gaps.assign(key=0).groupby(["key", "gap"], as_index=False)["n"].sum()
    ).iloc[0]
    commonest = _commonest_gaps(gaps)
    regular = overall["regular"] or commonest["steady"].mean() > 0.5
    # A quiet sensor whose empty intervals are left out only seems slower, so it must be steady.
    own = commonest.loc[commonest["steady"], "gap"] if regular else commonest["gap"][:0]
    usual = float(overall["gap"]) if regular else _middle_gap(gaps)
    if needed:
        _log_interval(log, usual, own, regular=bool(regular))
    coarse = float(IRREGULAR_MINUTES)
    if regular:
        coarse = np.quantile(own.reindex(commonest.index).fillna(usual), 0.9, method="higher")
    if stated:
        counted = np.quantile(stated, 0.9, method="higher")
        # Rows far apart are a sample of the times, and say nothing of the step.
        coarse = max(counted, coarse if usual <= 2 * IRREGULAR_MINUTES else 0)
    return Intervals(usual, own, next((step for step in _STEPS if step >= coarse), DAY_MINUTES))


def _commonest_gaps(gaps: pd.DataFrame) -> pd.DataFrame:
    """Return each key's commonest gap, and whether the key is `regular` or even `steady` in it."""
    top = gaps.sort_values(["n", "gap"], ascending=[False, True]).drop_duplicates("key")
    top = top.set_index("key")
    ratio = gaps["gap"] / gaps["key"].map(top["gap"])
    total = gaps["n"].groupby(gaps["key"]).sum()[top.index]
    in_step = (gaps["n"] * (np.abs(ratio - ratio.round()) < 1e-6)).groupby(gaps["key"]).sum()
    on_grid = in_step[top.index] >= 0.9 * total
    common = top["n"] >= 0.6 * total
    # Any time that is written to the minute is a multiple of one minute.
    regular = (common | (on_grid & (top["gap"] > 1))) & (top["gap"] <= DAY_MINUTES)
    steady = regular & common & on_grid & (top["n"] >= _ENOUGH_GAPS)
    return top.assign(regular=regular, steady=steady)


def _middle_gap(gaps: pd.DataFrame) -> float:
    middle = np.quantile(gaps["gap"], 0.5, weights=gaps["n"], method="inverted_cdf")
    return float(middle) if middle <= DAY_MINUTES else IRREGULAR_MINUTES


def _log_interval(log: ReadLog, usual: float, own: pd.Series, *, regular: bool) -> None:
    if regular:
        text = tr("A count covers {minutes:g} minutes, the usual time between rows.", minutes=usual)
    else:
        text = tr(
            "{file}: its times are irregular, so each count was taken to cover {minutes:g} "
            "minutes. If not, give the minutes (--interval), or say that the values are vehicles "
            "per hour (--column flow=NAME).",
            file=log.source,
            minutes=usual,
        )
    log.guess("interval", f"{usual:g}", ("5", "15", "60"), text, sure=regular)
    if others := sorted(set(own) - {usual}):
        minutes = ", ".join(f"{gap:g}" for gap in others[:5])
        log.notes.append(tr("Some sensors count every {minutes} minutes.", minutes=minutes))


def sum_up(
    readers: Sequence[Reader],
    spool: Spool,
    sensors: pd.DataFrame,
    found: pd.DataFrame,
    streets: Streets,
    log: ReadLog,
) -> Traffic:
    """Return the traffic that the spool's readings give on the streets `found` for the sensors."""
    feeds, channel = number_channels(found, sensors["label"], 2 * len(spool.rows))
    channels = channel.reshape(2, -1)  # each sensor's own way, and its way back
    intervals = find_intervals(spool, channels.max(axis=0) >= 0, log)
    clocks = [reader.clock for reader in readers]
    period = clocks[0].period_minutes if intervals.step_minutes else 0
    slots = Slots(intervals.step_minutes or 60, period, all(clock.dated for clock in clocks))
    tally = Tally(channel.max() + 1, slots, "flow" if spool.has_counts else "speed")
    lengths = streets.segments["length_m"].to_numpy()[found["position"]]
    metres = np.bincount(found["sensor"], lengths, len(channel)).astype(np.float64)
    files = [table.name for reader in readers for table in reader.layout.tables]
    adder = _Adder(tally, intervals, channels, metres, sensors["label"], files, log)
    for chunk in spool.chunks(tr("Summing the traffic")):
        adder.add(chunk)
    adder.warn()
    traffic = tally.traffic(feeds, log.report())
    if not slots.count and np.isnan(traffic.histograms).all():
        raise NothingUsableError.tr(
            "{file}: each sensor has a single count and no speed, so there is nothing to "
            "compare. Give a longer period, or choose the time column (--column time=NAME).",
            file=log.source,
        )
    return traffic


@dataclass(eq=False)
class _Adder:
    tally: Tally
    intervals: Intervals
    channels: Indices
    metres: Vector
    labels: pd.Series
    files: list[str]
    log: ReadLog
    rivals: int = 0
    too_fast: int = 0

    def add(self, rows: Readings) -> None:
        rows["seconds"] = rows["instant"] // 1000 + rows["ahead"]
        lost = self.channels.max(axis=0)[rows["sensor"]] < 0
        repeat = _follows(rows, "sensor", "instant", "lane", "mark") & ~lost
        for reason, these in ((NO_STREET, lost), (DUPLICATE, repeat)):
            self.log.skip(reason, np.flatnonzero(these), lambda row: self._describe(rows, row))
        if (keep := ~lost & ~repeat).any():
            self._add({name: values[keep] for name, values in rows.items()})

    def warn(self) -> None:
        warn_of_speeds(self.too_fast, self.log)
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
            many = self.rivals > 0.01 * self.log.rows_read
            (self.log.warnings if many else self.log.notes).append(text)

    def _add(self, rows: Readings) -> None:
        sensor, minutes = rows["sensor"], self.intervals.minutes(rows)
        hours = minutes / np.float32(60)
        speed = np.where(
            np.isnan(rows["travel"]), rows["speed"], 3.6 * self.metres[sensor] / rows["travel"]
        )
        opens_time = ~_follows(rows, "sensor", "instant")
        opens_lane = ~_follows(rows, "sensor", "instant", "lane")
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
                    rows["shares"][these] if "shares" in rows else None,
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
