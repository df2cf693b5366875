"""What the rows of a table measured, and the plain table: a sensor, a time, a count or a speed."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from roadpart._support.arrays import Matrix, Vector
from roadpart._support.language import listed, tr
from roadpart.tables.cells import distinct, filled, words
from roadpart.tables.numbers import parse_number, read_numbers
from roadpart.traffic.model import BIN_KMH, BINS
from roadpart.traffic.schema.clock import Clock, find_clock
from roadpart.traffic.schema.layout import Batch, Layout
from roadpart.traffic.schema.roles import is_header, rank_of
from roadpart.traffic.schema.speeds import SpeedClasses, find_classes, kmh_per_unit, spread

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
    """

    count: Vector | float = np.nan
    back: Vector | float = np.nan
    minutes: Vector | float = np.nan
    per_hour: bool = False
    speed: Vector | float = np.nan
    travel: Vector | float = np.nan
    shares: Matrix | None = None
    weight: Vector | float = np.nan


@dataclass(frozen=True, eq=False)
class Reader:
    """A table, ready to be read. `measure` also takes the town's zone and the rows' times."""

    kind: str
    layout: Layout
    clock: Clock
    measure: Callable[[Batch, str, Vector], RowValues]
    two_way: bool = False


def stated_minutes(layout: Layout, batch: Batch) -> Vector | float:
    """Return the interval that the user, each row or the header of the counts gives."""
    if layout.options.interval:
        return layout.options.interval
    if "interval" not in layout.columns:
        named = re.search(r"\b([1-9]\d?) ?(min|mn)", words(layout.columns.get("count", "")))
        return float(named[1]) if named else np.nan
    header = layout.columns["interval"]
    codes, texts = distinct(batch[header])
    unit = 1 / 60 if {"s", "sec", "seconds"} & set(words(header).split()) else 1
    lengths = [
        _NAMED_INTERVALS.get(text.lower()) or unit * (parse_number(text) or 0) for text in texts
    ]
    minutes = np.array(lengths, np.float64)[codes]
    return np.where((minutes > 0) & (minutes < 1e6), minutes, np.nan)


def recognise(layout: Layout) -> Reader:
    """Find the columns of a table that is of no special kind."""
    classes = None if "speed" in layout.columns else find_classes(layout.headers)
    layout.taken.update(classes.headers if classes else ())
    layout.assign("count_back", layout.numeric("count_back"))
    _find_counts(layout)
    timed = not classes and ("travel_time" in layout.columns or not _assign(layout, "speed"))
    if timed and _assign(layout, "travel_time"):
        _assign(layout, "length")
    if not classes and not layout.columns.keys() & {"count", "flow", "speed", "travel_time"}:
        raise layout.lacks(tr("a count or a speed"), "count")
    layout.assign("interval", [h for h in layout.free("interval") if _holds_minutes(layout, h)])
    clock = find_clock(layout)
    layout.assign("lane", layout.free("lane"))
    layout.assign("direction", layout.free("direction"))
    measure = partial(
        _row_values, layout, classes, classes is not None and _counted(layout, classes)
    )
    return Reader(tr("A table of readings"), layout, clock, measure, "count_back" in layout.columns)


def warn_of_unread_numbers(reader: Reader) -> None:
    """Warn if a table seems to have no counts while one of its columns of numbers has no role."""
    layout = reader.layout
    counts = {"count", "flow"}
    if layout.taken or counts & layout.columns.keys() or counts & layout.refused:
        return
    unknown = [h for h in layout.unused() if not is_header(h) and "speed" not in words(h)]
    numbers = {name: read_numbers(layout.sample[name])[0] for name in unknown}
    if spare := [name for name, values in numbers.items() if np.isfinite(values).any()]:
        layout.log.warnings.append(
            tr(
                "{file}: no column was recognised as a count, so only speeds are used. If one of "
                "these is, choose it (--column count=NAME): {columns}.",
                file=layout.name,
                columns=listed(spare, 10),
            )
        )


