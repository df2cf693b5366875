"""What the rows of a table measured, and the plain table: a sensor, a time, a count or a speed."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from roadpart._support.arrays import Matrix, Vector
from roadpart._support.language import listed, tr
from roadpart._support.messages.cautions import Caution
from roadpart._support.messages.notes import Note
from roadpart._support.messages.terms import Kind
from roadpart.tables.cells import distinct, filled, words
from roadpart.tables.dates import DAY_SECONDS
from roadpart.tables.glossary import meaning, mentions
from roadpart.tables.numbers import parse_number, read_numbers
from roadpart.traffic.coverage import no_times_of_day
from roadpart.traffic.model import BIN_KMH, BINS, DAY_MINUTES
from roadpart.traffic.schema.clock import Clock, find_clock
from roadpart.traffic.schema.evidence import Evidence
from roadpart.traffic.schema.layout import Batch, Layout
from roadpart.traffic.schema.roles import NOT_MOTOR
from roadpart.traffic.schema.sensor_columns import (
    KnownIds,
    explain_repeats,
    find_sensor_columns,
    find_total_direction,
)
from roadpart.traffic.schema.speeds import SpeedClasses, find_classes, kmh_per_unit, spread
from roadpart.traffic.schema.volumes import (
    find_counts,
    find_speed,
    find_unnamed_count,
    find_unnamed_speed,
    is_understood,
    minutes_named,
    reserve_named,
    take_as_count,
)
from roadpart.traffic.sources.sensors.modes import (
    KINDS_OF,
    ModeColumns,
    columns_of,
    counted_mode,
    find_mode_columns,
    mode_named,
)
from roadpart.traffic.sources.sensors.vehicles import is_signed, rows_are_vehicles

_NAMED_INTERVALS = {"hourly": 60.0, "quarterly": 15.0, "daily": 1440.0}
_METRES = {"km": 1000.0, "mi": 1609.344, "miles": 1609.344, "ft": 0.3048, "feet": 0.3048}
_SECONDS = {"min": 60.0, "minutes": 60.0, "mn": 60.0, "ms": 0.001}
_USUAL_INTERVALS = {"1", "2", "3", "5", "6", "10", "15", "20", "30", "60", "hourly", "daily"}


@dataclass(frozen=True, eq=False)
class RowValues:
    """One value a row, or one for all rows. NaN is "not known".

    Attributes
    ----------
    count, back
        Vehicles in the row's direction, and the other way if the row has both.
    minutes
        The time that the counts cover, where the table says.
    per_hour
        Whether the counts are already vehicles per hour.
    speed, travel, shares
        The mean speed in km/h; or the seconds taken along the sensor's streets; or a histogram.
    weight
        The vehicles behind the speeds, if not the counts.
    single
        Whether each row is one vehicle.
    others
        The counts of other modes by their names, with "bike_back" or "heavy_speed" where known.
    """

    count: Vector | float = np.nan
    back: Vector | float = np.nan
    minutes: Vector | float = np.nan
    per_hour: bool = False
    speed: Vector | float = np.nan
    travel: Vector | float = np.nan
    shares: Matrix | None = None
    weight: Vector | float = np.nan
    single: bool = False
    others: dict[str, Vector] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Reader:
    """A table, ready to be read. `measure` also takes the town's zone and the rows' times.

    `mode` is what its counts are of, where a row does not say.
    """

    kind: str
    layout: Layout
    clock: Clock
    measure: Callable[[Batch, str, Vector], RowValues]
    two_way: bool = False
    per_vehicle: bool = False
    mode: str = "motor"


def stated_minutes(layout: Layout, batch: Batch) -> Vector | float:
    """Return the interval that the user, each row or the header of the counts gives."""
    if layout.options.interval:
        return layout.options.interval
    if "interval" not in layout.columns:
        return minutes_named(layout.columns.get("count", ""))
    header = layout.columns["interval"]
    codes, texts = distinct(batch[header])
    unit = 1 / 60 if mentions(header, "s", "second") else 1
    lengths = [
        _NAMED_INTERVALS.get(text.lower()) or unit * (parse_number(text) or 0) for text in texts
    ]
    minutes = np.array(lengths, np.float64)[codes]
    return np.where((minutes > 0) & (minutes < 1e6), minutes, np.nan)


def recognise(layout: Layout, known: KnownIds) -> Reader:
    """Find the columns of a table that is of no special kind."""
    classes = None if "speed" in layout.columns else find_classes(layout.unused())
    layout.taken.update(classes.headers if classes else ())
    layout.assign("interval", [h for h in layout.free("interval") if _holds_minutes(layout, h)])
    if classes and layout.numeric("speed") and not any(map(layout.has_numbers, classes.headers)):
        classes = None  # The publisher leaves them empty, and gives a mean.
    # Times and sensors come first, since the measures are judged by how they move in time.
    reserved = reserve_named(layout)
    layout.taken |= reserved
    evidence = Evidence(layout, find_clock(layout))
    find_sensor_columns(evidence, known)
    layout.taken -= reserved
    counted = classes is not None and _counted(layout, classes)
    if classes:
        layout.refused.add("speed")
    _find_measures(evidence, has_counts=counted)
    counts = layout.columns.get("count") or layout.columns.get("flow", "")
    mode = layout.options.mode or counted_mode(counts, "motor")
    if not classes and rows_are_vehicles(evidence):
        kind, measure = Kind.VEHICLES, partial(_vehicle_values, layout)
        return Reader(kind, layout, evidence.clock, measure, per_vehicle=True, mode=mode)
    if not classes and not layout.columns.keys() & {"count", "flow", "speed", "travel_time"}:
        raise layout.lacks(tr("a count or a speed"), "count")
    if not evidence.clock.period_minutes and _is_a_series(evidence):
        raise layout.lacks(tr("Time"), "time")
    explain_repeats(evidence)
    find_total_direction(evidence)
    _warn_of_unread_numbers(layout, has_counts=counted)
    others = find_mode_columns(layout, mode)
    measure = partial(_row_values, others, classes, counted, _is_daily(evidence))
    two_way = "count_back" in layout.columns
    return Reader(Kind.READINGS, layout, evidence.clock, measure, two_way, mode=mode)


def _find_measures(evidence: Evidence, *, has_counts: bool) -> None:
    layout = evidence.layout
    find_speed(evidence)
    find_counts(evidence)
    if not has_counts and layout.options.shape != "vehicles":
        _find_count_without_motors(evidence)
        find_unnamed_count(evidence)
    find_unnamed_speed(evidence)
    is_timed = "travel_time" in layout.columns or layout.is_open("speed")
    if is_timed and _assign(layout, "travel_time"):
        _assign(layout, "length")


def _find_count_without_motors(evidence: Evidence) -> None:
    """Take bicycles or people on foot as the count, in a table that measures nothing else."""
    layout = evidence.layout
    wanted = [layout.options.mode] if layout.options.mode in KINDS_OF else NOT_MOTOR
    for mode in wanted:
        if layout.is_open("count", "flow") and (headers := columns_of(layout, mode)):
            if "speed" in layout.columns and not layout.options.mode:
                return  # The speeds are the motor traffic's.
            take_as_count(evidence, headers)


def _is_a_series(evidence: Evidence) -> bool:
    """Return whether sensors come back row after row, as they do not in a snapshot."""
    layout = evidence.layout
    if "time" in layout.refused or not len(layout.sample):
        return False
    return bool(evidence.series().max() + 1 < 0.7 * len(layout.sample))


def _is_daily(evidence: Evidence) -> bool:
    """Return whether rows have dates and no times of day. Only a run of such days is a curve."""
    layout, times = evidence.layout, evidence.times[np.isfinite(evidence.times)]
    if not evidence.clock.dated or not len(gaps := evidence.gaps()) or (times % DAY_SECONDS).any():
        return False
    if (gaps[gaps > 0] > DAY_SECONDS).all() and "speed" not in layout.columns:
        raise no_times_of_day(layout.name)
    layout.log.warnings.append(
        Caution.DAILY_TOTALS(
            file=layout.name,
        )
    )
    return True


def _warn_of_unread_numbers(layout: Layout, *, has_counts: bool) -> None:
    """Warn if a table seems to have no counts while one of its columns of numbers has no role."""
    if has_counts or not layout.is_open("count", "flow"):
        return
    if spare := [h for h in layout.unused() if not is_understood(h) and layout.has_numbers(h)]:
        layout.log.warnings.append(
            Caution.NO_COUNT_COLUMN(
                file=layout.name,
                columns=listed(spare, 10),
            )
        )


def _assign(layout: Layout, role: str) -> bool:
    return layout.assign(role, layout.numeric(role))


def _holds_minutes(layout: Layout, header: str) -> bool:
    """Return whether a column holds lengths of time. A bare "interval" may number them instead."""
    values = {text.lower() for text in filled(layout.sample[header])}
    return " " in meaning(header) or (len(values) <= 2 and values <= _USUAL_INTERVALS)


def _counted(layout: Layout, classes: SpeedClasses) -> bool:
    """Return whether the classes hold vehicles, and not percentages or shares."""
    totals = np.nansum([read_numbers(layout.sample[name])[0] for name in classes.headers], axis=0)
    totals = totals[totals > 0]
    whole = any((np.abs(totals / full - 1) < 0.03).mean() > 0.9 for full in (1, 100) if len(totals))
    counted = not whole and "%" not in classes.headers[0]
    layout.log.notes.append(
        Note.VEHICLES_BY_SPEED(names=listed(classes.headers))
        if counted
        else Note.SHARES_BY_SPEED(names=listed(classes.headers))
    )
    return counted


def _row_values(
    others: ModeColumns,
    classes: SpeedClasses | None,
    counted: bool,
    daily: bool,
    batch: Batch,
    zone: str,
    _: Vector,
) -> RowValues:
    layout, unknown = others.layout, np.full(len(batch), np.nan)
    columns = layout.columns

    def values(role: str) -> Vector:
        whole = role not in {"speed", "travel_time", "length"}
        return layout.measured(batch, columns[role], whole=whole) if role in columns else unknown

    count = values("count" if "count" in columns else "flow")
    for header in layout.added:
        count = count + np.nan_to_num(layout.measured(batch, header, whole=True))
    speed, travel, shares = unknown, unknown, None
    if classes:
        by_class = np.column_stack(
            [layout.measured(batch, h, whole=counted) for h in classes.headers]
        )
        shares = spread(
            by_class, classes.edges * kmh_per_unit(layout, classes.headers[1], zone, is_class=True)
        )
        speed = np.where(shares.any(axis=1), shares @ (BIN_KMH * (np.arange(BINS) + 0.5)), np.nan)
        if counted and not columns.keys() & {"count", "flow"}:
            count = np.where(np.isnan(by_class).all(axis=1), np.nan, np.nansum(by_class, axis=1))
    elif "speed" in columns:
        speed = _speeds(layout, values("speed"), count, zone)
    elif "travel_time" in columns:
        travel = values("travel_time") * _unit(layout, "travel_time", _SECONDS, "s")
        travel[travel < 1e-3] = np.nan
        if "length" in columns:
            metres = values("length") * _unit(layout, "length", _METRES, "m")
            speed, travel = 3.6 * metres / travel, unknown
    return RowValues(
        count=count,
        back=values("count_back"),
        minutes=np.nan_to_num(stated_minutes(layout, batch), nan=DAY_MINUTES if daily else np.nan),
        per_hour="flow" in columns and "count" not in columns,
        speed=speed,
        travel=travel,
        shares=shares,
        others=others.values(batch, zone),
    )


def _vehicle_values(layout: Layout, batch: Batch, zone: str, _: Vector) -> RowValues:
    speed = np.full(len(batch), np.nan)
    if header := layout.columns.get("speed"):
        # A vehicle passed even if its speed cannot be read.
        speed = read_numbers(batch[header], layout.decimal)[0]
        if is_signed(layout, header):
            speed = np.abs(speed)
        speed = _speeds(
            layout, np.where((speed >= 0) & (speed < 1e12), speed, np.nan), speed + 1, zone
        )
    others = {}
    if header := layout.columns.get("mode"):
        codes, kinds = distinct(batch[header])
        others["heavy"] = np.array([mode_named(kind) == "heavy" for kind in kinds], float)[codes]
        others["heavy_speed"] = np.where(others["heavy"], speed, np.nan)
    return RowValues(count=1, minutes=60, speed=speed, single=True, others=others)


def _speeds(layout: Layout, speeds: Vector, counts: Vector, zone: str) -> Vector:
    """Return speeds in km/h. Vehicles that pass a sensor are moving, so 0 is no speed."""
    if ((speeds == 0) & (counts != 0)).any():
        layout.log.notes.append(Note.ZERO_SPEED())
    return np.where(speeds > 0, speeds, np.nan) * kmh_per_unit(
        layout, layout.columns["speed"], zone
    )


def _unit(layout: Layout, role: str, units: dict[str, float], usual: str) -> float:
    header = layout.columns[role]
    unit = next((word for word in words(header).split() if word in units), usual)
    layout.log.notes.append(Note.COLUMN_UNIT(name=header, unit=unit))
    return units.get(unit, 1.0)
