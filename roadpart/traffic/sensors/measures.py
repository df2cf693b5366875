"""What a table's rows measured, whatever kind of table it is."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from roadpart.arrays import Matrix, Vector
from roadpart.traffic.batch import Batch
from roadpart.traffic.cells.numbers import parse_number
from roadpart.traffic.cells.text import distinct, words
from roadpart.traffic.clock import Clock
from roadpart.traffic.layout import Layout

_NAMED_INTERVALS = {"hourly": 60.0, "quarterly": 15.0, "daily": 1440.0}


@dataclass(frozen=True, eq=False)
class Measures:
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
    measure: Callable[[Batch, str, Vector], Measures]
    two_way: bool = False


def stated_minutes(layout: Layout, batch: Batch) -> Vector | float:
    """Return the interval that the user, each row or the header of the counts gives."""
    if layout.choices.interval:
        return layout.choices.interval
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
