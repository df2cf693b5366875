"""Put back the rows that a file leaves out because nothing passed."""

import numpy as np
import pandas as pd

from roadpart._support.arrays import Indices, Vector
from roadpart._support.thresholds import reading as thresholds
from roadpart.tables.dates import DAY_SECONDS
from roadpart.traffic.sources.sensors.spool import Readings, joined_rows


def with_omitted_zeros(
    own: Readings, rows: Readings, minutes: Vector, families: Indices, *, fill_gaps: bool
) -> Readings:
    """Return one mode's `own` rows, with a zero at each time of the sensor's family that it lacks.

    A sensor gets none unless its counts come close to zero. `rows` are those of all modes, and
    each covers so many `minutes`. With `fill_gaps`, a short silence of the whole family is zeros
    too.
    """
    family, zeros = families[rows["sensor"]], []
    are_readings = ~own["single"] & (
        fill_gaps | (np.bincount(families) > 1)[families[own["sensor"]]]
    )
    counts = pd.Series(own["count"][are_readings]).groupby(own["sensor"][are_readings])
    near_zero = [one for one, low in counts.min().items() if low <= thresholds.SOMETIMES_NONE]
    of_family = pd.Series(family).groupby(family).indices if near_zero else {}
    own_classes = np.bincount(families[pd.unique(own["sensor"])])
    for sensor in near_zero:
        near = of_family[families[sensor]]
        mine = near[rows["sensor"][near] == sensor]
        # A mode that has zeros of its own, and no other class, is missing where it has no row.
        if own_classes[families[sensor]] == 1 and (rows["count"][mine] == 0).any():
            continue
        step = minutes[mine].min()
        near = near[minutes[near] == step]
        instants, first, code = np.unique(rows["instant"][near], True, True)
        source, later = near[first], np.zeros(len(first), np.int64)
        if fill_gaps:
            passed = np.bincount(code, np.nan_to_num(rows["count"][near])) * 1.0
            before, later = _with_short_gaps(instants, passed, int(60_000 * step))
            source = source[before]
        day, own_days = rows["seconds"][source] // DAY_SECONDS, rows["seconds"][mine] // DAY_SECONDS
        is_omitted = ~np.isin(rows["instant"][source] + later, rows["instant"][mine])
        is_omitted &= (day >= own_days.min()) & (day <= own_days.max())
        zeros.append(_zeros_like(rows, source[is_omitted], later[is_omitted], sensor))
    return joined_rows(own, *zeros) if zeros else own


def _with_short_gaps(instants: Indices, counts: Vector, step: int) -> tuple[Indices, Indices]:
    """Return these times and those missing between them, as an index and the milliseconds after.

    A gap is left open if so many vehicles were due in it that the counter must have been off.
    """
    missing = np.diff(instants) // max(step, 1) - 1
    due = missing * (counts[:-1] + counts[1:]) / 2
    slots = 1 + np.append(
        np.where((missing > 0) & (due <= thresholds.DUE_IN_AN_OUTAGE), missing, 0), 0
    )
    before = np.repeat(np.arange(len(instants)), slots)
    return before, step * (np.arange(len(before)) - np.repeat(np.cumsum(slots) - slots, slots))


def _zeros_like(rows: Readings, source: Indices, later: Indices, sensor: int) -> Readings:
    """Return a sensor's rows of no vehicles, so many milliseconds after each of these rows."""
    zeros = {name: values[source] for name, values in rows.items()}
    for name, value in ("sensor", sensor), ("count", 0), ("speed", np.nan), ("shares", 0):
        if name in zeros:
            zeros[name][:] = value
    zeros["back"] *= 0
    zeros["instant"] += later
    zeros["seconds"] += later // 1000
    return zeros