def _assign(layout: Layout, role: str) -> bool:
    return layout.assign(role, layout.numeric(role))


def _find_counts(layout: Layout) -> None:
    if not layout.columns.keys() & {"count", "flow"}:
        flows = layout.numeric("flow")
        # "Vehicles per hour" fits both roles, and is a flow.
        counts = [h for h in layout.numeric("count") if h not in flows or rank_of("flow", h) == 2]
        if not (counts and (not flows or rank_of("count", counts[0]) == 0)):
            layout.assign("flow", flows)
        if "flow" not in layout.columns:
            layout.assign("count", counts)
    counted = layout.columns.get("count") or layout.columns.get("flow") or ""
    if {"car", "cars", "voiture", "voitures", "vl"} & set(words(counted).split()):
        _assign(layout, "heavy")


def _holds_minutes(layout: Layout, header: str) -> bool:
    """Return whether a column holds lengths of time. A bare "interval" may number them instead."""
    values = {text.lower() for text in filled(layout.sample[header])}
    return " " in words(header) or (len(values) <= 2 and values <= _USUAL_INTERVALS)


def _counted(layout: Layout, classes: SpeedClasses) -> bool:
    """Return whether the classes hold vehicles, and not percentages or shares."""
    totals = np.nansum([read_numbers(layout.sample[name])[0] for name in classes.headers], axis=0)
    totals = totals[totals > 0]
    whole = any((np.abs(totals / full - 1) < 0.03).mean() > 0.9 for full in (1, 100) if len(totals))
    counted = not whole and "%" not in classes.headers[0]
    layout.log.notes.append(
        tr("These columns were read as vehicles by speed: {names}.", names=listed(classes.headers))
        if counted
        else tr(
            "These columns were read as shares by speed: {names}.", names=listed(classes.headers)
        )
    )
    return counted


def _row_values(
    layout: Layout, classes: SpeedClasses | None, counted: bool, batch: Batch, zone: str, _: Vector
) -> RowValues:
    columns, unknown = layout.columns, np.full(len(batch), np.nan)

    def values(role: str) -> Vector:
        whole = role not in {"speed", "travel_time", "length"}
        return layout.measured(batch, columns[role], whole=whole) if role in columns else unknown

    count = values("count" if "count" in columns else "flow")
    if "heavy" in columns:
        count = count + np.nan_to_num(values("heavy"))
    speed, travel, shares = unknown, unknown, None
    if classes:
        by_class = np.column_stack(
            [layout.measured(batch, h, whole=counted) for h in classes.headers]
        )
        shares = spread(by_class, classes.edges * kmh_per_unit(layout, classes.headers[1], zone))
        speed = np.where(shares.any(axis=1), shares @ (BIN_KMH * (np.arange(BINS) + 0.5)), np.nan)
        if counted and not columns.keys() & {"count", "flow"}:
            count = np.where(np.isnan(by_class).all(axis=1), np.nan, np.nansum(by_class, axis=1))
    elif "speed" in columns:
        speed = values("speed") * kmh_per_unit(layout, columns["speed"], zone)
    elif "travel_time" in columns:
        travel = values("travel_time") * _unit(layout, "travel_time", _SECONDS, "s")
        travel[travel < 1e-3] = np.nan
        if "length" in columns:
            metres = values("length") * _unit(layout, "length", _METRES, "m")
            speed, travel = 3.6 * metres / travel, unknown
    return RowValues(
        count=count,
        back=values("count_back"),
        minutes=stated_minutes(layout, batch),
        per_hour="flow" in columns and "count" not in columns,
        speed=speed,
        travel=travel,
        shares=shares,
    )


def _unit(layout: Layout, role: str, units: dict[str, float], usual: str) -> float:
    header = layout.columns[role]
    unit = next((word for word in words(header).split() if word in units), usual)
    layout.log.notes.append(tr("The column “{name}” was read in {unit}.", name=header, unit=unit))
    return units.get(unit, 1.0)
