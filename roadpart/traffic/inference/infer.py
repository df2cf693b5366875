"""From a reshaped sample to a frozen schema."""

from collections.abc import Callable, Mapping
from dataclasses import fields, replace

import numpy as np

from roadpart._support.arrays import Vector
from roadpart._support.language import listed, tr
from roadpart._support.messages.cautions import Caution
from roadpart._support.messages.notes import Note
from roadpart._support.messages.terms import Kind, Origin
from roadpart._support.thresholds import reading as thresholds
from roadpart.tables.dates import DAY_SECONDS
from roadpart.tables.glossary import meaning, mentions
from roadpart.tables.reshaping import Constants
from roadpart.traffic.coverage import no_times_of_day
from roadpart.traffic.inference.column_fates import (
    account_for_columns,
    ask_about_unread,
    require_counted_once,
)
from roadpart.traffic.inference.evidence import Evidence
from roadpart.traffic.inference.gps_columns import find_fix_columns
from roadpart.traffic.inference.keys import (
    ask_about_two_ways,
    complete_key,
    key_from_file_names,
    total_directions,
)
from roadpart.traffic.inference.measures import speeds, volumes
from roadpart.traffic.inference.measures.no_data import find_number_format
from roadpart.traffic.inference.measures.other_modes import (
    find_count_without_motors,
    find_mode,
    with_other_modes,
)
from roadpart.traffic.inference.reshape.wide_times import require_whole_days
from roadpart.traffic.inference.schema_draft import SchemaDraft
from roadpart.traffic.inference.sensor_columns import find_sensor_columns, find_speed_class
from roadpart.traffic.inference.times import find_clock, unread_time
from roadpart.traffic.inference.vehicle_rows import rows_are_vehicles
from roadpart.traffic.model import DAY_MINUTES
from roadpart.traffic.read_options import KMH_PER_UNIT
from roadpart.traffic.schema.model import Measures, Reader, RowValues, Schema
from roadpart.traffic.schema.rows import Batch
from roadpart.traffic.schema.values import reading_values, vehicle_values

_USUAL_INTERVALS = {"1", "2", "3", "5", "6", "10", "15", "20", "30", "60", "hourly", "daily"}
_MEASURE_ROLES = ("count", "flow", "count_back", "speed", "travel_time", "length")


def infer_sensors(draft: SchemaDraft) -> Reader:
    """Infer the schema of a table of sensors: its readings, or its single vehicles."""
    classes = speeds.find_class_columns(draft)
    find_speed_class(draft)
    draft.assign("interval", [h for h in draft.free("interval") if _holds_minutes(draft, h)])
    # Times and sensors come first, since the measures are judged by how they move in time.
    reserved = volumes.named_measures(draft)
    draft.taken |= reserved
    evidence = Evidence(draft, find_clock(draft))
    find_sensor_columns(evidence)
    draft.taken -= reserved
    measures = Measures(speed_classes=classes)
    if classes:
        measures = replace(measures, classes_are_counts=speeds.are_counts(draft, classes))
    if classes or "speed_class" in draft.columns:
        draft.refused.add("speed")
    _find_measures(evidence, has_counts=measures.classes_are_counts)
    if not classes and rows_are_vehicles(evidence):
        key_from_file_names(evidence)
        ask_about_two_ways(evidence)
        measures = speeds.with_units(draft, replace(measures, mode=find_mode(draft, [])))
        measures = replace(measures, signed_speeds=speeds.are_signed(draft))
        return frozen(evidence, Kind.VEHICLES, measures, vehicle_values)
    _require_time_and_measure(evidence, has_classes=bool(classes))
    counted = draft.count_columns
    if classes and measures.classes_are_counts and not counted:
        counted = list(classes.headers)
    require_counted_once(draft, counted)
    complete_key(evidence, counted)
    measures = replace(
        measures,
        mode=find_mode(draft, counted),
        minutes=_minutes(evidence),
        blanks_are_zero=volumes.blanks_are_zero(draft),
    )
    measures = speeds.with_units(draft, with_other_modes(draft, measures))
    reader = frozen(evidence, Kind.READINGS, measures, reading_values, counted)
    ask_about_unread(evidence, reader.schema, counted)
    totals = total_directions(evidence, counted)
    return replace(reader, schema=replace(reader.schema, total_directions=totals))


def infer_fixes(draft: SchemaDraft) -> Reader:
    """Infer the schema of a table of GPS fixes."""
    evidence, measures = Evidence(draft, find_fix_columns(draft)), Measures()
    if (header := draft.columns.get("speed")) and (unit := speeds.stated_unit(draft, header)):
        measures = Measures(speed_unit=unit, units={header: KMH_PER_UNIT[unit]})
    return frozen(evidence, Kind.GPS_TRACES, measures, reading_values)


