"""Tell a table of GPS fixes from one of sensors, and find its columns."""

import shapely

from roadpart._support.language import tr
from roadpart._support.messages.notes import Note
from roadpart._support.thresholds import reading as thresholds
from roadpart.tables.cells import combined, distinct
from roadpart.traffic.inference.measures.speeds import stated_unit
from roadpart.traffic.inference.schema_draft import SchemaDraft
from roadpart.traffic.inference.sensor_columns import find_positions
from roadpart.traffic.inference.times import find_clock
from roadpart.traffic.read_options import KMH_PER_UNIT
from roadpart.traffic.schema.clock import Clock
from roadpart.traffic.schema.positions import cell_shapes


def holds_fixes(draft: SchemaDraft) -> bool:
    """Tell whether the rows have no counts, and points that move in time under one id."""
    if "trip" not in draft.columns and (_has_counts(draft) or "trip" in draft.refused):
        return False
    trial = draft.trial()
    if not find_positions(trial) or "end_lon" in trial.columns:
        return False
    is_named = _find_trip(trial)
    if "trip" not in draft.columns and not _moves(trial, is_named=is_named):
        return False
    return is_named or find_clock(trial, in_seconds=True).dated


def find_fix_columns(draft: SchemaDraft) -> Clock:
    """Give out the roles of a table of fixes."""
    find_positions(draft)
    _find_trip(draft)
    clock = find_clock(draft, in_seconds=True)
    if not clock.period_minutes:
        raise draft.lacks(tr("the date and time of each GPS fix"), "time")
    draft.assign("speed", draft.numeric("speed"))
    if "speed" in draft.columns and not stated_unit(draft, draft.columns["speed"]):
        draft.log.guess("speed_unit", "", KMH_PER_UNIT, Note.SPEEDS_FROM_POSITIONS())
    return clock


def _find_trip(draft: SchemaDraft) -> bool:
    """Give the role of trip to a column so named, and return True; or else to an id."""
    if draft.assign("trip", draft.free("trip")):
        return True
    ids = [draft.columns["id"]] if "id" in draft.columns else draft.free("id")
    draft.assign("trip", [h for h in ids if len(draft.sample[h].unique()) < len(draft.sample)])
    return False


def _has_counts(draft: SchemaDraft) -> bool:
    counts = [name for name in draft.numeric("count") if name not in draft.free("trip")]
    return bool(draft.count_columns or counts or draft.renamed)


def _moves(draft: SchemaDraft, *, is_named: bool) -> bool:
    """Tell whether the rows have more positions than sensors would."""
    columns, sample = draft.columns, draft.sample
    where = [
        distinct(sample[columns[role]]) for role in ("lon", "lat", "geometry") if role in columns
    ]
    if "geometry" in columns and shapely.get_dimensions(cell_shapes(where[-1][1][:5])).max() > 0:
        return False
    places = len(combined([codes for codes, _ in where])[1])
    if "trip" not in columns:
        return places > thresholds.MOVING_SHARE * len(sample)
    trips = len(sample[columns["trip"]].unique())
    return places > (1 if is_named else thresholds.POSITIONS_PER_TRIP) * trips
