"""Split a name, such as "A17 NB lane 2 cars", into what it says of a reading's key.

The same rules serve the headers of a wide table, the names of files and the cells of a column.
"""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from itertools import combinations_with_replacement, takewhile

from roadpart._support.thresholds import reading as thresholds
from roadpart.tables.cells import loose
from roadpart.tables.glossary import is_known_word, meaning, mentions
from roadpart.traffic.schema.directions import compass_bearing
from roadpart.traffic.schema.roles import MOTOR_CLASSES, NOT_MOTOR

KEY_FACETS = ("id", "direction", "turn", "lane")
TURNS = ("left", "through", "right", "uturn")
_TURN_LETTERS = {"l": "left", "t": "through", "r": "right", "u": "uturn"}
_OPPOSITES = ({"in", "out"}, {"forward", "back"}, {"1", "2"}, {"a", "b"}, {"a b", "b a"})
_MEASURE_WORDS = {
    *("count", "volume", "flow", "intensity", "vehicles", "traffic", "total", "number", "hourly"),
    *("speed", "mean", "extreme", "kmh", "km", "h", "kph", "mph", "per", "hour", "class"),
    *("both", "status", "occupancy", "percent", "q", "v", *MOTOR_CLASSES, *NOT_MOTOR),
}
_LONGEST_PHRASE = 3  # words
_LONGEST_NAME = 200  # letters


@dataclass(frozen=True)
class Facets:
    """The parts of a name. `rest` is what is left of it, such as a measure or a class."""

    id: str = ""
    direction: str = ""
    turn: str = ""
    lane: str = ""
    rest: str = ""

    @property
    def key(self) -> tuple[str, ...]:
        """The facets that say which series a reading belongs to."""
        return self.id, self.direction, self.turn, self.lane


def split_name(name: str, ids: Collection[str] = (), *, sides: bool = True) -> Facets:
    """Return a name's facets. `ids` are loose. Without `sides`, directions stay in the rest.

    Examples
    --------
    >>> split_name("A17 NB lane 2 cars", {"a17"})
    Facets(id='A17', direction='NB', turn='', lane='lane 2', rest='cars')
    >>> split_name("SBL").key, split_name("Kfz Richtung Hafen").key
    (('', 'SB', 'left', ''), ('', 'Richtung Hafen', '', ''))
    """
    sensor, rest = take_id(name[:_LONGEST_NAME], ids)
    lane, rest = _take(rest, _lane)
    turn, rest = _take(rest, _turn)
    direction = ""
    if sides:
        direction, rest = _take_direction(re.sub(r"\b([NSEW]B)([LTRU])\b", r"\1 \2", rest))
    if direction and not turn:
        turn, rest = _take(rest, lambda text: _TURN_LETTERS.get(text.lower(), ""))
    if ids and not sensor:
        # A short id, which could be a piece of any name, must be all that is left of this one.
        measure, other = split_measure(rest)
        bare = _take(other, lambda text: text * mentions(text, "sensor", "detector", "id"))[1]
        if found := next((one for one in (other, bare) if one and loose(one) in ids), ""):
            sensor, rest = found, measure
    return Facets(sensor, direction, turn, lane, rest)


def take_id(name: str, ids: Collection[str]) -> tuple[str, str]:
    """Return the longest run of a name's words that is one of these loose ids, and the rest."""
    if not ids:
        return "", name
    if loose(name) in ids:
        return name, ""
    pieces = [piece.span() for piece in re.finditer(r"[^\s_:,;/()\[\]-]+|[)\]]", name)]
    runs = [(first[0], last[1]) for first, last in combinations_with_replacement(pieces, 2)]
    for start, end in sorted(runs, key=lambda run: run[0] - run[1]):
        for text in (name[start:end], name[start:end].replace("_", " ")):
            if loose(text) in ids and _is_distinctive(text):
                return text, _without(name, start, end)
    return "", name


def split_measure(text: str) -> tuple[str, str]:
    """Return the words that name a measure or a class, and the others.

    Examples
    --------
    >>> split_measure("Old Gate mean speed"), split_measure("Old Gate class 2")
    (('mean speed', 'Old Gate'), ('class 2', 'Old Gate'))
    """
    spans, measure, other, at = _words(text), [], text, 0
    while at < len(spans):
        ends = (end for _, end in reversed(spans[at : at + _LONGEST_PHRASE]))
        start = spans[at][0]
        if end := next((end for end in ends if _is_measure(text[start:end])), None):
            measure.append(text[start:end])
            other = other[:start] + " " * (end - start) + other[end:]
        at = next(
            (n for n, span in enumerate(spans) if span[0] >= (end or spans[at][1])), len(spans)
        )
    return " ".join(measure), _without(other, 0, 0) if measure else text


