"""Reduce readings to a row for each channel and day, with the signs by which faults are told."""

import numpy as np
import pandas as pd

from roadpart._support.arrays import Indices, Mask, Vector
from roadpart._support.thresholds import faults as limits
from roadpart.tables.dates import DAY_SECONDS
from roadpart.traffic.model import BIN_KMH, BINS, DAY_MINUTES
from roadpart.traffic.typical_week import Observations

# Random weights for the minutes of a day, by which its flows are summed to a signature.
_SIGNATURE_WEIGHTS = np.random.default_rng(0).random(DAY_MINUTES)


def changes(*columns: np.ndarray) -> Mask:
    """Return whether each row differs from the one before it in any of these columns."""
    differs = np.ones(len(columns[0]), np.bool_)
    differs[1:] = np.logical_or.reduce([column[1:] != column[:-1] for column in columns])
    return differs


def runs_of(*columns: np.ndarray) -> tuple[Indices, Indices]:
    """Return the first row and the length of each run of rows that are equal in these columns."""
    starts = np.flatnonzero(changes(*columns))
    return starts, np.diff(starts, append=len(columns[0]))


def slot_means(rows: Observations, values: Vector, step_minutes: int) -> tuple[Indices, Vector]:
    """Return the first row and the mean value of each channel's slots that have values."""
    known = np.flatnonzero(~np.isnan(values))
    starts, lengths = runs_of(rows.channel[known], rows.seconds[known] // (60 * step_minutes))
    return known[starts], np.add.reduceat(values[known], starts) / lengths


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
    - `in_long_runs`, the hours in runs of one flow that are long enough to be a fault;
    - `squares` and `usual_squares`, the sums of flow squared times hours;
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
    firsts, means = slot_means(rows, values, step_minutes)
    minute = rows.seconds[firsts] // (60 * step_minutes) * step_minutes % DAY_MINUTES
    row = (np.cumsum(opens) - 1)[firsts]
    figures |= _of_slots(figures["channel"], row, minute, means, step_minutes / 60)
    if not counted:
        figures["vehicles"] = np.full(len(starts), np.nan)
    kinds = dict.fromkeys(figures, np.float32) | {"channel": np.int32, "day": np.int32}
    return pd.DataFrame(figures).astype(kinds | {"signature": np.float64})


def usual_vehicles(rows: Observations, sound: Mask, step_minutes: int, *, counted: bool) -> Vector:
    """Return the `usual` of `day_figures`, by a mean day of the `sound` readings alone."""
    values = rows.flow if counted and rows.flow is not None else rows.speed
    firsts, means = slot_means(rows, values, step_minutes)
    hour = rows.seconds[firsts] // (60 * step_minutes) * step_minutes // 60 % 24
    cell, sound = (np.cumsum(changes(rows.channel[firsts])) - 1) * 24 + hour, sound[firsts]
    usual = np.bincount(cell, means * sound) / np.maximum(np.bincount(cell, sound), 1)
    row = np.cumsum(changes(rows.channel, rows.seconds // DAY_SECONDS)) - 1
    return np.asarray(np.bincount(row[firsts], usual[cell], row[-1] + 1) * step_minutes / 60)


def _of_slots(
    channels: Indices, row: Indices, minute: Indices, flow: Vector, hours: float
) -> dict[str, Vector]:
    """Sum up the slots by their `row` of days. `channels` has one entry for each such row."""

    def total(values: np.ndarray) -> Vector:
        return np.asarray(np.bincount(row, values, len(channels)) * hours)

    hour = minute // 60
    cell = (np.cumsum(changes(channels)) - 1)[row] * 24 + hour
    usual = (np.bincount(cell, flow) / np.maximum(np.bincount(cell), 1))[cell]
    at_night = (hour >= limits.NIGHT[0]) & (hour < limits.NIGHT[1])
    counted_hours = total(np.ones(len(row)))
    peak, lowest = np.full((2, len(channels)), np.nan)
    firsts = np.flatnonzero(changes(row))
    peak[row[firsts]] = np.maximum.reduceat(flow, firsts)
    lowest[row[firsts]] = np.minimum.reduceat(flow, firsts)
    starts, lengths = runs_of(channels[row], flow)
    shortest = np.where(flow[starts] > 0, limits.SHORTEST_STUCK_HOURS, limits.SHORTEST_OUTAGE_HOURS)
    return {
        "vehicles": np.where(counted_hours > 0, total(flow), np.nan),
        "hours": counted_hours,
        "usual": total(usual),
        "peak": peak,
        "lowest": lowest,
        "in_long_runs": total(np.repeat(lengths * hours >= shortest, lengths)),
        "squares": total(flow**2),
        "usual_squares": total(usual**2),
        "night": total(flow * at_night),
        "usual_night": total(usual * at_night),
        "signature": total(flow * _SIGNATURE_WEIGHTS[minute]),
    }
