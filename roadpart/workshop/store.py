"""What the room says, names for groups and notes on streets, and the SQLite file that keeps it.

The format is described in docs/workshop-store.md.
"""

import json
import secrets
import sqlite3
import threading
import unicodedata
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field, fields
from datetime import UTC, datetime
from functools import lru_cache
from pathlib import Path

from roadpart import limits
from roadpart._support.folders import data_folder
from roadpart.analysis.clusters import Clusters
from roadpart.analysis.settings import Settings
from roadpart.errors import InputError, LimitError, RoadpartError
from roadpart.town import Town, once_a_town
from roadpart.views.text.settings_text import from_text, write_value
from roadpart.workshop.room import room

# These turn the text around them backwards, which would garble what others wrote.
_DIRECTION_MARKS = {"LRE", "RLE", "LRO", "RLO", "PDF", "LRI", "RLI", "FSI", "PDI"}
VERSION = 1
APPLICATION_ID = int.from_bytes(b"RdPt")
_CREATE = f"""
BEGIN IMMEDIATE;
CREATE TABLE IF NOT EXISTS remarks (
    id INTEGER PRIMARY KEY,
    token TEXT NOT NULL UNIQUE,
    kind TEXT NOT NULL CHECK (kind IN ('name', 'note')),
    text TEXT NOT NULL,
    town TEXT NOT NULL,
    town_name TEXT NOT NULL,
    settings TEXT NOT NULL,
    cluster INTEGER,
    segment TEXT NOT NULL,
    street TEXT NOT NULL,
    made TEXT NOT NULL,
    hidden INTEGER NOT NULL,
    adopted INTEGER NOT NULL
);
PRAGMA application_id = {APPLICATION_ID};
PRAGMA user_version = {VERSION};
COMMIT;
"""

# Threads queue here, which is quicker and fairer than SQLite's sleeping and trying again.
_lock = threading.Lock()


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
        raise InputError.tr("That group is not on the map. Choose another.")
    return _remark(clusters, "name", _cleaned(text, limits.NAME_LENGTH), number)


def note_on(clusters: Clusters, position: int, text: str) -> Remark:
    """Return a note on one of the streets."""
    if position not in range(len(clusters.numbers)):
        raise InputError.tr("That street is not on the map. Choose another.")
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
        raise InputError.tr("Write something first.")
    if len(line) > most:
        raise LimitError.tr(
            "That is {n:,} characters, and the limit is {most}. Shorten it.",
            n=len(line),
            most=most,
        )
    return line


_COLUMNS = [field.name for field in fields(Remark)]


class StoreError(InputError):
    """The store cannot be read or written. Its message names a path, so it is for the host."""


def store_path() -> Path:
    """Return where names and notes are kept."""
    return data_folder() / "workshop.sqlite"


def add(remark: Remark) -> None:
    """Keep a remark, unless its token is known. It is on the disk when this returns."""
    row = vars(remark) | {
        "settings": settings_json(remark.settings),
        "made": remark.made.isoformat(),
    }
    with _opened(create=True) as store:
        store.execute(
            f"INSERT INTO remarks ({', '.join(_COLUMNS)}) VALUES (:{', :'.join(_COLUMNS)}) "
            "ON CONFLICT (token) DO NOTHING",
            row,
        )


def has(token: str) -> bool:
    """Tell whether the remark with this token has been kept."""
    return bool(_select("token = ?", token))


def remarks(town: Town | None = None) -> list[Remark]:
    """Return a town's remarks, or those of every town, oldest first, hidden ones too.

    A note follows its street into any town that has that segment. A name stays with its town, also
    once readings have been added to that.
    """
    if town is None:
        return _select("true")
    return _select("id IN (SELECT value FROM json_each(?))", json.dumps(_ids_of(town)))


def _ids_of(town: Town) -> list[int]:
    known_as = {town.fingerprint, *(town.traffic.report.earlier if town.traffic else ())}
    with _opened() as store:
        rows = store.execute("SELECT id, town, segment FROM remarks").fetchall()
    segments = _segment_ids(town.whole)
    return [id_ for id_, made_in, segment in rows if made_in in known_as or segment in segments]


@once_a_town
def _segment_ids(town: Town) -> frozenset[str]:
    return frozenset(town.streets.segments["segment"])


def count(town: Town) -> int:
    """Return how many remarks a town has, hidden ones too."""
    return len(_ids_of(town))


def made_on(remark: Remark, clusters: Clusters) -> bool:
    """Tell whether a remark was made on this very map, as far as the store writes settings."""
    same_settings = settings_json(remark.settings) == settings_json(clusters.settings)
    return same_settings and remark.town == clusters.town.fingerprint


