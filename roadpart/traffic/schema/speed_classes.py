"""Classes of speed, as columns or as the labels of rows, and their spread over our bins."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from roadpart._support.arrays import Matrix, Vector
from roadpart._support.thresholds import reading as thresholds
from roadpart.tables.cells import plain
from roadpart.tables.glossary import meaning
from roadpart.traffic.model import BIN_KMH, BINS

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
_BETWEEN = re.compile(r"(\d{1,3}) ?(?:-|–|,|to|bis|tot|a|<|) ?<? ?(\d{1,3})")
_UNDER = re.compile(r"(?:<=?|≤|under|below|lt|moins|inf|unter|bis|menos|fino a) ?(\d{1,3})")
_OVER = re.compile(
    r"(?:>=?|≥|\+|over|above|gt|plus|sup|uber|ab|mas|oltre) ?(\d{1,3})"
    r"|(\d{1,3}) ?(?:\+|plus|, ?(?:inf)?)"
)


@dataclass(frozen=True)
class SpeedClasses:
    """Columns that count vehicles by speed, slowest first, and the bounds of their classes."""

    headers: tuple[str, ...]
    edges: tuple[float, ...]


def find_classes(headers: Sequence[str]) -> SpeedClasses | None:
    """Return the columns whose names are adjoining ranges of speed, if there are such.

    The last class, if open, is taken to be as wide as the one before it.

    Examples
    --------
    >>> find_classes(["id", "V<30", "30-50 km/h", "50+"]).edges
    (0.0, 30.0, 50.0, 70.0)
    """
    ranges = sorted((pair, header) for header in headers if (pair := class_bounds(header)))
    # A lone figure is where a class starts: all of "speed0", "speed10", or just a last "v70".
    starts = sorted((int(name), h) for h in headers if (name := _bare(h)).isdecimal() and name != h)
    if ranges:
        ranges += [((low, np.inf), h) for low, h in starts if low == ranges[-1][0][1]][:1]
    elif len(starts) > 3 and starts[0][0] == 0 and starts[1][0] >= thresholds.NARROWEST_CLASS:
        highs = [*(float(low) for low, _ in starts[1:]), np.inf]
        ranges = [((low, high), h) for (low, h), high in zip(starts, highs, strict=True)]
    bounds = [pair for pair, _ in ranges]
    # Classes may be written 21-30, 31-40.
    adjoin = all(0 <= after[0] - before[1] <= 1 for before, after in pairwise(bounds))
    if len(bounds) < 2 or not adjoin or bounds[-1][0] < thresholds.FASTEST_CLASS:
        return None
    edges = np.array([bounds[0][0], *(high for _, high in bounds)], np.float64)
    if np.isinf(edges[-1]):
        edges[-1] = 2 * edges[-2] - edges[-3]
    return SpeedClasses(tuple(header for _, header in ranges), tuple(edges.tolist()))


def class_edges(label: str, width: float) -> tuple[float, float]:
    """Return the edges of the class that a cell names, or NaN. A lone number starts one of `width`.

    Examples
    --------
    >>> class_edges("[40,45)", 0), class_edges("80+", 0), class_edges("30", 5)
    ((40.0, 45.0), (80.0, 90.0), (30.0, 35.0))
    """
    if bounds := class_bounds(label):
        low, high = bounds
        return low, low + thresholds.OPEN_CLASS_WIDTH if np.isinf(high) else high
    if width and (start := _bare(label)).isdecimal():
        return float(start), float(start) + width
    return np.nan, np.nan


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
    """Return the weight in each bin, as the differences of the weight below each bin's top."""
    low, width = edges[..., :-1], np.maximum(np.diff(edges), 1e-6)
    below = [
        (weights * np.clip((top - low) / width, 0, 1)).sum(axis=1)
        for top in BIN_KMH * np.arange(1, BINS)
    ]
    shares = np.diff(np.column_stack([*below, weights.sum(axis=1)]), prepend=0)
    return np.maximum(shares, 0).astype(np.float32)


def _bare(header: str) -> str:
    """Return a header without the words that any class of speed may have."""
    text = _CLASS_WORDS.sub(" ", plain(header[:100]).replace("_", " "))
    text = re.sub("[a-z]+", lambda word: " " if meaning(word[0]) in _OF_A_CLASS else word[0], text)
    return " ".join(text.split())


def class_bounds(header: str) -> tuple[float, float] | None:
    """Return the speeds in a name such as "30-50", "<30" or "70+", the last up to infinity."""
    name = _bare(header)
    if (match := _BETWEEN.fullmatch(name)) and not name.isdigit():
        return (float(match[1]), float(match[2])) if int(match[1]) < int(match[2]) else None
    if match := _UNDER.fullmatch(name):
        return (0.0, float(match[1])) if int(match[1]) else None
    match = _OVER.fullmatch(name)
    return (float(match[1] or match[2]), np.inf) if match else None
