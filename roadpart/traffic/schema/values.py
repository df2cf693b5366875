"""What the rows of a plain table measured: a count, a speed, or one vehicle each."""

import numpy as np

from roadpart._support.arrays import Matrix, Vector
from roadpart._support.messages.cautions import Caution
from roadpart._support.messages.notes import Note
from roadpart._support.messages.reasons import Reason
from roadpart._support.thresholds import reading as thresholds
from roadpart.tables.cells import distinct
from roadpart.tables.glossary import mentions
from roadpart.tables.numbers import parse_number, read_numbers
from roadpart.traffic.model import BIN_KMH, BINS, DAY_MINUTES
from roadpart.traffic.schema.model import RowValues, Schema
from roadpart.traffic.schema.modes import mode_named
from roadpart.traffic.schema.rows import Batch
from roadpart.traffic.schema.speed_classes import class_edges, spread

_NAMED_INTERVALS = {"hourly": 60.0, "quarterly": 15.0, "daily": float(DAY_MINUTES)}
_LONGEST_INTERVAL = 366 * DAY_MINUTES


def reading_values(schema: Schema, batch: Batch, _seconds: Vector) -> RowValues:
    """Return what rows measured that are each a reading over some interval."""
    columns, measures, numbers = schema.columns, schema.measures, schema.numbers
    unknown = np.full(len(batch), np.nan)

    def in_units(role: str) -> Vector:
        return numbers.measured(batch, columns[role]) * measures.units[columns[role]]

    count, left_out = _counts(schema, batch)
    speed, travel, shares = unknown, unknown, None
    if classes := measures.speed_classes:
        whole = measures.classes_are_counts
        by_class = np.array([numbers.measured(batch, h, whole=whole) for h in classes.headers])
        shares = spread(by_class.T, np.array(classes.edges) * measures.units[classes.headers[0]])
        if whole and not schema.count_columns:
            count = _known_sum(by_class)
    elif "speed" in columns:
        speed = _moving(in_units("speed"), count, batch)
    elif "speed_class" in columns:
        shares = _own_class(schema, batch)
    elif "travel_time" in columns:
        travel = in_units("travel_time")
        travel[travel < thresholds.SHORTEST_TRAVEL] = np.nan
        if "length" in columns:
            speed, travel = 3.6 * in_units("length") / travel, unknown
    if shares is not None:
        speed = np.where(shares.any(axis=1), shares @ (BIN_KMH * (np.arange(BINS) + 0.5)), np.nan)
    back = columns.get("count_back")
    return RowValues(
        count=count,
        back=numbers.measured(batch, back, whole=True) if back else np.nan,
        minutes=stated_minutes(schema, batch),
        per_hour="flow" in columns and "count" not in columns,
        speed=speed,
        travel=travel,
        shares=shares,
        others=_other_modes(schema, batch),
        left_out=left_out,
    )


def vehicle_values(schema: Schema, batch: Batch, _seconds: Vector) -> RowValues:
    """Return what rows measured that are each one vehicle."""
    speed = np.full(len(batch), np.nan)
    if header := schema.columns.get("speed"):
        # A vehicle passed even if its speed cannot be read.
        speed = read_numbers(batch[header], schema.numbers.decimal)[0]
        speed = np.abs(speed) if schema.measures.signed_speeds else speed
        speed = np.where((speed >= 0) & (speed < thresholds.LARGEST_AMOUNT), speed, np.nan)
        speed = _moving(speed * schema.measures.units[header], np.ones(len(batch)), batch)
    others = {}
    if header := schema.columns.get("mode"):
        codes, kinds = distinct(batch[header])
        others["heavy"] = np.array([mode_named(kind) == "heavy" for kind in kinds], float)[codes]
        others["heavy_speed"] = np.where(others["heavy"], speed, np.nan)
    return RowValues(count=1, minutes=60, speed=speed, single=True, others=others)


def stated_minutes(schema: Schema, batch: Batch) -> Vector | float:
    """Return the interval that the schema or each row gives, or NaN."""
    if schema.measures.minutes or "interval" not in schema.columns:
        return schema.measures.minutes or np.nan
    header = schema.columns["interval"]
    codes, texts = distinct(batch[header])
    unit = 1 / 60 if mentions(header, "s", "second") else 1
    lengths = [
        _NAMED_INTERVALS.get(text.lower()) or unit * (parse_number(text) or 0) for text in texts
    ]
    minutes = np.array(lengths, np.float64)[codes]
    return np.where((minutes > 0) & (minutes <= _LONGEST_INTERVAL), minutes, np.nan)


def _counts(schema: Schema, batch: Batch) -> tuple[Vector, dict[str, Vector]]:
    """Return the sum of the columns of counts, and the vehicles that it leaves out.

    A blank in the first column, the largest, mostly means that nothing was measured.
    """
    if not schema.count_columns:
        return np.full(len(batch), np.nan), {}
    first, *more = (schema.numbers.measured(batch, h, whole=True) for h in schema.count_columns)
    if not more:
        return first, {}
    if schema.measures.blanks_are_zero:
        return _known_sum(np.array([first, *more])), {}
    rest = np.nansum(more, axis=0)
    return first + rest, {Reason.MAIN_CLASS_BLANK: np.where(np.isnan(first), rest, 0)}


def _own_class(schema: Schema, batch: Batch) -> Matrix:
    """Return the histogram of rows that each count the vehicles in one class of speed."""
    header = schema.columns["speed_class"]
    codes, labels = distinct(batch[header])
    edges = np.array([class_edges(label, schema.measures.class_width) for label in labels])
    is_known = np.isfinite(edges[:, :1])
    return spread(is_known * 1.0, np.nan_to_num(edges) * schema.measures.units[header])[codes]


def _other_modes(schema: Schema, batch: Batch) -> dict[str, Vector]:
    """Return `RowValues.others`. What cannot be read is unknown, and costs no row."""

    def amounts(header: str, *, whole: bool = False) -> Vector:
        with batch.keeping_rows():
            values = schema.numbers.measured(batch, header, whole=whole)
        if np.isnan(values).any() and read_numbers(batch[header], schema.numbers.decimal)[1].any():
            batch.log.warnings.append(Caution.CELLS_NOT_NUMBERS(name=header))
        return values

    others = {}
    for mode, headers in schema.measures.mode_counts.items():
        others[mode] = _known_sum(np.array([amounts(header, whole=True) for header in headers]))
        if header := schema.measures.mode_speeds.get(mode):
            speed = amounts(header) * schema.measures.units[header]
            others[f"{mode}_speed"] = np.where(speed > 0, speed, np.nan)
    return others


def _known_sum(columns: Matrix) -> Vector:
    """Return the sum over the first axis, with blanks as 0, or NaN where all are blank."""
    return np.where(np.isnan(columns).all(axis=0), np.nan, np.nansum(columns, axis=0))


def _moving(speeds: Vector, counts: Vector, batch: Batch) -> Vector:
    """Return the speeds, with NaN for 0: vehicles that pass a sensor are moving."""
    if ((speeds == 0) & (counts != 0)).any():
        batch.log.notes.append(Note.ZERO_SPEED())
    return np.where(speeds > 0, speeds, np.nan)
