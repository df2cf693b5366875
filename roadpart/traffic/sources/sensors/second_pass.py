"""The second pass: drop duplicates, and write down each mode's readings as the town's history."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from roadpart._support.arrays import Indices, Mask, Vector
from roadpart._support.language import tr
from roadpart._support.messages.cautions import Caution
from roadpart._support.messages.reasons import Reason
from roadpart.streets.model import Streets
from roadpart.tables.dates import DAY_SECONDS
from roadpart.traffic.history.day_figures import changes
from roadpart.traffic.history.recording import Recorder, recorded
from roadpart.traffic.history.replay import replay
from roadpart.traffic.history.selection import Selection
from roadpart.traffic.model import MODES, Traffic
from roadpart.traffic.plausibility import warn_of_speeds
from roadpart.traffic.report import ReadLog
from roadpart.traffic.schema.roles import NOT_MOTOR
from roadpart.traffic.sources.sensors.counts import Reader
from roadpart.traffic.sources.sensors.flows import FlowAdder
from roadpart.traffic.sources.sensors.intervals import Intervals, find_intervals
from roadpart.traffic.sources.sensors.lanes import LaneAdder
from roadpart.traffic.sources.sensors.modes import sensors_of
from roadpart.traffic.sources.sensors.placing.locations import Site, stored_locations
from roadpart.traffic.sources.sensors.sharing import report_rivals, share_out
from roadpart.traffic.sources.sensors.spool import Readings, Spool, joined_rows, some_rows
from roadpart.traffic.typical_week import Slots, number_channels

_SOMETIMES_NONE = 2  # A sensor whose count can be this low also has times with none.


def sum_up(
    readers: Sequence[Reader],
    spool: Spool,
    sensors: pd.DataFrame,
    found: pd.DataFrame,
    streets: Streets | None,
    site: Site,
) -> Traffic:
    """Return the traffic that the spool's readings give on the streets `found` for the sensors.

    With no `streets`, the positions only tell the sensors apart.
    """
    log, count = site.log, len(spool.rows)
    sensors = sensors.assign(by_hand=sensors["label"].isin(list(site.options.places)))
    placed = np.bincount(found["sensor"] % count, minlength=count) > 0
    intervals = find_intervals(spool, placed, log)
    clocks = [reader.clock for reader in readers]
    period = clocks[0].period_minutes if intervals.step_minutes else 0
    slots = Slots(intervals.step_minutes or 60, period, all(clock.dated for clock in clocks))
    metres = np.full(2 * count, np.nan)
    if streets is not None:
        lengths = streets.segments["length_m"].to_numpy()[found["position"]]
        metres = np.bincount(found["sensor"], lengths, 2 * count).astype(np.float64)
    shared = _Shared(spool, sensors, found, slots, intervals, metres, site)
    modes = {mode: part for mode in MODES if (part := _mode_rows(mode, shared))}
    files = [table.name for reader in readers for table in reader.layout.tables]
    sieve = _Sieve(sensors, placed, files, log, slots.dated, np.zeros((count, 2), np.int64))
    for chunk in spool.chunks(tr("Sorting the readings"), leaders=_together(modes, count)):
        rows = sieve.usable(chunk)
        for part in modes.values():
            part.add(rows)
    for part in modes.values():
        part.warn(sieve.spans)
    recorders = {mode: part.adder.recorder for mode, part in modes.items()}
    segments = len(streets.segments) if streets else len(found)
    history = recorded(recorders, site.streets, segments, stored_locations(site.locations))
    sharing = modes[history.first_mode].adder.sharing
    sample = sharing.sensors["label"][sharing.found["sensor"].min()]
    return replay(history, Selection(), replace(log.report(), sample=sample))


@dataclass(frozen=True, eq=False)
class _Shared:
    """What all the modes have in common."""

    spool: Spool
    sensors: pd.DataFrame
    found: pd.DataFrame
    slots: Slots
    intervals: Intervals
    metres: Vector
    site: Site


@dataclass(frozen=True, eq=False)
class _ModeRows:
    """Picks one mode out of the rows. Each mask has an entry for each sensor.

    Attributes
    ----------
    in_rows, in_columns
        The sensors whose count is of this mode, and those that have it in another column.
    families
        The same number for sensors that differ only in their kind of vehicle.
    """

    mode: str
    in_rows: Mask
    in_columns: Mask
    families: Indices
    adder: FlowAdder

    def add(self, rows: Readings) -> None:
        own = some_rows(rows, self.in_rows[rows["sensor"]])
        if self.mode != "motor" and len(np.unique(self.families)) < len(self.families):
            own = self._with_omitted_zeros(own, rows)
        if self.in_columns.any():
            beside = self._from_columns(some_rows(rows, self.in_columns[rows["sensor"]]))
            own = joined_rows(own, beside) if len(own["sensor"]) else beside
        self.adder.add(own)
        self.adder.recorder.close_channels()

    def warn(self, spans: Indices) -> None:
        adder, log = self.adder, self.adder.log
        warn_of_speeds(adder.too_fast, log)
        adder.lanes.warn()
        if adder.rivals:
            text = Caution.ROWS_AVERAGED(
                n=adder.rivals,
            )
            # A few are to be expected in the hour when the clocks go back.
            many = adder.rivals > 0.01 * log.rows_read
            (log.warnings if many else log.notes).append(text)
        if adder.sharing.rivals:
            report_rivals(adder.sharing, adder.recorder.mean_flows()[adder.channels[0]], spans, log)

    def _from_columns(self, rows: Readings) -> Readings:
        unknown = np.full(len(rows["sensor"]), np.nan, np.float32)
        values = {
            "count": rows[self.mode],
            "back": rows.get(f"{self.mode}_back", unknown),
            "speed": rows.get(f"{self.mode}_speed", unknown),
            "travel": unknown,
            "weight": unknown,
        }
        picked = {name: column for name, column in rows.items() if name != "shares"} | values
        return some_rows(picked, ~np.isnan(values["count"]))

    def _with_omitted_zeros(self, own: Readings, rows: Readings) -> Readings:
        """Add the zeros that a file leaves out, at the times of the sensor's other kinds."""
        minutes, family = self.adder.intervals.minutes(rows), self.families[rows["sensor"]]
        of_family, zeros = pd.Series(family).groupby(family).indices, []
        day = rows["seconds"] // DAY_SECONDS
        for sensor in np.unique(own["sensor"][~own["single"]]):
            near = of_family[self.families[sensor]]
            mine = near[rows["sensor"][near] == sensor]
            if not 0 < np.fmin.reduce(rows["count"][mine]) <= _SOMETIMES_NONE:
                continue
            near = near[np.unique(rows["instant"][near], return_index=True)[1]]
            is_omitted = ~np.isin(rows["instant"][near], rows["instant"][mine])
            is_omitted &= minutes[near] == minutes[mine].min()
            is_omitted &= (day[near] >= day[mine].min()) & (day[near] <= day[mine].max())
            omitted = {name: values[near[is_omitted]] for name, values in rows.items()}
            for name, value in ("sensor", sensor), ("count", 0), ("speed", np.nan), ("shares", 0):
                if name in omitted:
                    omitted[name][:] = value
            omitted["back"] *= 0
            zeros.append(omitted)
        return joined_rows(own, *zeros) if zeros else own