def adopted_names(clusters: Clusters) -> dict[int, str]:
    """Return the names adopted for this very map. A damaged store has none."""
    if room.is_public:
        return {}
    with suppress(StoreError):
        return {
            name.cluster: name.text
            for name in _select("town = ? AND adopted", clusters.town.fingerprint)
            if name.cluster and made_on(name, clusters)
        }
    return {}


def set_hidden(remark: Remark, hidden: bool) -> None:
    """Hide a remark, or show it again. A hidden name is no longer adopted."""
    with _opened() as store:
        store.execute(
            "UPDATE remarks SET hidden = ?, adopted = 0 WHERE token = ?", (hidden, remark.token)
        )


def set_adopted(name: Remark, adopted: bool) -> None:
    """Make a name the only adopted one of its group, or leave that group with none."""
    rivals = _select("town = ? AND cluster = ? AND kind = 'name'", name.town, name.cluster)
    with _opened() as store:
        store.executemany(
            "UPDATE remarks SET adopted = ? WHERE token = ?",
            [
                (adopted and rival.token == name.token, rival.token)
                for rival in rivals
                if rival.settings == name.settings
            ],
        )


def _select(condition: str, *values: object) -> list[Remark]:
    with _opened() as store:
        query = f"SELECT {', '.join(_COLUMNS)} FROM remarks WHERE {condition} ORDER BY id"
        rows = [dict(zip(_COLUMNS, row, strict=True)) for row in store.execute(query, values)]
    try:
        for row in rows:
            row |= {
                "settings": _from_json(row["settings"]),
                "made": datetime.fromisoformat(row["made"]),
            }
            row |= {"hidden": bool(row["hidden"]), "adopted": bool(row["adopted"])}
    except (RoadpartError, ValueError, TypeError, AttributeError) as error:
        raise _damaged() from error
    return [Remark(**row) for row in rows]


def settings_json(settings: Settings) -> str:
    """Write every setting, so that a later change of a default leaves old remarks as they were."""
    return json.dumps({name: write_value(name, value) for name, value in vars(settings).items()})


@lru_cache(maxsize=256)
def _from_json(text: str) -> Settings:
    return from_text(json.loads(text))


@contextmanager
def _opened(*, create: bool = False) -> Iterator[sqlite3.Connection]:
    """Yield the store for one transaction. Until something is added, it is an empty stand-in."""
    path = store_path()
    try:
        if create:
            path.parent.mkdir(parents=True, exist_ok=True)
        place = path if create or path.exists() else ":memory:"
        with _lock, closing(sqlite3.connect(place, timeout=10)) as store:
            store.execute("PRAGMA synchronous = EXTRA")
            size = path.stat().st_size if place == path else 0
            if size:
                _check(store, size)
            else:
                store.executescript(_CREATE)
            with store:
                yield store
    except sqlite3.Error as error:
        code = getattr(error, "sqlite_errorname", "SQLITE_CORRUPT")
        if code == "SQLITE_NOTADB":
            raise _foreign() from error
        if code.startswith(("SQLITE_CORRUPT", "SQLITE_ERROR")):
            raise _damaged() from error
        raise _unusable(str(error)) from error
    except OSError as error:
        raise _unusable(error.strerror or str(error)) from error


def _check(store: sqlite3.Connection, size: int) -> None:
    application, version, page = (
        store.execute(f"PRAGMA {name}").fetchone()[0]
        for name in ("application_id", "user_version", "page_size")
    )
    if size % page:  # SQLite itself would read the missing end of a page as zeros
        raise _damaged()
    if application != APPLICATION_ID:
        raise _foreign()
    if version > VERSION:
        raise StoreError.tr(
            "{file}: a newer roadpart wrote it (store version {found}; this one reads "
            "{known}). Update roadpart.",
            file=str(store_path()),
            found=version,
            known=VERSION,
        )


def _foreign() -> StoreError:
    return StoreError.tr(
        "{file}: it is not a workshop store. Move it elsewhere, and a new one will be made.",
        file=str(store_path()),
    )


def _damaged() -> StoreError:
    return StoreError.tr(
        "{file}: it is cut off or damaged. Put back a copy, or move it elsewhere to start a "
        "new one.",
        file=str(store_path()),
    )


def _unusable(cause: str) -> StoreError:
    return StoreError.tr(
        "{file}: it could not be used ({cause}). Earlier names and notes are unchanged. "
        "Check the folder and the free space.",
        file=str(store_path()),
        cause=cause,
    )
