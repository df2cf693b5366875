"""What a table's words for a direction mean."""

import numpy as np
import pandas as pd

from roadpart._support.language import tr
from roadpart.tables.cells import BLANKS, plain, words
from roadpart.tables.numbers import parse_number
from roadpart.traffic.report import ReadLog

UNSTATED, ALONG, AGAINST, UNCLEAR = range(4)

_ALONG = {"forward", "forwards", "fwd", "f", "ft", "ab", "a b", "a to b", "direct", "aller", "true"}
_AGAINST = {
    "backward", "backwards", "back", "bwd", "reverse", "rev", "r", "b", "t", "tf", "ba", "b a",
    "b to a", "inverse", "retour", "false",
}  # fmt: skip
_BOTH = {"both", "all", "total", "combined", "two way", "deux sens", "double sens", "2 sens"}
_COMPASS = {"n": 0, "ne": 45, "e": 90, "se": 135, "s": 180, "sw": 225, "w": 270, "nw": 315}
_COMPASS_WORDS = {
    "bound": "", "vers le": "", "vers l": "", "north": "n", "nord": "n", "south": "s", "sud": "s",
    "ouest": "w", "west": "w", "east": "e", "est": "e", "o": "w", "b": "", " ": "",
}  # fmt: skip
# The ways in which two directions are numbered, forward first. The first that fits is taken.
_NUMBERINGS = (("1", "2"), ("0", "1"), ("1", "-1"), ("+", "-"), ("a", "b"))


def read_directions(sensors: pd.DataFrame, log: ReadLog) -> pd.DataFrame:
    """Return each sensor's `sense` against its street's line, and its compass `bearing` or NaN."""
    labels = sensors["direction"].map(
        lambda text: plain(text).removeprefix("sens ").removesuffix(".0")
    )
    labels = labels.replace("+1", "1")
    seen = set(labels) - (BLANKS - {"-"})
    numbering = next((pair for pair in _NUMBERINGS if seen and seen <= set(pair)), ())
    senses = dict(zip(numbering, (ALONG, AGAINST), strict=False))
    if numbering:
        log.notes.append(
            tr(
                "Direction “{along}” was taken to follow the street's line, and “{against}” to "
                "go against it.",
                along=numbering[0],
                against=numbering[1],
            )
        )
    bearing = bearings(labels)
    on_compass = set(labels[bearing.notna()])
    for label in seen - set(senses):
        if words(label) in _ALONG:
            senses[label] = ALONG
        elif words(label) in _AGAINST:
            senses[label] = AGAINST
        elif label not in on_compass and label not in BLANKS and words(label) not in _BOTH:
            senses[label] = UNCLEAR
    sense = labels.map(senses).fillna(UNSTATED).astype(int)
    _number_the_rest(sense, labels, sensors["label"], log)
    heading = bearings(sensors["heading"], in_degrees=True)
    return pd.DataFrame({"sense": sense, "bearing": heading.fillna(bearing)})


def bearings(cells: pd.Series, *, in_degrees: bool = False) -> pd.Series:
    """Return degrees clockwise from north, or NaN, for words such as "NB" or "vers le sud".

    Numbers count as degrees if they are said to be, or if some are too large to be codes.
    """
    numbers = {cell: parse_number(cell) for cell in cells.unique()}
    in_degrees = in_degrees or any(12 < (number or 0) <= 360 for number in numbers.values())
    found = {
        cell: number if in_degrees and number is not None else _compass(cell)
        for cell, number in numbers.items()
    }
    return pd.Series(np.array([found[cell] for cell in cells], np.float64), cells.index)


def _compass(label: str) -> int | None:
    name = words(label)
    for word, letter in _COMPASS_WORDS.items():
        name = name.replace(word, letter)
    return _COMPASS.get(name)


def _number_the_rest(sense: pd.Series, labels: pd.Series, ids: pd.Series, log: ReadLog) -> None:
    """Keep two directions such as "inbound" and "outbound" apart, though neither can be placed."""
    unclear = sense == UNCLEAR
    if not unclear.any():
        return
    by_sensor = labels[unclear].astype(str).groupby(ids[unclear])
    rank, count = by_sensor.rank(method="dense"), by_sensor.transform("nunique")
    sense[unclear] = np.select([count == 1, count == 2], [UNSTATED, rank], UNCLEAR).astype(int)
    log.notes.append(
        tr(
            "Directions such as “{example}” do not say which way they run on the map. Each "
            "sensor's first in the alphabet is shown as forward. The clusters do not depend on it.",
            example=labels[unclear].iloc[0],
        )
    )