def _mode_rows(mode: str, shared: _Shared) -> _ModeRows | None:
    """Settle which sensors count a mode and how they add up, or return None if none does."""
    spool, sensors, count = shared.spool, shared.sensors, len(shared.spool.rows)
    own = sensors[~sensors["turned"]]
    in_rows, in_columns = np.zeros((2, count), np.bool_)
    in_rows[own.index[sensors_of(mode, own)]] = True
    in_columns[list(spool.sensors_with.get(mode, ()))] = True
    in_columns &= ~in_rows
    found = shared.found[(in_rows | in_columns)[shared.found["sensor"] % count]]
    if found.empty:
        return None
    # A mode that is part of another's rows would only say the same things again.
    log = shared.site.log if (own["counts"] == mode).any() else ReadLog()
    sharing = share_out(sensors, found, count, shared.site.options.combine, log)
    feeds, channel = number_channels(sharing.found, sharing.sensors["label"], 2 * count)
    channels = channel.reshape(2, -1)[:, sharing.leaders]  # a sensor's own way, and its way back
    is_counted = in_columns.any() or in_rows[list(spool.sensors_with["count"])].any()
    recorder = Recorder(feeds, shared.slots, "flow" if is_counted else "speed")
    has_other_modes = mode == "motor" and own["counts"].isin(NOT_MOTOR).any()
    lanes = LaneAdder(sharing.sensors, log, has_other_modes)
    adder = FlowAdder(recorder, shared.intervals, channels, shared.metres, sharing, lanes, log)
    families = count + np.arange(count)
    families[own.index] = own.groupby(["label", "direction", "lane"]).ngroup()
    return _ModeRows(mode, in_rows, in_columns, families, adder)


