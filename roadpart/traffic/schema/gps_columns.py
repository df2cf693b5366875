"""Tell a table of GPS fixes from one of sensors, and find its columns."""

from dataclasses import dataclass

import shapely

from roadpart._support.language import tr
from roadpart._support.messages.notes import Note
from roadpart.tables.cells import combined, distinct
from roadpart.traffic.read_options import KMH_PER_UNIT
from roadpart.traffic.report import ReadLog
from roadpart.traffic.schema.clock import Clock, find_clock
from roadpart.traffic.schema.layout import Layout
from roadpart.traffic.schema.positions import cell_shapes, find_positions
from roadpart.traffic.schema.speeds import stated_unit


@dataclass(frozen=True, eq=False)
class TraceTable:
    """A table of fixes, ready to be read."""

    layout: Layout
    clock: Clock


def recognise(layout: Layout) -> TraceTable | None:
    """Return a reader if the rows have no counts, and points that move under one id."""
    trial = Layout(layout.tables, layout.sample, layout.options, ReadLog(), dict(layout.columns))
    trial.refused, trial.decimal = layout.refused, layout.decimal
    if "trip" not in trial.columns and (_has_counts(trial) or "trip" in trial.refused):
        return None
    if not find_positions(trial) or "end_lon" in trial.columns:
        return None
    named = trial.assign("trip", trial.free("trip"))
    if not named:
        ids = [trial.columns["id"]] if "id" in trial.columns else trial.free("id")
        trial.assign(
            "trip", [h for h in ids if len(layout.sample[h].unique()) < len(layout.sample)]
        )
    if "trip" not in layout.columns and not _moves(trial, named=named):
        return None
    clock = find_clock(trial, in_seconds=True)
    if not clock.dated and not (named and clock.period_minutes):
        if not named:
            return None
        raise trial.lacks(tr("the date and time of each GPS fix"), "time")
    trial.assign("speed", trial.numeric("speed"))
    if "speed" in trial.columns and not stated_unit(trial, trial.columns["speed"]):
        text = Note.SPEEDS_FROM_POSITIONS()
        trial.log.guess("speed_unit", "", KMH_PER_UNIT, text)
    layout.log.guesses += trial.log.guesses
    layout.log.questions += trial.log.questions
    layout.log.warnings += trial.log.warnings
    trial.log = layout.log
    return TraceTable(trial, clock)


def _has_counts(layout: Layout) -> bool:
    counts = [name for name in layout.numeric("count") if name not in layout.free("trip")]
    return bool(layout.columns.keys() & {"count", "flow"} or counts)


def _moves(layout: Layout, *, named: bool) -> bool:
    columns, sample = layout.columns, layout.sample
    where = [
        distinct(sample[columns[role]]) for role in ("lon", "lat", "geometry") if role in columns
    ]
    if "geometry" in columns and shapely.get_dimensions(cell_shapes(where[-1][1][:5])).max() > 0:
        return False
    places = len(combined([codes for codes, _ in where])[1])
    if "trip" not in columns:
        return places > 0.5 * len(sample)
    trips = len(sample[columns["trip"]].unique())
    return places > (1 if named else 3) * trips
