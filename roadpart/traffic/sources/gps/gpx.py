"""Read the fixes of a GPX file."""

import codecs
from pathlib import Path
from typing import BinaryIO, NoReturn
from xml.parsers import expat

import pandas as pd

from roadpart._support.language import tr
from roadpart._support.progress import report
from roadpart.errors import InputError
from roadpart.tables.decoding import marked_encoding

CHUNK_BYTES = 2**20
DEEPEST = 64
LONGEST_VALUE = 200
# Other extensions also have a <speed>, in units of their own.
_SPEED_PARENTS = {"trkpt", "trackpointextension"}
_ISO_TIME = r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d.*"
GPX = rb"(?s)\s*(<[?!].*?>\s*)*?<(\w+:)?gpx\b"


def read_gpx(path: Path, name: str | None = None) -> pd.DataFrame:
    """Return one row for each track point; `name` is what messages call the file.

    The columns are `trip` (the track segment's number), `time` (UTC), `lon`, `lat`, `speed` (km/h)
    and `line`. A value that is missing or unreadable is NaN or NaT. Waypoints and planned routes
    are not journeys, and are not read.
    """
    name = name or path.name
    track = _Track(name)
    try:
        with path.open("rb") as stream:
            track.read(stream, path.stat().st_size)
    except OSError as error:
        raise InputError.tr(
            "{file}: it could not be read ({cause}). Check its name and its permissions.",
            file=name,
            cause=error.strerror or str(error),
        ) from error
    except expat.ExpatError as error:
        raise InputError.tr(
            "{file}: its XML is empty, damaged or cut short at line {line}. "
            "Export the track again.",
            file=name,
            line=error.lineno + track.blank_lines,
        ) from error
    if not track.points:
        raise InputError.tr(
            "{file}: it has no track points. Export a recorded track, "
            "not waypoints or a planned route.",
            file=name,
        )
    fixes = pd.DataFrame(track.points, columns=["trip", "time", "lon", "lat", "speed", "line"])
    for column in ("lon", "lat", "speed"):
        text = fixes[column].astype(str).str.strip().str.replace(",", ".").str.replace("−", "-")
        fixes[column] = pd.to_numeric(text, errors="coerce").astype(float)
    fixes["speed"] *= 3.6
    time = fixes["time"].astype(str).str.strip().str.upper().str.replace(",", ".")
    time = time.where(time.str.fullmatch(_ISO_TIME))
    fixes["time"] = pd.to_datetime(time, utc=True, format="ISO8601", errors="coerce")
    if fixes["time"].isna().all():
        raise InputError.tr(
            "{file}: none of its points has a time such as 2024-03-01T08:15:00Z. "
            "Export the track with its times.",
            file=name,
        )
    return fixes


class _Track:
    """Collects track points as the parser meets them, without building the document."""

    def __init__(self, name: str) -> None:
        self.points: list[dict[str, str | int]] = []
        self.blank_lines = 0
        self._name, self._trip, self._text = name, 0, ""
        self._open: list[str] = []
        self._parser = expat.ParserCreate()
        self._parser.buffer_text = True
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = self._end
        self._parser.CharacterDataHandler = self._characters
        self._parser.EntityDeclHandler = self._parser.AttlistDeclHandler = self._refuse

    def read(self, stream: BinaryIO, size: int) -> None:
        # Only digits and dates are needed, so a name in a misdeclared code page does no harm.
        chunk = stream.read(CHUNK_BYTES)
        decoder = codecs.getincrementaldecoder(marked_encoding(chunk[:4096]) or "utf-8")(
            errors="replace"
        )
        text = decoder.decode(chunk)
        self.blank_lines = text[: len(text) - len(text.lstrip())].count("\n")
        self._parser.Parse(text.lstrip(), False)
        while chunk := stream.read(CHUNK_BYTES):
            report(tr("Reading {file}", file=self._name), stream.tell() / size)
            self._parser.Parse(decoder.decode(chunk), False)
        self._parser.Parse("", True)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._open.append(tag.rpartition(":")[2].lower())
        self._text = ""
        if len(self._open) > DEEPEST:
            self._refuse()
        if self._open[-1] in {"trk", "trkseg"}:
            self._trip += 1
        elif self._open[-1] == "trkpt":
            line = self._parser.CurrentLineNumber + self.blank_lines
            place = {key.lower(): value for key, value in attributes.items()}
            lon, lat = place.get("lon", ""), place.get("lat", "")
            self.points.append({"trip": self._trip, "lon": lon, "lat": lat, "line": line})

    def _characters(self, text: str) -> None:
        self._text = (self._text + text).lstrip()[:LONGEST_VALUE]

    def _end(self, _tag: str) -> None:
        tag = self._open.pop()
        if "trkpt" in self._open:
            parent = self._open[-1]
            if (tag, parent) == ("time", "trkpt") or (tag == "speed" and parent in _SPEED_PARENTS):
                self.points[-1][tag] = self._text

    def _refuse(self, *_declaration: object) -> NoReturn:
        """Entities could name other files or swell without end, and GPX has no use for them."""
        raise InputError.tr(
            "{file}: it has XML declarations or nesting that GPX never needs. "
            "Export the track again as plain GPX.",
            file=self._name,
        )