def _together(modes: dict[str, _ModeRows], count: int) -> Indices:
    """Return a number for each sensor, the same for those whose rows must be seen together."""
    groups = [part.adder.sharing.leaders for part in modes.values()]
    if len(modes) > 1:
        _, first, family = np.unique(next(iter(modes.values())).families, True, True)
        groups.append(first[family])
    links = np.tile(np.arange(count), len(groups)), np.concatenate(groups)
    graph = sparse.coo_array((np.ones(len(links[0])), links), (count, count))
    return np.asarray(connected_components(graph, directed=False)[1])


@dataclass(frozen=True, eq=False)
class _Sieve:
    """Skips the rows that no mode can use. `spans` gets each sensor's first and last time."""

    sensors: pd.DataFrame
    placed: Mask
    files: list[str]
    log: ReadLog
    dated: bool
    spans: Indices

    def usable(self, rows: Readings) -> Readings:
        sensor = rows["sensor"]
        rows["seconds"] = rows["instant"] // 1000 + rows["ahead"]
        firsts = np.flatnonzero(changes(sensor))
        lasts = np.append(firsts[1:], len(sensor)) - 1
        self.spans[sensor[firsts]] = rows["seconds"][np.column_stack([firsts, lasts])]
        lost = ~self.placed[sensor]
        if lost.any():
            reasons = self.sensors["left_out"][np.unique(sensor[lost])]
            for reason in dict.fromkeys(reasons):
                these = np.isin(sensor, reasons.index[reasons == reason])
                self._skip(reason or Reason.NO_STREET, rows, these)
        repeat = _duplicates(rows) & ~lost
        self._skip(Reason.DUPLICATE, rows, repeat)
        return some_rows(rows, ~lost & ~repeat)

    def _skip(self, reason: str, rows: Readings, these: Mask) -> None:
        def describe(row: int) -> tuple[str, int, str]:
            text = self.sensors["label"][rows["sensor"][row]]
            if self.dated:
                text += ", " + str(np.datetime64(int(rows["seconds"][row]), "s")).replace("T", " ")
            return self.files[rows["file"][row]], int(rows["line"][row]), text

        self.log.skip(reason, np.flatnonzero(these), describe)


def _duplicates(rows: Readings) -> Mask:
    """Return the rows that repeat another. Two vehicles in one file may well look the same."""
    alike = ~changes(rows["sensor"], rows["instant"], rows["mark"])
    if not rows["single"].any():
        return alike
    first = np.maximum.accumulate(np.where(alike, 0, np.arange(len(alike))))
    return np.asarray(alike & (~rows["single"] | (rows["file"] != rows["file"][first])))
