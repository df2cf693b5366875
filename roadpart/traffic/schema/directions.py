"""What a table's words for a direction mean."""

import re

import numpy as np
import pandas as pd

from roadpart._support.messages.notes import Note
from roadpart.tables.cells import BLANKS, plain
from roadpart.tables.glossary import compass_degrees, meaning
from roadpart.tables.numbers import parse_number
from roadpart.traffic.report import ReadLog

UNSTATED, ALONG, AGAINST, UNCLEAR = range(4)

_ALONG = {"forward", "f", "ft", "ab", "a b", "a end b"}
_AGAINST = {"back", "r", "b", "t", "tf", "ba", "b a", "b end a"}
_WHERE_O_IS_EAST = r"Europe/(Berlin|Vienna|Zurich|Vaduz|Amsterdam|Luxembourg|Busingen)"
# The ways in which two directions are numbered, forward first. The first that fits is taken.
_NUMBERINGS = (("1", "2"), ("0", "1"), ("1", "-1"), ("+", "-"), ("a", "b"))


def read_directions(sensors: pd.DataFrame, log: ReadLog) -> pd.DataFrame:
    """Return each sensor's `sense` against its street's line, and its compass `bearing` or NaN."""
    labels = sensors["direction"].map(
        lambda text: "" if is_total(text) else _without_its_name(plain(text)).removesuffix(".0")
    )
    labels = labels.replace("+1", "1")
    seen = set(labels) - (BLANKS - {"-"})
    numbering = next((pair for pair in _NUMBERINGS if seen and seen <= set(pair)), ())
    senses = dict(zip(numbering, (ALONG, AGAINST), strict=False))
    if numbering:
        log.notes.append(
            Note.NUMBERED_DIRECTIONS(
                along=numbering[0],
                against=numbering[1],
            )
        )
    bearing = bearings(labels, log.timezone)
    on_compass = set(labels[bearing.notna()])
    for label in seen - set(senses):
        if meaning(label) in _ALONG:
            senses[label] = ALONG
        elif meaning(label) in _AGAINST:
            senses[label] = AGAINST
        elif label not in on_compass and label not in BLANKS:
            senses[label] = UNCLEAR
    sense = labels.map(senses).fillna(UNSTATED).astype(int)
    _number_the_rest(sense, labels, sensors["label"], log)
    heading = bearings(sensors["heading"], log.timezone, in_degrees=True)
    return pd.DataFrame({"sense": sense, "bearing": heading.fillna(bearing)})


def bearings(cells: pd.Series, zone: str, *, in_degrees: bool = False) -> pd.Series:
    """Return degrees clockwise from north, or NaN, for words such as "NB" or "vers le sud".

    Numbers count as degrees if they are said to be, or if some are too large to be codes.
    """
    numbers = {cell: parse_number(cell) for cell in cells.unique()}
    in_degrees = in_degrees or any(12 < (number or 0) <= 360 for number in numbers.values())
    # Ost or Ouest: the other words tell, or else the country.
    others = {compass_degrees(cell) for cell in numbers if "o" not in plain(cell)[:2]}
    in_german = 270 in others or re.fullmatch(_WHERE_O_IS_EAST, zone)
    o_is_east = bool(in_german) and not any(plain(cell) == "e" for cell in numbers)
    found = {
        cell: number
        if in_degrees and number is not None
        else compass_degrees(cell, o_is_east=o_is_east)
        for cell, number in numbers.items()
    }
    return pd.Series(np.array([found[cell] for cell in cells], np.float64), cells.index)


def is_total(label: str) -> bool:
    """Tell whether a direction, lane or class stands for all of them together."""
    return bool(
        re.fullmatch(
            r"(total|both)( (vehicles|traffic|lanes?|class|both|direction))*|vehicles( total)?",
            meaning(label),
        )
    )


def _without_its_name(label: str) -> str:
    """Turn "Richtung 1", "sens 2" and "R1" into their numbers."""
    numbered = re.fullmatch(r"(?:direction|r) (\d)", meaning(label))
    return numbered[1] if numbered else label


def _number_the_rest(sense: pd.Series, labels: pd.Series, ids: pd.Series, log: ReadLog) -> None:
    """Keep two directions such as "inbound" and "outbound" apart, though neither can be placed."""
    unclear = sense == UNCLEAR
    if not unclear.any():
        return
    by_sensor = labels[unclear].astype(str).groupby(ids[unclear])
    rank, count = by_sensor.rank(method="dense"), by_sensor.transform("nunique")
    sense[unclear] = np.select([count == 1, count == 2], [UNSTATED, rank], UNCLEAR).astype(int)
    log.notes.append(
        Note.UNMAPPED_DIRECTIONS(
            example=labels[unclear].iloc[0],
        )
    )
