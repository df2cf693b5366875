"""Find the columns that hold a table's speeds, and their units."""

import re
from dataclasses import replace

import numpy as np

from roadpart._support.language import listed
from roadpart._support.messages.doubts import Doubt, Outcome
from roadpart._support.messages.notes import Note
from roadpart._support.thresholds import reading as thresholds
from roadpart.tables.cells import filled, is_text, words
from roadpart.tables.model import Answer
from roadpart.traffic.inference.evidence import Evidence, known_mean_of, varies
from roadpart.traffic.inference.schema_draft import SchemaDraft
from roadpart.traffic.read_options import KMH_PER_UNIT
from roadpart.traffic.schema.model import Measures
from roadpart.traffic.schema.roles import SPEED_ROLES, is_understood, rank_of
from roadpart.traffic.schema.speed_classes import SpeedClasses, find_classes
from roadpart.traffic.timezones import in_united_states

_UNITS = {"km/h": r"km ?h|kph|kmph|km hr", "mph": r"mph|mi h", "m/s": r"m ?s|mps"}
_METRES = {"m": 1.0, "km": 1000.0, "mi": 1609.344, "miles": 1609.344, "ft": 0.3048, "feet": 0.3048}
_SECONDS = {"s": 1.0, "min": 60.0, "minutes": 60.0, "mn": 60.0, "ms": 0.001}
_EXAMPLE_CLASS = 30


def find_class_columns(draft: SchemaDraft) -> SpeedClasses | None:
    """Return the columns of classes of speed, unless they are empty and the table has a mean."""
    classes = None if "speed" in draft.columns else find_classes(draft.unused())
    if not classes:
        return None
    draft.taken.update(classes.headers)
    is_empty = not any(map(draft.has_numbers, classes.headers))
    return None if is_empty and draft.numeric("speed") else classes


def are_counts(draft: SchemaDraft, classes: SpeedClasses) -> bool:
    """Tell whether the classes hold vehicles, and not percentages or shares."""
    totals = draft.amounts(*classes.headers)
    totals = totals[totals > 0]
    are_shares = "%" in classes.headers[0] or any(
        (np.abs(totals / full - 1) < thresholds.SHARES_TOLERANCE).mean() > thresholds.MOST_CELLS
        for full in (1, 100)
        if len(totals)
    )
    note = Note.SHARES_BY_SPEED if are_shares else Note.VEHICLES_BY_SPEED
    draft.log.notes.append(note(names=listed(classes.headers)))
    return not are_shares


def find_speed(evidence: Evidence) -> None:
    """Give out the role of speed, to a column whose values could be speeds."""
    draft = evidence.draft
    named = [h for h in draft.numeric("speed") if not has_daytime_peak(evidence, h)]
    if draft.is_open("speed", "travel_time") and named:
        rivals = [h for h in named if rank_of("speed", h) == rank_of("speed", named[0])]
        draft.assign("speed", named)
        if len(rivals) > 1 and draft.has_numbers(rivals[1]):
            answers = (as_speed(draft, header) for header in rivals[:3])
            draft.log.doubt(Doubt.SEVERAL_COLUMNS_FIT(file=draft.name), *answers)


def find_unnamed_speed(evidence: Evidence) -> None:
    """In a table with no header row, give the speed to a column whose values could be speeds."""
    draft = evidence.draft
    if draft.files[0].headerless and draft.is_open("speed"):
        spare = [h for h in draft.judged() if draft.has_numbers(h) and not is_understood(h)]
        speeds = [header for header in spare if _could_be_speeds(evidence, header)]
        speeds.sort(key=lambda header: not varies(draft.amounts(header)))
        if draft.assign("speed", speeds):
            answers = [as_speed(draft, header) for header in speeds[:3]]
            answers.append(Answer(Outcome.NO_SPEEDS(), "columns.speed", ""))
            draft.log.doubt(Doubt.UNNAMED_SPEED(file=draft.name), *answers)


def has_daytime_peak(evidence: Evidence, header: str) -> bool:
    """Tell whether a column that is named as a speed has the peak and the range of a count."""
    values = evidence.draft.amounts(header)
    moving = values[values > 0]
    if not len(moving) or not evidence.day_over_night(header) > thresholds.COUNT_PEAK:
        return False
    low, high = np.quantile(moving, [1 - thresholds.MOST_CELLS, thresholds.MOST_CELLS])
    return bool(high > thresholds.COUNT_RANGE * low)


def are_signed(draft: SchemaDraft) -> bool:
    """Tell whether a radar's negative speeds are those of vehicles that drive away from it."""
    values = draft.values(draft.columns["speed"]) if "speed" in draft.columns else None
    return values is not None and len(np.unique(values[values < 0])) > thresholds.NEGATIVE_CODES


