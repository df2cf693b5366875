"""What the room says: a name for a group, or a note on a street."""

import secrets
import unicodedata
from dataclasses import dataclass, field
from datetime import UTC, datetime

from roadpart import limits
from roadpart.analysis.clusters import Clusters
from roadpart.analysis.settings import Settings
from roadpart.errors import InputError, LimitError
from roadpart.language import tr

# These turn the text around them backwards, which would garble what others wrote.
_DIRECTION_MARKS = {"LRE", "RLE", "LRO", "RLO", "PDF", "LRI", "RLI", "FSI", "PDI"}


def _this_minute() -> datetime:
    return datetime.now(UTC).replace(second=0, microsecond=0)


@dataclass(frozen=True, kw_only=True)
class Remark:
    """A name or a note, with the map that it was made on. Nothing in it tells who made it.

    Attributes
    ----------
    token
        Random, and chosen by the sender, so that one sent twice is kept once.
    town
        The town's fingerprint.
    cluster
        The group that is named, or the one that the street was in, if any.
    segment, street
        The id and the name of a note's street; "" for a name.
    """

    kind: str
    text: str
    town: str
    town_name: str
    settings: Settings
    cluster: int | None
    segment: str = ""
    street: str = ""
    token: str = field(default_factory=lambda: secrets.token_hex(16))
    made: datetime = field(default_factory=_this_minute)
    hidden: bool = False
    adopted: bool = False


def name_for(clusters: Clusters, number: int, text: str) -> Remark:
    """Return a name proposed for one of the groups."""
    if number not in clusters.medoids:
        raise InputError(tr("That group is not on the map. Choose another."))
    return _remark(clusters, "name", _cleaned(text, limits.NAME_LENGTH), number)


def note_on(clusters: Clusters, position: int, text: str) -> Remark:
    """Return a note on one of the streets."""
    if position not in range(len(clusters.numbers)):
        raise InputError(tr("That street is not on the map. Choose another."))
    segment = clusters.town.streets.segments.iloc[position]
    text, number = _cleaned(text, limits.NOTE_LENGTH), int(clusters.numbers[position]) or None
    return _remark(clusters, "note", text, number, str(segment["segment"]), str(segment["name"]))


def _remark(
    clusters: Clusters,
    kind: str,
    text: str,
    number: int | None,
    segment: str = "",
    street: str = "",
) -> Remark:
    return Remark(
        kind=kind,
        text=text,
        town=clusters.town.fingerprint,
        town_name=clusters.town.name,
        settings=clusters.settings,
        cluster=number,
        segment=segment,
        street=street,
    )


def _cleaned(text: str, most: int) -> str:
    """Return text on one line, without the characters that are instructions and not letters."""
    letters = (
        letter
        for letter in " ".join(unicodedata.normalize("NFC", text).split())
        if unicodedata.category(letter) not in {"Cc", "Cs"}
        and unicodedata.bidirectional(letter) not in _DIRECTION_MARKS
    )
    line = "".join(letters).strip()
    if all(unicodedata.category(letter) in {"Cf", "Zs"} for letter in line):
        raise InputError(tr("Write something first."))
    if len(line) > most:
        raise LimitError(
            tr(
                "That is {n:,} characters, and the limit is {most}. Shorten it.",
                n=len(line),
                most=most,
            )
        )
    return line