def frozen(
    evidence: Evidence,
    kind: Kind,
    measures: Measures,
    measure: Callable[[Schema, Batch, Vector], RowValues],
    counted: list[str] | None = None,
    more_roles: Mapping[str, str] | None = None,
) -> Reader:
    """Close the draft. `more_roles` are those of the columns that only `measure` knows of."""
    draft = evidence.draft
    draft.drop_unused_constants()
    measured = _measured_columns(draft, measures) | dict(more_roles or {})
    roles = {header: role for role, header in reversed(draft.columns.items())}
    roles = measured | dict.fromkeys(draft.more_lanes, "lane") | roles
    chosen = (
        one.name for one in fields(draft.options) if getattr(draft.options, one.name) is not None
    )
    schema = Schema(
        kind=kind,
        header_row=draft.files[0].header_row,
        reshaping=(*draft.steps, *([Constants(draft.constants)] if draft.constants else [])),
        columns=dict(draft.columns),
        clock=evidence.clock,
        numbers=find_number_format(evidence, list(measured)),
        measures=measures,
        added=tuple(draft.added),
        more_lanes=tuple(draft.more_lanes),
        two_way="count_back" in draft.columns,
        unused=tuple(header for header in draft.headers if header not in roles),
        uses=account_for_columns(evidence, roles, counted or []),
        origins={"header_row": Origin.FILE} | draft.origins | dict.fromkeys(chosen, Origin.USER),
    )
    return Reader(schema, draft.tables, draft.sample, measure)


def _measured_columns(draft: SchemaDraft, measures: Measures) -> dict[str, str]:
    """Return each column that is read as a measure, with its role."""
    roles = {draft.columns[role]: role for role in _MEASURE_ROLES if role in draft.columns}
    roles |= dict.fromkeys(draft.added, "flow" if "flow" in draft.columns else "count")
    classes = measures.speed_classes.headers if measures.speed_classes else ()
    others = {header: "count" for headers in measures.mode_counts.values() for header in headers}
    others |= dict.fromkeys(measures.mode_speeds.values(), "speed")
    return others | dict.fromkeys(classes, "speed_class") | roles


def _find_measures(evidence: Evidence, *, has_counts: bool) -> None:
    """Give out the roles of counts and speeds: by their names, and then by their values."""
    draft = evidence.draft
    speeds.find_speed(evidence)
    volumes.find_counts(evidence)
    if not has_counts and draft.options.shape != "vehicles":
        find_count_without_motors(evidence)
        volumes.find_unnamed_count(evidence)
    speeds.find_unnamed_speed(evidence)
    is_timed = "travel_time" in draft.columns or draft.is_open("speed")
    if is_timed and draft.assign("travel_time", draft.numeric("travel_time")):
        draft.assign("length", draft.numeric("length"))
    if draft.count_columns[1:]:
        draft.log.notes.append(Note.COLUMNS_ADDED(names=listed(draft.count_columns)))


def _require_time_and_measure(evidence: Evidence, *, has_classes: bool) -> None:
    """Refuse a table that lacks either. With no time, no count can be told, so that comes first."""
    draft, has_time = evidence.draft, bool(evidence.clock.period_minutes)
    has_measure = has_classes or draft.columns.keys() & {"count", "flow", "speed", "travel_time"}
    # Sensors come back row after row, as they do not in a snapshot.
    is_a_series = evidence.series().max(initial=0) + 1 < thresholds.SNAPSHOT_SHARE * len(
        draft.sample
    )
    needs_time = not has_time and "time" not in draft.refused
    if needs_time and (is_a_series or not has_measure) and (error := unread_time(draft)):
        raise error
    if not has_measure:
        if needs_time and (draft.free("month") or any(mentions(h, "daily") for h in draft.headers)):
            raise no_times_of_day(draft.name)
        require_whole_days(draft)
    if (
        needs_time
        and is_a_series
        and (has_measure or any(map(draft.has_numbers, draft.countable())))
    ):
        raise draft.lacks(tr("Time"), "time")
    if not has_measure:
        raise draft.lacks(tr("a count or a speed"), "count")


def _minutes(evidence: Evidence) -> float | None:
    """Return the minutes that every count covers, if the user, its header or the dates say."""
    draft = evidence.draft
    named = volumes.minutes_named(draft.columns.get("count", ""))
    stated = draft.options.interval or (None if "interval" in draft.columns else named)
    is_daily = _are_daily(evidence, is_stated=bool(stated) or "interval" in draft.columns)
    if stated or is_daily:
        draft.origins["interval"] = Origin.FILE
    return stated or (DAY_MINUTES if is_daily else None)


def _are_daily(evidence: Evidence, *, is_stated: bool) -> bool:
    """Tell whether rows come once a day, and warn if so. Only a run of such days is a curve."""
    draft, times = evidence.draft, evidence.times[np.isfinite(evidence.times)]
    if not evidence.clock.dated or not len(gaps := evidence.gaps()):
        return False
    days = np.round(gaps / DAY_SECONDS)
    # Days that are cut at midnight UTC move by an hour when the clocks change.
    are_days_apart = (np.abs(gaps - days * DAY_SECONDS) <= 3600).all() and days[gaps > 0].all()
    if (times % DAY_SECONDS).any() and (is_stated or not (gaps.any() and are_days_apart)):
        return False
    if (days[gaps > 0] > 1).all() and "speed" not in draft.columns:
        raise no_times_of_day(draft.name)
    draft.log.warnings.append(Caution.DAILY_TOTALS(file=draft.name))
    return True


def _holds_minutes(draft: SchemaDraft, header: str) -> bool:
    """Tell whether a column holds lengths of time. A bare "interval" may number them instead."""
    values = {text.lower() for text in draft.texts(header)}
    return " " in meaning(header) or (len(values) <= 2 and values <= _USUAL_INTERVALS)
