"""What a table's words for a direction mean."""

import re

import numpy as np
import pandas as pd

from roadpart._support.messages.notes import Note
from roadpart._support.thresholds import reading as thresholds
from roadpart.tables.cells import BLANKS, plain, words
from roadpart.tables.glossary import compass_degrees, meaning, says_from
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
    labels = sensors["direction"].map(_label).replace("+1", "1")
    seen = set(labels) - {""}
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
    # "E" beside "P" is a word of another language, and no compass point.
    is_foreign = (bearing.isna() & (labels != "")).groupby(sensors["label"]).transform("any")
    bearing = bearing.where(~(is_foreign & (labels.str.len() == 1)))
    for label in seen - set(senses):
        if meaning(label) in _ALONG:
            senses[label] = ALONG
        elif meaning(label) in _AGAINST:
            senses[label] = AGAINST
        elif label not in BLANKS:
            senses[label] = UNCLEAR
    sense = labels.map(senses).fillna(UNSTATED).astype(int)
    sense[bearing.notna() & (sense == UNCLEAR)] = UNSTATED
    _number_the_rest(sense, labels, sensors["label"], log)
    heading = bearings(sensors["heading"], log.timezone, in_degrees=True)
    return pd.DataFrame({"sense": sense, "bearing": heading.fillna(bearing)})


def bearings(cells: pd.Series, zone: str, *, in_degrees: bool = False) -> pd.Series:
    """Return degrees clockwise from north, or NaN, for words such as "NB" or "vers le sud".

    Numbers count as degrees if they are said to be, or if some are too large to be codes.
    """
    numbers = {cell: parse_number(cell) for cell in cells.unique()}
    in_degrees = in_degrees or any(
        thresholds.DIRECTION_CODES < (number or 0) <= 360 for number in numbers.values()
    )
    # Ost or Ouest: the other words tell, or else the country.
    others = {compass_degrees(cell) for cell in numbers if "o" not in plain(cell)[:2]}
    in_german = 270 in others or re.fullmatch(_WHERE_O_IS_EAST, zone)
    o_is_east = bool(in_german) and not any(plain(cell) == "e" for cell in numbers)
    found = {
        cell: number
        if in_degrees and number is not None
        else compass_bearing(cell, o_is_east=o_is_east)
        for cell, number in numbers.items()
    }
    return pd.Series(np.array([found[cell] for cell in cells], np.float64), cells.index)


def compass_bearing(text: str, *, o_is_east: bool = False) -> int | None:
    """Return the bearing of travel that compass words give, or None.

    Examples
    --------
    >>> [compass_bearing(text) for text in ("NB", "from the north", "North arm", "NB approach")]
    [0, 180, 180, 0]
    """
    spelt = words(text).split()
    if spelt == ["l"]:  # Leste. Before another word it is the French article.
        return 90
    point = [word for word in spelt if not says_from(word) and meaning(word) != "approach"]
    if point == spelt:
        return compass_degrees(text, o_is_east=o_is_east)
    degrees = compass_degrees(" ".join(one for one in point if meaning(one)), o_is_east=o_is_east)
    if degrees is None or point[-1].endswith(("b", "bound")):
        return degrees
    return (degrees + 180) % 360


def is_unstated(label: str) -> bool:
    """Tell whether a direction is blank or unknown. A lone "-" may be the opposite of "+"."""
    return (label.lower() in BLANKS and label != "-") or meaning(label) == "unknown"


def is_total(label: str) -> bool:
    """Tell whether a direction, lane or class stands for all of them together."""
    # A cross-section is a sensor as a header, and both ways as a direction.
    return plain(label) == "querschnitt" or bool(
        re.fullmatch(
            r"(total|both)( (vehicles|traffic|lanes?|class|both|direction))*|vehicles( total)?",
            meaning(label),
        )
    )


def _label(text: str) -> str:
    """Return a direction in plain form: "" for none or both, and "1" for "Richtung 1" or "R1"."""
    if is_total(text) or is_unstated(text):
        return ""
    numbered = re.fullmatch(r"(?:direction|r) (\d|[ab])", meaning(text))
    return numbered[1] if numbered else plain(text).removesuffix(".0")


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
