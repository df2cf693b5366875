"""What the words in a table mean, in every language that has a file in `languages/`.

A file gives, in lower case and with no accents: `months` and `weekdays`, each with its spellings;
`fillers`, which mean nothing; `origins`, which say "from" before a compass point; and under
`compass` and `words`, each meaning with the words or phrases that have it. Where two languages
give one word different meanings, English wins.
"""

import re
import tomllib
from functools import cache, lru_cache
from itertools import product
from pathlib import Path
from typing import Any

from roadpart.tables.cells import words

_FOLDER = Path(__file__).with_name("languages")
_LONGEST_PHRASE = 4  # words
_LONGEST_COMPOUND = 40  # letters
_SHORTEST_PLURAL = 6  # letters. Shorter words are too often another language's.
_SHORT_PARTS = {"id", "nr", "no", "zs", "mq"}
_LINKS = ("", "s", "n", "e", "en")  # as in Verkehr-s-menge
_DEGREES = {"n": 0, "ne": 45, "e": 90, "se": 135, "s": 180, "sw": 225, "w": 270, "nw": 315}
_MONTHS_ALSO_IN = (
    "cs",
    "da",
    "et",
    "fi",
    "hu",
    "lt",
    "lv",
    "nb",
    "pl",
    "ro",
    "sk",
    "sl",
    "sv",
    "tr",
)
_FROM_TO = {"ns": "s", "sn": "n", "ew": "w", "we": "e"}


@lru_cache(maxsize=2**16)
def meaning(text: str) -> str:
    """Return a header or a cell in the glossary's own words. Unknown words stay as they are.

    Examples
    --------
    >>> meaning("Velocidad media"), meaning("Zählstellennummer"), meaning("KFZ_R1")
    ('speed mean', 'sensor number', 'vehicles r 1')
    """
    spelt = words(text[:100].replace("%", " percent ").replace("#", " number "))
    rest, found = re.findall(r"\d+|[^\d ]+", spelt), []
    while rest:
        sizes = range(min(len(rest), _LONGEST_PHRASE), 0, -1)
        size = next((n for n in sizes if " ".join(rest[:n]) in _words()), 1)
        phrase, rest = " ".join(rest[:size]), rest[size:]
        found.append(_words()[phrase] if phrase in _words() else _unlisted(phrase))
    return " ".join(filter(None, found))


def mentions(text: str, *meanings: str) -> bool:
    """Tell whether the text holds a word with one of these meanings."""
    return not set(meanings).isdisjoint(meaning(text).split())


def is_known_word(text: str) -> bool:
    """Tell whether the whole text is a word or a phrase of the glossary."""
    return words(text) in _words()


def says_from(word: str) -> bool:
    """Tell whether a plain word before a compass point says where traffic comes from."""
    return any(word in language["origins"].split(", ") for language in _languages())


def compass_degrees(text: str, *, o_is_east: bool = False) -> int | None:
    """Return the bearing of a compass word, or None. A lone O is west, but for German and Dutch.

    Examples
    --------
    >>> compass_degrees("NB"), compass_degrees("Südwest"), compass_degrees("vers l'ouest")
    (0, 225, 270)
    """
    points = _compass() | ({"o": "e"} if o_is_east else {})
    letters = ""
    for word in words(text[:40]).split():
        parts = _compass_pattern().findall(word)
        # Short fillers may follow a point, as in "NB", but "allee" is no "al", "le" and "e".
        opens_with_filler = len(parts) > 1 and not points[parts[0]] and len(parts[0]) <= 2
        if "".join(parts) != word or opens_with_filler:
            return None
        letters += "".join(points[part] for part in parts)
    return _DEGREES.get(_FROM_TO.get(letters, letters))


def month_number(name: str) -> int:
    """Return a month's number from 1, or 0 if the plain word names none."""
    own = next((names[name] + 1 for names in calendars("months") if name in names), 0)
    return own or _other_months().get(name, 0)


@cache
def calendars(part: str) -> list[dict[str, int]]:
    """Return for each language its "months" or "weekdays": every spelling, numbered from 0."""
    return [
        {name: n for n, names in enumerate(language[part].split(",")) for name in names.split()}
        for language in _languages()
    ]


@cache
def _other_months() -> dict[str, int]:
    """Return the months' names in more languages, but for those on which two disagree."""
    from babel.dates import get_month_names

    numbers: dict[str, set[int]] = {}
    forms = product(("abbreviated", "wide"), ("format", "stand-alone"), _MONTHS_ALSO_IN)
    for width, context, language in forms:
        for number, name in get_month_names(width, context, language).items():  # type: ignore[arg-type]
            numbers.setdefault(words(name), set()).add(number)
    return {name: found.pop() for name, found in numbers.items() if len(found) == 1}


def _unlisted(word: str) -> str:
    """Return the meaning of a plural or a compound of known words, or else the word itself."""
    singular = word.removesuffix("s") if len(word) >= _SHORTEST_PLURAL else word
    return _words().get(singular) or _compound(word) or word


def _compound(word: str) -> str:
    """Return the meanings of a word that is wholly made of known ones, or ""."""
    if len(word) > _LONGEST_COMPOUND:
        return ""
    for cut in range(len(word) - 2, 1, -1):
        head = word[:cut]
        if not _is_part(head):
            continue
        for link in _LINKS:
            if word[cut:].startswith(link):
                tail = word[cut + len(link) :]
                if rest := _words()[tail] if _is_part(tail) else _compound(tail):
                    return f"{_words()[head]} {rest}"
    return ""


def _is_part(word: str) -> bool:
    return bool(_words().get(word)) and (len(word) > 2 or word in _SHORT_PARTS)


@cache
def _languages() -> list[dict[str, Any]]:
    paths = sorted(_FOLDER.glob("*.toml"), key=lambda path: (path.stem != "en", path.stem))
    return [tomllib.loads(path.read_text(encoding="utf-8")) for path in paths]


def _lookup(sections: list[dict[str, str]]) -> dict[str, str]:
    return {
        word.strip(): meant
        for section in reversed(sections)
        for meant, spellings in section.items()
        for word in spellings.split(",")
    }


@cache
def _words() -> dict[str, str]:
    return _lookup([{"": one["fillers"]} | one["words"] for one in _languages()])


@cache
def _compass() -> dict[str, str]:
    return _lookup([language["compass"] for language in _languages()])


@cache
def _compass_pattern() -> re.Pattern[str]:
    return re.compile("|".join(sorted(_compass(), key=len, reverse=True)))
