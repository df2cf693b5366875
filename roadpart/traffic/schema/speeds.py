"""Speeds as files give them: in other units, by class, or as percentiles."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from roadpart._support.arrays import Matrix, Vector
from roadpart._support.messages.doubts import Doubt, Outcome
from roadpart._support.messages.notes import Note
from roadpart.tables.cells import filled, is_text, plain, words
from roadpart.tables.glossary import meaning
from roadpart.tables.model import Answer
from roadpart.traffic.model import BIN_KMH, BINS
from roadpart.traffic.read_options import KMH_PER_UNIT
from roadpart.traffic.schema.evidence import known_mean_of
from roadpart.traffic.schema.layout import Layout
from roadpart.traffic.schema.roles import SPEED_ROLES

_UNITS = {"km/h": r"km ?h|kph|kmph|km hr", "mph": r"mph|mi h", "m/s": r"m ?s|mps"}
_ZONES_IN_MILES = (
    r"Europe/London|Pacific/Honolulu|America/(New_York|Chicago|Denver|Los_Angeles|Phoenix|Detroit|"
    r"Anchorage|Boise|Indiana/.*|Kentucky/.*)"
)
_CLASS_WORDS = re.compile(r"km ?/? ?h|kph|mph|m/s|bin|\bv(?![a-z])|[%()\[\]:]")
_OF_A_CLASS = {
    "speed",
    "class",
    "car",
    "count",
    "volume",
    "vehicles",
    "number",
    "percent",
    "start",
    "",
}
_BETWEEN = re.compile(r"(\d{1,3}) ?(?:-|–|to|bis|tot|a|<|) ?<? ?(\d{1,3})")
_UNDER = re.compile(r"(?:<=?|≤|under|below|lt|moins|inf|unter|bis|menos|fino a) ?(\d{1,3})")
_OVER = re.compile(
    r"(?:>=?|≥|\+|over|above|gt|plus|sup|uber|ab|mas|oltre) ?(\d{1,3})|(\d{1,3}) ?(?:\+|plus)"
)


@dataclass(frozen=True, eq=False)
class SpeedClasses:
    """Columns that count vehicles by speed, slowest first, and the bounds of their classes."""

    headers: list[str]
    edges: Vector


def find_classes(headers: Sequence[str]) -> SpeedClasses | None:
    """Return the columns whose names are adjoining ranges of speed, if there are such.

    The last class, if open, is taken to be as wide as the one before it.

    Examples
    --------
    >>> find_classes(["id", "V<30", "30-50 km/h", "50+"]).edges.tolist()
    [0.0, 30.0, 50.0, 70.0]
    """
    ranges = sorted((pair, header) for header in headers if (pair := _bounds(header)))
    # A lone figure is where a class starts: all of "speed0", "speed10", or just a last "v70".
    starts = sorted((int(name), h) for h in headers if (name := _bare(h)).isdecimal() and name != h)
    if ranges:
        ranges += [((low, np.inf), h) for low, h in starts if low == ranges[-1][0][1]][:1]
    elif len(starts) > 3 and starts[0][0] == 0 and starts[1][0] >= 5:
        highs = [*(float(low) for low, _ in starts[1:]), np.inf]
        ranges = [((low, high), h) for (low, h), high in zip(starts, highs, strict=True)]
    bounds = [pair for pair, _ in ranges]
    # Classes may be written 21-30, 31-40. Hours of the day never reach 25.
    adjoin = all(0 <= after[0] - before[1] <= 1 for before, after in pairwise(bounds))
    if len(bounds) < 2 or not adjoin or bounds[-1][0] < 25:
        return None
    edges = np.array([bounds[0][0], *(high for _, high in bounds)], np.float64)
    if np.isinf(edges[-1]):
        edges[-1] = 2 * edges[-2] - edges[-3]
    return SpeedClasses([header for _, header in ranges], edges)


def spread(weights: Matrix, edges: Vector | Matrix) -> Matrix:
    """Return rows of shares in our bins, each class's weight lying evenly between its edges.

    `edges` are in km/h, for all rows or for each. A row with no weight is all zeros.
    """
    weights = np.nan_to_num(weights)
    total = weights.sum(axis=1, keepdims=True)
    weights = weights / np.where(total > 0, total, 1)
    if edges.ndim == 1:
        return np.asarray(weights @ _spread(np.eye(len(edges) - 1), edges), np.float32)
    return _spread(weights, edges)


def _spread(weights: Matrix, edges: Vector | Matrix) -> Matrix:
    low, width = edges[..., :-1], np.maximum(np.diff(edges), 1e-6)
    below = [
        (weights * np.clip((top - low) / width, 0, 1)).sum(axis=1)
        for top in BIN_KMH * np.arange(1, BINS)
    ]
    shares = np.diff(np.column_stack([*below, weights.sum(axis=1)]), prepend=0)
    return np.maximum(shares, 0).astype(np.float32)


def stated_unit(layout: Layout, header: str) -> str | None:
    """Return the unit of speed that the user, the header or the cells name."""
    chosen = [unit for role, unit in SPEED_ROLES.items() if role in layout.options.columns]
    if layout.options.speed_unit or chosen:
        return layout.options.speed_unit or chosen[0]
    column = layout.sample[header]
    said = words(" ".join([header, *(filled(column, 3) if is_text(column) else [])]))
    found = (unit for unit, names in _UNITS.items() if re.search(rf"(?<![a-z])({names})\b", said))
    return next(found, None)


def kmh_per_unit(layout: Layout, header: str, zone: str, *, is_class: bool = False) -> float:
    """Return what turns a column's speeds into km/h, and report the unit that was taken."""
    if layout.options.speed_unit:
        return KMH_PER_UNIT[layout.options.speed_unit]
    if unit := stated_unit(layout, header):
        layout.log.guess("speed_unit", unit, KMH_PER_UNIT, Note.SPEED_UNIT(unit=unit))
        return KMH_PER_UNIT[unit]
    if re.fullmatch(_ZONES_IN_MILES, zone):
        example = 30 if is_class else round(known_mean_of(layout.amounts(header)))
        layout.log.doubt(
            Doubt.SPEED_UNIT(
                file=layout.name,
                speed=example,
            ),
            Answer(Outcome.KMH(speed=example), "speed_unit", "km/h"),
            Answer(
                Outcome.MPH(
                    n=example,
                    speed=example * KMH_PER_UNIT["mph"],
                ),
                "speed_unit",
                "mph",
            ),
        )
    else:
        text = Note.KMH_ASSUMED(
            file=layout.name,
        )
        layout.log.assume("speed_unit", "km/h", KMH_PER_UNIT, text)
    return 1.0


def _bare(header: str) -> str:
    """Return a header without the words that any class of speed may have."""
    text = _CLASS_WORDS.sub(" ", plain(header[:100]).replace("_", " "))
    text = re.sub("[a-z]+", lambda word: " " if meaning(word[0]) in _OF_A_CLASS else word[0], text)
    return " ".join(text.split())


def _bounds(header: str) -> tuple[float, float] | None:
    name = _bare(header)
    if (match := _BETWEEN.fullmatch(name)) and not name.isdigit():
        return (float(match[1]), float(match[2])) if int(match[1]) < int(match[2]) else None
    if match := _UNDER.fullmatch(name):
        return (0.0, float(match[1])) if int(match[1]) else None
    match = _OVER.fullmatch(name)
    return (float(match[1] or match[2]), np.inf) if match else None
