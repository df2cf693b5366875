"""The second pass: drop duplicates, and write down each mode's readings as the town's history."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from roadpart._support.arrays import Indices, Mask, Vector
from roadpart._support.language import tr
from roadpart._support.messages.notes import Note
from roadpart._support.messages.reasons import Reason
from roadpart._support.messages.terms import Kind
from roadpart.streets.model import Streets
from roadpart.traffic.history.recording import Recorder, recorded
from roadpart.traffic.history.replay import replay
from roadpart.traffic.history.selection import Selection
from roadpart.traffic.model import MODES, Traffic
from roadpart.traffic.plausibility import warn_of_speeds
from roadpart.traffic.report import ReadLog
from roadpart.traffic.schema.model import Reader
from roadpart.traffic.schema.modes import mode_named
from roadpart.traffic.schema.roles import NOT_MOTOR
from roadpart.traffic.sources.sensors.adding_up.flows import FlowAdder
from roadpart.traffic.sources.sensors.adding_up.lanes import LaneAdder
from roadpart.traffic.sources.sensors.adding_up.omitted_zeros import with_omitted_zeros
from roadpart.traffic.sources.sensors.adding_up.repeats import Repeats
from roadpart.traffic.sources.sensors.adding_up.sharing import report_rivals, share_out
from roadpart.traffic.sources.sensors.adding_up.unlike_sensors import find_quieter
from roadpart.traffic.sources.sensors.intervals import Intervals, find_intervals
from roadpart.traffic.sources.sensors.placing.locations import Site, stored_locations
from roadpart.traffic.sources.sensors.sieve import Sieve
from roadpart.traffic.sources.sensors.spool import Readings, Spool, joined_rows, some_rows
from roadpart.traffic.typical_week import Slots, number_channels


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
    intervals = find_intervals(
        spool, np.bincount(found["sensor"] % count, minlength=count) > 0, log
    )
    spool.ledger.settle_rates(intervals.usual)
    sensors = sensors.assign(by_hand=sensors["label"].isin(list(site.options.places)))
    sensors, found = _without_quieter(sensors, found, spool, intervals, site)
    clocks = [reader.schema.clock for reader in readers]
    period = clocks[0].period_minutes if intervals.step_minutes else 0
    slots = Slots(intervals.step_minutes or 60, period, all(clock.dated for clock in clocks))
    metres = np.full(2 * count, np.nan)
    if streets is not None:
        lengths = streets.segments["length_m"].to_numpy()[found["position"]]
        metres = np.bincount(found["sensor"], lengths, 2 * count).astype(np.float64)
    files = [table.name for reader in readers for table in reader.tables]
    shared = _Shared(spool, sensors, found, slots, intervals, metres, files, site)
    modes = {mode: part for mode in MODES if (part := _mode_rows(mode, shared))}
    sieve = Sieve(
        sensors=sensors,
        placed=np.bincount(found["sensor"] % count, minlength=count) > 0,
        files=files,
        intervals=intervals,
        log=log,
        ledger=spool.ledger,
        dated=slots.dated,
        twins_are_lanes=site.options.repeats == "add",
        spans=np.zeros((count, 2), np.int64),
    )
    for chunk in spool.chunks(tr("Sorting the readings"), leaders=_together(modes, count)):
        rows = sieve.usable(chunk)
        for part in modes.values():
            part.add(rows)
    sieve.warn()
    for part in modes.values():
        part.warn(sieve.spans)
    recorders = {mode: part.adder.recorder for mode, part in modes.items()}
    segments = len(streets.segments) if streets else len(found)
    history = recorded(recorders, site.streets, segments, stored_locations(site.locations))
    sharing = modes[history.first_mode].adder.sharing
    sample = sharing.sensors["label"][sharing.found["sensor"].min()]
    report = replace(log.report(), sample=sample)
    if any(recorder.quantity == "flow" for recorder in recorders.values()):
        report = spool.ledger.closed(report, log.source)
    return replay(history, Selection(), report)


def _without_quieter(
    sensors: pd.DataFrame, found: pd.DataFrame, spool: Spool, intervals: Intervals, site: Site
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Take a sensor off its street if a far busier one has it, unless the user chose otherwise."""
    count, chosen = len(spool.rows), site.options.combine
    sensors = sensors.assign(is_quieter=False)
    is_quieter = np.zeros(count, np.bool_)
    for mode in sensors["counts"].unique():
        own = found[(sensors["counts"][found["sensor"]] == mode).to_numpy()]
        sharing = share_out(sensors, own, count, None, ReadLog())
        is_quieter |= find_quieter(sharing, spool, intervals, chosen, site.log)
    sensors["is_quieter"] = is_quieter[sensors.index % count]
    if chosen not in {None, "busiest"}:
        return sensors, found
    reasons = [
        Reason.BUSIER_SENSOR if quieter else own
        for quieter, own in zip(sensors["is_quieter"], sensors["left_out"], strict=True)
    ]
    sensors["left_out"] = pd.Series(reasons, sensors.index, object)
    return sensors, found[~is_quieter[found["sensor"] % count]]