def as_speed(draft: SchemaDraft, header: str) -> Answer:
    """Return the answer that makes a column the speed."""
    figure = Outcome.AS_SPEED(name=header, n=known_mean_of(draft.amounts(header)))
    return Answer(figure, "columns.speed", header)


def with_units(draft: SchemaDraft, measures: Measures) -> Measures:
    """Add the unit of each column of speeds, travel times or lengths."""
    columns, units = draft.columns, {}
    of_speeds = [*filter(None, map(columns.get, ("speed", "speed_class")))]
    of_speeds += measures.mode_speeds.values()
    named = {header: _speed_unit(draft, [header]) for header in of_speeds}
    if classes := measures.speed_classes:
        named = {classes.headers[0]: _speed_unit(draft, list(classes.headers))} | named
    for role, factors in (("travel_time", _SECONDS), ("length", _METRES)):
        if role in columns and "speed" not in columns and "travel_time" in columns:
            units[columns[role]] = _factor(draft, columns[role], factors)
    return replace(
        measures,
        speed_unit=next(iter(named.values()), ""),
        units=units | {header: KMH_PER_UNIT[unit] for header, unit in named.items()},
        class_width=_class_width(draft),
    )


def stated_unit(draft: SchemaDraft, header: str) -> str | None:
    """Return the unit of speed that the user, the header or the cells name."""
    chosen = [unit for role, unit in SPEED_ROLES.items() if role in draft.options.columns]
    if draft.options.speed_unit or chosen:
        return draft.options.speed_unit or chosen[0]
    column = draft.sample[header]
    said = words(" ".join([header, *(filled(column, 3) if is_text(column) else [])]))
    found = (unit for unit, names in _UNITS.items() if re.search(rf"(?<![a-z])({names})\b", said))
    return next(found, None)


def _speed_unit(draft: SchemaDraft, headers: list[str]) -> str:
    """Return the unit of these columns. If they name none it is km/h, and in miles a question."""
    if draft.options.speed_unit:
        return draft.options.speed_unit
    if unit := next(filter(None, (stated_unit(draft, header) for header in headers)), None):
        draft.found("speed_unit", unit, KMH_PER_UNIT, Note.SPEED_UNIT(unit=unit))
        return unit
    if in_united_states(draft.log.timezone) or draft.log.timezone == "Europe/London":
        is_mean = len(headers) == 1 and draft.has_numbers(headers[0])
        example = round(known_mean_of(draft.amounts(headers[0]))) if is_mean else _EXAMPLE_CLASS
        draft.log.doubt(
            Doubt.SPEED_UNIT(file=draft.name, speed=example),
            Answer(Outcome.KMH(speed=example), "speed_unit", "km/h"),
            Answer(
                Outcome.MPH(n=example, speed=example * KMH_PER_UNIT["mph"]), "speed_unit", "mph"
            ),
        )
    else:
        draft.log.assume("speed_unit", "km/h", KMH_PER_UNIT, Note.KMH_ASSUMED(file=draft.name))
    return "km/h"


def _factor(draft: SchemaDraft, header: str, factors: dict[str, float]) -> float:
    """Return the factor of the unit that a header names, or assume the first of them."""
    if unit := next((word for word in words(header).split() if word in factors), None):
        draft.log.notes.append(Note.COLUMN_UNIT(name=header, unit=unit))
        return factors[unit]
    unit = next(iter(factors))
    draft.log.notes.append(Note.UNIT_ASSUMED(name=header, unit=unit))
    return factors[unit]


def _class_width(draft: SchemaDraft) -> float:
    """Return the step between classes of speed that are labelled 30, 35 and so on, or 0."""
    values = draft.amounts(*filter(None, [draft.columns.get("speed_class")]))
    starts = np.unique(values[np.isfinite(values)])
    if len(starts) < 2 or starts[-1] < thresholds.FASTEST_CLASS:
        return 0
    return float(step) if (step := np.diff(starts).min()) >= thresholds.NARROWEST_CLASS else 0


def _could_be_speeds(evidence: Evidence, header: str) -> bool:
    values = evidence.draft.amounts(header)
    values = values[values > 0]
    if not len(values) or np.median(values) < thresholds.SLOWEST_MEAN:
        return False
    is_too_high = np.quantile(values, thresholds.MOST_CELLS) > thresholds.FASTEST_MEAN
    rises = evidence.day_over_night(header) >= thresholds.BUSIER_BY_DAY
    return not (is_too_high or rises or evidence.only_tells_the_time(header))
