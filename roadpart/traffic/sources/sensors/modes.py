"""Which modes a table counts: in columns of their own, or in rows that a column of kinds names."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from roadpart._support.arrays import Vector
from roadpart._support.language import listed
from roadpart._support.messages.cautions import Caution
from roadpart._support.messages.notes import Note
from roadpart.tables.glossary import meaning, mentions
from roadpart.tables.numbers import read_numbers
from roadpart.traffic.schema.layout import Batch, Layout
from roadpart.traffic.schema.roles import MOTOR_CLASSES, NOT_MOTOR
from roadpart.traffic.schema.speeds import kmh_per_unit

# Each mode that may have columns beside the count, and the glossary's words for its kinds.
KINDS_OF = {"heavy": ("heavy", "bus"), "bike": ("bike",), "pedestrian": ("pedestrian",)}
_NO_COUNT = (
    *("speed", "status", "percent", "occupancy", "extreme", "weather", "gap", "id", "type"),
    *("time", "travel", "s", "second", "lane", "lanes", "daily"),
)


def mode_named(text: str) -> str:
    """Return the mode that a header or a cell names, or "" if it names none or other vehicles too.

    Examples
    --------
    >>> [mode_named(text) for text in ("Pedal cycles", "HGVs", "Cars and buses", "count")]
    ['bike', 'heavy', '', '']
    """
    for mode, kinds in KINDS_OF.items():
        others = {*MOTOR_CLASSES, *(NOT_MOTOR if mode == "heavy" else ())} - set(kinds)
        if mentions(text, *kinds) and not mentions(text, *others):
            return mode
    return ""


def counted_mode(text: str, otherwise: str) -> str:
    """Return the mode whose total a count is part of. Heavy vehicles are motor traffic."""
    if (mode := mode_named(text)) in NOT_MOTOR:
        return mode
    return "motor" if mentions(text, *MOTOR_CLASSES) and otherwise != "heavy" else otherwise


@dataclass(frozen=True, eq=False)
class ModeColumns:
    """The columns that add up to each mode's count, and the one with its speed if there is one."""

    layout: Layout
    counts: dict[str, list[str]]
    speeds: dict[str, str]

    def values(self, batch: Batch, zone: str) -> dict[str, Vector]:
        """Return `RowValues.others`. What cannot be read is unknown, and costs no row."""
        others = {}
        for mode, headers in self.counts.items():
            counts = np.array([self._amounts(batch, header, whole=True) for header in headers])
            others[mode] = np.where(np.isnan(counts).all(axis=0), np.nan, np.nansum(counts, axis=0))
            if header := self.speeds.get(mode):
                speed = self._amounts(batch, header) * kmh_per_unit(self.layout, header, zone)
                others[f"{mode}_speed"] = np.where(speed > 0, speed, np.nan)
        return others

    def _amounts(self, batch: Batch, header: str, *, whole: bool = False) -> Vector:
        kept, batch.keep = batch.keep, np.zeros(len(batch), np.bool_)
        values = self.layout.measured(batch, header, whole=whole)
        batch.keep = kept
        if np.isnan(values).any() and read_numbers(batch[header], self.layout.decimal)[1].any():
            self.layout.log.warnings.append(Caution.CELLS_NOT_NUMBERS(name=header))
        return values


def columns_of(layout: Layout, mode: str) -> list[str]:
    """Return the columns to add up for a mode: of each of its kinds the total, or else all."""
    counts = {layout.columns.get(role) for role in ("count", "flow", "heavy")}
    in_use = (set(layout.columns.values()) - counts) | layout.taken
    own = [
        header
        for header in layout.headers[:200]
        if header not in in_use and mode_named(header) == mode and _holds_counts(layout, header)
    ]
    chosen: list[str] = []
    for kind in KINDS_OF[mode]:
        named = [header for header in own if mentions(header, kind) and header not in chosen]
        totals = [h for h in named if mentions(h, "total") or meaning(h) == kind]
        chosen += totals[:1] or named
    return chosen


def find_mode_columns(layout: Layout, own_mode: str) -> ModeColumns:
    """Find the columns of the modes other than the one that the table's count is of."""
    counts, speeds = {}, {}
    for mode in KINDS_OF:
        if mode == own_mode or not (headers := columns_of(layout, mode)):
            continue
        counts[mode] = headers
        layout.log.notes.append(_kept_note(mode, listed(headers)))
        named = [
            header
            for header in layout.headers[:200]
            if mode_named(header) == mode and _holds_speeds(layout, header)
        ]
        if len(named) == len(headers) == 1:
            speeds[mode] = named[0]
    return ModeColumns(layout, counts, speeds)


def sensors_of(mode: str, sensors: pd.DataFrame) -> pd.Series:
    """Return which sensors have rows that are counts of a mode."""
    own = sensors["counts"] == mode
    return own | (sensors["mode"].map(mode_named) == mode) if mode == "heavy" else own


def _holds_counts(layout: Layout, header: str) -> bool:
    if mentions(header, *_NO_COUNT) or meaning(header).startswith("v ") or "%" in header:
        return False
    if mentions(header, "length") and not mentions(header, "heavy"):  # a signal's cycle length
        return False
    return layout.has_numbers(header)


def _holds_speeds(layout: Layout, header: str) -> bool:
    is_speed = mentions(header, "speed") or meaning(header).startswith("v ")
    is_mean = not mentions(header, "extreme", "histogram", "percent", "85")
    return is_speed and is_mean and layout.has_numbers(header)


def _kept_note(mode: str, names: str) -> str:
    return {
        "heavy": Note.HEAVY_COLUMNS(names=names),
        "bike": Note.BIKE_COLUMNS(names=names),
        "pedestrian": Note.PEDESTRIAN_COLUMNS(names=names),
    }[mode]