@dataclass(frozen=True, eq=False)
class _Shared:
    """What all the modes have in common."""

    spool: Spool
    sensors: pd.DataFrame
    found: pd.DataFrame
    slots: Slots
    intervals: Intervals
    metres: Vector
    files: list[str]
    site: Site


@dataclass(frozen=True, eq=False)
class _ModeRows:
    """Picks one mode out of the rows. Each mask has an entry for each sensor.

    Attributes
    ----------
    in_rows, in_columns
        The sensors whose count is of this mode, and those that have it in another column.
    families
        The same number for sensors that show each other's omitted zeros: the classes of a lane.
    """

    mode: str
    in_rows: Mask
    in_columns: Mask
    families: Indices
    omits_zeros: bool
    adder: FlowAdder

    def add(self, rows: Readings) -> None:
        """Record this mode's part of the rows of whole sensors."""
        own = some_rows(rows, self.in_rows[rows["sensor"]])
        if self.omits_zeros or len(np.unique(self.families)) < len(self.families):
            minutes = self.adder.intervals.minutes(rows)
            own = with_omitted_zeros(own, rows, minutes, self.families, fill_gaps=self.omits_zeros)
        if self.in_columns.any():
            beside = self._from_columns(some_rows(rows, self.in_columns[rows["sensor"]]))
            own = joined_rows(own, beside) if len(own["sensor"]) else beside
        self.adder.add(own)
        self.adder.recorder.close_channels()

    def warn(self, spans: Indices) -> None:
        """Say what looked wrong. `spans` has each sensor's first and last time."""
        adder, log = self.adder, self.adder.log
        warn_of_speeds(adder.too_fast, log)
        adder.lanes.warn()
        adder.repeats.report()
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


def _mode_rows(mode: str, shared: _Shared) -> _ModeRows | None:
    """Settle which sensors count a mode and how they add up, or return None if none does."""
    spool, sensors, count = shared.spool, shared.sensors, len(shared.spool.rows)
    own = sensors[~sensors["turned"]]
    in_rows, in_columns = np.zeros((2, count), np.bool_)
    is_own_mode = np.zeros(count, np.bool_)
    is_own_mode[own.index[own["counts"] == mode]] = True
    in_rows[own.index[own["mode"].map(mode_named) == "heavy"]] = mode == "heavy"
    in_rows = (in_rows | is_own_mode) & ~_count_only_other_modes(spool)
    in_columns[list(spool.sensors_with.get(mode, ()))] = True
    in_columns &= ~in_rows
    found = shared.found[(in_rows | in_columns)[shared.found["sensor"] % count]]
    if found.empty:
        return None
    # A mode that is part of another's rows would only say the same things again.
    log = shared.site.log if is_own_mode.any() else ReadLog()
    sharing = share_out(sensors, found, count, shared.site.options.combine, log)
    feeds, channel = number_channels(sharing.found, sharing.sensors["label"], 2 * count)
    channels = channel.reshape(2, -1)[:, sharing.leaders]  # a sensor's own way, and its way back
    is_counted = in_columns.any() or in_rows[list(spool.sensors_with["count"])].any()
    recorder = Recorder(feeds, shared.slots, "flow" if is_counted else "speed")
    has_other_modes = mode == "motor" and own["counts"].isin(NOT_MOTOR).any()
    families = count + np.arange(count)
    # Files with no zero at all leave out an empty lane or direction too, and not only a class.
    shared_key = ["label"] if spool.omits_zeros else ["label", "direction", "lane"]
    families[own.index] = own.groupby(shared_key).ngroup()
    if spool.omits_zeros and shared.site.log.kind is not Kind.VEHICLES:
        log.notes.append(Note.ZEROS_OMITTED())
    adder = FlowAdder(
        recorder=recorder,
        intervals=shared.intervals,
        channels=channels,
        metres=shared.metres,
        sharing=sharing,
        lanes=LaneAdder(sharing.sensors, log, spool.ledger, has_other_modes),
        repeats=Repeats(shared.site.options, shared.files, log, shared.site.log.timezone),
        log=log,
        ledger=spool.ledger,
        counters=families[sharing.leaders],
        in_ledger=is_own_mode | (mode in NOT_MOTOR),
    )
    return _ModeRows(mode, in_rows, in_columns, families, spool.omits_zeros, adder)


def _count_only_other_modes(spool: Spool) -> Mask:
    """Return the sensors that count only another mode, such as the bicycles of both ways."""
    others = set().union(*(ids for name, ids in spool.sensors_with.items() if name in MODES))
    only_others = np.zeros(len(spool.rows), np.bool_)
    only_others[list(others - spool.sensors_with["count"])] = bool(spool.sensors_with["count"])
    return only_others


def _together(modes: dict[str, _ModeRows], count: int) -> Indices:
    """Return a number for each sensor, the same for those whose rows must be seen together."""
    groups = [part.adder.sharing.leaders for part in modes.values()]
    _, first, family = np.unique(next(iter(modes.values())).families, True, True)
    groups.append(first[family])
    links = np.tile(np.arange(count), len(groups)), np.concatenate(groups)
    graph = sparse.coo_array((np.ones(len(links[0])), links), (count, count))
    return np.asarray(connected_components(graph, directed=False)[1])