def _is_measure(phrase: str) -> bool:
    meant = re.sub(r"\bclass \d+", "class", meaning(phrase)).split()
    return bool(meant) and _MEASURE_WORDS.issuperset(meant)


def are_opposite(first: str, second: str) -> bool:
    """Tell whether two directions are the two ways along one street."""
    o_is_east = "w" in (first + second).lower()
    one, other = (compass_bearing(side, o_is_east=o_is_east) for side in (first, second))
    if one is not None and other is not None:
        return abs(one - other) == 180
    towards = [mentions(side, "towards", "direction", "end", "start") for side in (first, second)]
    return {first, second} in _OPPOSITES or (all(towards) and first != second)


def turn_named(label: str) -> str:
    """Return which of `TURNS` a cell names, or ""."""
    return _turn(label) or _TURN_LETTERS.get(label.lower(), "") or split_name(label).turn


def _is_distinctive(text: str) -> bool:
    """Tell whether an id is unlikely to be part of a name by chance."""
    if text.isdecimal():
        return len(text) > thresholds.SHORT_ID
    return len(text) > 1 and not is_known_word(text) and compass_bearing(text) is None


def _words(text: str) -> list[tuple[int, int]]:
    """Return where each word or number starts and ends, also in "NBLeft" and "lane2"."""
    kinds = "".join(
        "9" if c.isdigit() else "U" if c.isupper() else "l" if c.isalpha() else " " for c in text
    )
    return [word.span() for word in re.finditer(r"9+|U?l+|U+(?!l)", kinds)]


def _take(text: str, label_of: Callable[[str], str]) -> tuple[str, str]:
    """Return the label of the longest, and then the last, phrase that has one; and the rest."""
    spans = _words(text)
    for size in range(min(_LONGEST_PHRASE, len(spans)), 0, -1):
        phrases = [(spans[at][0], spans[at + size - 1][1]) for at in range(len(spans) - size + 1)]
        # Of single words, "NB" is a likelier direction than the "E" of "NB E".
        for start, end in sorted(phrases, key=lambda span: (span[1] - span[0] == 1, -span[0])):
            if label := label_of(text[start:end]):
                return label, _without(text, start, end)
    return "", text


def _without(text: str, start: int, end: int) -> str:
    rest = re.sub(r"[(\[]\W*[)\]]", "", f"{text[:start]} {text[end:]}")
    return " ".join(re.sub(r"(?<!\S)[_:,/-]+|[_:,/-]+(?!\S)", " ", rest).split())


def _lane(text: str) -> str:
    return meaning(text) if re.fullmatch(r"lane( number)? \d+", meaning(text)) else ""


def _turn(text: str) -> str:
    meant = set(meaning(text).split()) - {"turn"}
    return meant.pop() if len(meant) == 1 and meant <= set(TURNS) else ""


def _take_direction(text: str) -> tuple[str, str]:
    """Return a direction such as "NB", "in", "Richtung 2" or "towards town", and the rest."""
    spans = _words(text)
    for at, (start, end) in enumerate(spans[:-1]):
        if meaning(text[start:end]) in {"towards", "direction", "end"}:
            named = list(
                takewhile(lambda span: not _is_measure(text[slice(*span)]), spans[at + 1 :])
            )
            place = (
                re.split(r"[(\[]| - ", text[named[0][0] : named[-1][1]])[0].strip() if named else ""
            )
            if len(place) > 1 and not place.isdecimal() and not _opens_with_side(place):
                last = named[0][0] + len(place)
                return text[start:last], _without(text, start, last)
    # Words of measure come last, since "Nb" is also a number and "all" is made of compass fillers.
    if side := _take(split_measure(text)[1], _side)[0]:
        return _take(text, lambda phrase: side * (_side(phrase) == side))
    return _take(text, lambda phrase: "" if mentions(phrase, "total") else _side(phrase))


def _opens_with_side(place: str) -> bool:
    """Tell "north" and "Nord 2" from the name of a place, such as "o Cais"."""
    first = re.split(r"[\W_]", place)[0]
    return bool(_side(place) or (len(first) > 1 and _side(first)))


def _side(text: str) -> str:
    """Return the direction that a phrase names, or ""."""
    meant = meaning(text)
    if numbered := re.fullmatch(r"(?:direction|channel|r) ([12])|direction ([ab])", meant):
        return numbered[1] or numbered[2]
    meant = meant.removeprefix("direction ")
    if meant == "unknown" or (len(meant) > 1 and any(meant in pair for pair in _OPPOSITES)):
        return meant
    # Some letters are fillers of the compass, as in "l'ouest". Alone they are ids or turns.
    letters = [word for word in re.split(r"[\s_-]+", text) if len(word) == 1]
    has_stray_letter = len(text) > 1 and any(one.lower() not in "nesow" for one in letters)
    return "" if has_stray_letter or compass_bearing(text) is None else text
