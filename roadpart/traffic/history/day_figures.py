"""Reduce readings to a row for each channel and day, with the signs by which faults are told."""

import numpy as np
import pandas as pd

from roadpart._support.arrays import Indices, Mask, Vector
from roadpart.tables.dates import DAY_SECONDS
from roadpart.traffic.model import BIN_KMH, BINS, DAY_MINUTES
from roadpart.traffic.typical_week import Observations

NIGHT = (1, 5)  # hours
_TOO_MANY_FOR_CHANCE = 10  # vehicles an hour. Smaller counts repeat by themselves.


def changes(*columns: np.ndarray) -> Mask:
    """Return whether each row differs from the one before it in any of these columns."""
    differs = np.ones(len(columns[0]), np.bool_)
    differs[1:] = np.logical_or.reduce([column[1:] != column[:-1] for column in columns])
    return differs


def mean_speeds(rows: Observations) -> Vector:
    """Return each reading's mean speed: as given, or else that of its histogram."""
    if rows.shares is None:
        return rows.speed
    from_shares = rows.shares @ (BIN_KMH * (np.arange(BINS, dtype=np.float32) + 0.5))
    return np.where(np.isnan(rows.speed) & (from_shares > 0), from_shares, rows.speed)


def day_figures(rows: Observations, step_minutes: int, *, counted: bool) -> pd.DataFrame:
    """Return the figures of whole channels, whose rows are in order of channel and time.

    Besides the columns of `ModeHistory.days` but `fault`, there are:

    - `peak` and `lowest`, of the day's flows;
    - `repeats`, the hours in which a flow was the same as the one before;
    - `silent`, the usual vehicles of the slots in which none passed;
    - `night` and `usual_night`, the vehicles in the `NIGHT`;
    - `signature`, which two days share only if their flows are the same.
    """
    day = rows.seconds // DAY_SECONDS
    opens = changes(rows.channel, day)
    starts, speed = np.flatnonzero(opens), mean_speeds(rows)
    weights = np.where(np.isnan(speed), 0, np.nan_to_num(rows.vehicles, nan=1))
    weight = np.add.reduceat(weights, starts, dtype=np.float64)
    moved = np.add.reduceat(weights * np.nan_to_num(speed), starts, dtype=np.float64)
    figures = {
        "channel": rows.channel[starts],
        "day": day[starts],
        "mean_kmh": moved / np.where(weight > 0, weight, np.nan),
        "weight": weight,
    }
    values = rows.flow if counted and rows.flow is not None else rows.speed
    known = ~np.isnan(values)
    row = (np.cumsum(opens) - 1)[known]
    slot = rows.seconds[known] // (60 * step_minutes)
    firsts = np.flatnonzero(changes(row, slot))
    means = np.add.reduceat(values[known], firsts) / np.diff(firsts, append=len(row))
    minute = slot[firsts] * step_minutes % DAY_MINUTES
    figures |= _of_slots(figures["channel"], row[firsts], minute, means, step_minutes / 60)
    if not counted:
        figures["vehicles"] = np.full(len(starts), np.nan)
    kinds = dict.fromkeys(figures, np.float32) | {"channel": np.int32, "day": np.int32}
    return pd.DataFrame(figures).astype(kinds | {"signature": np.float64})


def _of_slots(
    channels: Indices, row: Indices, minute: Indices, flow: Vector, hours: float
) -> dict[str, Vector]:
    """Sum up the slots by their `row` of days. `channels` has one entry for each such row."""

    def total(values: np.ndarray) -> Vector:
        return np.asarray(np.bincount(row, values, len(channels)) * hours)

    hour = minute // 60
    cell = (np.cumsum(changes(channels)) - 1)[row] * 24 + hour
    usual = (np.bincount(cell, flow) / np.maximum(np.bincount(cell), 1))[cell]
    at_night = (hour >= NIGHT[0]) & (hour < NIGHT[1])
    counted_hours = total(np.ones(len(row)))
    peak, lowest = np.full((2, len(channels)), np.nan)
    firsts = np.flatnonzero(changes(row))
    peak[row[firsts]] = np.maximum.reduceat(flow, firsts)
    lowest[row[firsts]] = np.minimum.reduceat(flow, firsts)
    return {
        "vehicles": np.where(counted_hours > 0, total(flow), np.nan),
        "hours": counted_hours,
        "usual": total(usual),
        "peak": peak,
        "lowest": lowest,
        "repeats": total(~changes(row, flow) & (flow >= _TOO_MANY_FOR_CHANCE)),
        "silent": total(usual * (flow == 0)),
        "night": total(flow * at_night),
        "usual_night": total(usual * at_night),
        "signature": total(flow * np.random.default_rng(0).random(DAY_MINUTES)[minute]),
    }
